"""What a live engine and an offline render have in common."""

import json
import re
import warnings
from abc import ABC, abstractmethod
from threading import RLock
from typing import Any

from rabatz.ir import errors

Json = dict[str, Any]

_ERRORS: dict[type[errors.RabatzError], tuple[str, ...]] = {
    errors.CompileError: ("define_node",),
    errors.GraphError: (
        "graph_batch",
        "load_graph",
        "add_node",
        "remove_node",
        "connect",
        "disconnect",
        "describe_node",
    ),
    errors.ControlError: ("set_control", "set_automation", "set_master_gain", "midi_map"),
    errors.FileError: ("load_samples", "start_recording", "stop_recording", "save_session", "load_session"),
    errors.PatternError: ("SetPattern", "SetPatternFromZero", "Query"),
}
_ERROR_OF = {tag: error for error, tags in _ERRORS.items() for tag in tags}


class Engine(ABC):
    """Any thread may send; requests take turns."""

    def __init__(self) -> None:
        self._turn = RLock()

    def request(self, message: Json, *, warn: bool = True) -> Json:
        """Sends a protocol message and returns the reply. A refusal raises, and warnings are issued."""
        with self._turn:
            reply: Json = json.loads(self._exchange(message))
        if reply.get("status") == "Error":
            raise _ERROR_OF.get(str(message.get("cmd", message.get("type"))), errors.EngineError)(
                reply["msg"]
            )
        for text in reply.get("warnings", ()) if warn else ():
            warnings.warn(text, errors.RabatzWarning, stacklevel=2)
        return reply

    def status(self) -> Json:
        return self.request({"cmd": "Status"})

    def meta(self, prefix: str) -> Json:
        """The clients' own values whose keys start with `prefix`, by the rest of their keys."""
        values = self.request({"type": "get_meta", "prefix": prefix})["values"]
        return {key.removeprefix(prefix): value for key, value in values.items()}

    def events(self, pattern: Json, bars: int) -> list[Json]:
        query = {"cmd": "Query", "pattern": pattern, "from": [0, 1], "to": [bars, 1]}
        try:
            return list(self.request(query, warn=False)["events"])
        except errors.PatternError as error:
            raise errors.PatternError(_point_at_fault(str(error), pattern)) from None

    @abstractmethod
    def wait_until(self, cycle: float) -> None:
        """Returns when a command would still be in time for the events of that position."""

    @abstractmethod
    def close(self) -> None:
        """Lets go of the engine."""

    @abstractmethod
    def _exchange(self, message: Json) -> bytes:
        """The line that answers the message."""


def _point_at_fault(message: str, pattern: Json) -> str:
    """The engine places a fault by its path in JSON that the user never saw. This shows their own text."""
    parts = re.fullmatch(r"pattern([\w.\[\]]*)\.text: (column (\d+): .*)", message)
    if parts is None:
        return re.sub(r"^pattern[\w.\[\]]*: ", "", message)
    node: Any = pattern
    for key in re.findall(r"\w+", parts[1]):
        node = node[int(key)] if isinstance(node, list) else node.get(key, {})
    text, column = re.sub(r"\s", " ", node.get("text", "")), int(parts[3]) - 1
    start = max(0, column - 50)
    return f"{parts[2]}\n  {text[start : start + 72]}\n  {' ' * (column - start)}^" if text else parts[2]


def encode(message: Json) -> bytes:
    try:
        return json.dumps(message, allow_nan=False, separators=(",", ":")).encode() + b"\n"
    except (TypeError, ValueError) as error:
        raise errors.EngineError(f"this cannot be sent as JSON: {error}") from None


def bar_seconds(transport: Json) -> float:
    return float(60 * transport["meter"] / transport["bpm"])
