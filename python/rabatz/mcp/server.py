"""`rabatz-mcp`: the tools, served over standard input and output."""

import argparse
import os
import threading
import warnings
from collections.abc import Callable
from functools import wraps
from importlib.metadata import version
from pathlib import Path
from typing import Any

from mcp.server.mcpserver import MCPServer
from mcp.server.mcpserver.exceptions import ToolError
from mcp.types import ToolAnnotations

from rabatz.client.connection import Connection
from rabatz.client.launch import default_socket
from rabatz.ir.errors import RabatzError, RabatzWarning
from rabatz.mcp.storage import StorageTools
from rabatz.mcp.tools import PlayingTools, SoundTools
from rabatz.mcp.workspace import Workspace
from rabatz.mixer import Mixer

INSTRUCTIONS = """\
Plays music live. Call start, make nodes, give them patterns with play, and check the result with listen.
A person may be playing on the same engine: status shows everything, and changes are heard at once.
Nodes play to the output until they are connected through an effect. A control's path is node/control.
On a send, set an effect's mix to 1. Keep the peak below -1 dB."""
READ_ONLY = ("status", "list_controls", "list_files")

_call = threading.local()
"""Tools run on worker threads, and each call collects its own warnings."""


def _collect_warning(message: Warning | str, *_: object, **__: object) -> None:
    getattr(_call, "warnings", []).append(f"warning: {message}")


def _as_tool(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def tool(*args: Any, **kwargs: Any) -> Any:
        _call.warnings = []
        try:
            result = method(*args, **kwargs)
        except (RabatzError, OSError) as error:
            raise ToolError(str(error)) from None
        return "\n".join([result, *_call.warnings]) if isinstance(result, str) else result

    return tool


def build_server(mixer: Mixer, workspace: Workspace) -> MCPServer[Any]:
    server: MCPServer[Any] = MCPServer(
        "rabatz", instructions=INSTRUCTIONS, version=version("rabatz"), log_level="WARNING"
    )
    for tools in (SoundTools(mixer), PlayingTools(mixer), StorageTools(mixer, workspace)):
        for name in vars(type(tools)):
            if not name.startswith("_"):
                hints = ToolAnnotations(read_only_hint=name in READ_ONLY, open_world_hint=False)
                server.add_tool(_as_tool(getattr(tools, name)), annotations=hints, structured_output=False)
    return server


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="rabatz-mcp", description="An MCP server, over stdio, that plays the rabatz engine."
    )
    data = Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share", "rabatz")
    parser.add_argument("--workspace", metavar="DIR", type=Path, default=data, help="default: %(default)s")
    parser.add_argument(
        "--socket", metavar="PATH", type=Path, default=default_socket(), help="default: %(default)s"
    )
    parser.add_argument(
        "options", nargs="*", metavar="-- OPTION", help="for an engine that this server starts"
    )
    arguments = parser.parse_args()
    warnings.simplefilter("always", RabatzWarning)
    warnings.showwarning = _collect_warning
    mixer = Mixer(Connection(arguments.socket, options=arguments.options))
    build_server(mixer, Workspace(arguments.workspace)).run()
