"""The tools that keep things, and `listen`. Their docstrings are what an assistant reads."""

import json
from threading import Lock
from typing import Annotated

from mcp.server.mcpserver import Image
from pydantic import Field

from rabatz.ir.errors import ModuleError
from rabatz.ir.module import ModuleIr, flatten
from rabatz.live.sources import read_text
from rabatz.mcp.listening import listen
from rabatz.mcp.workspace import Workspace, check_source
from rabatz.mixer import Mixer


class StorageTools:
    def __init__(self, mixer: Mixer, workspace: Workspace) -> None:
        self._kr = mixer
        self._workspace = workspace
        self._ear = Lock()

    def listen(self, bars: Annotated[int, Field(ge=1, le=16)] = 2) -> list[str | Image]:
        """Records the output for a few bars, in real time. Use it to check your work.

        Returns levels in dB, onsets (in seconds, and as beats of the bar from 1), and a picture of the
        waveform and the spectrogram.
        """
        with self._ear:
            report, png = listen(self._kr, bars, self._workspace.to_write("takes", "listen", overwrite=True))
        return [json.dumps(report), Image(data=png, format="png")]

    def save_scene(self, name: str) -> str:
        """Keeps the whole set under a name, in the engine."""
        self._kr.save(name)
        return f"scenes: {', '.join(self._kr.scenes)}"

    def recall_scene(self, name: str, quantize: float | None = None) -> str:
        """Returns to a saved scene. With `quantize`, its patterns wait for a multiple of so many bars."""
        self._kr.recall(name, quantize=quantize)
        return str(self._kr)

    def save_session(self, name: str, overwrite: bool = False) -> str:
        """Writes everything, with sounds and scenes, to the workspace."""
        path = self._workspace.to_write("sessions", name, overwrite)
        self._kr.save_session(path)
        return f"saved {path}"

    def load_session(self, name: str) -> str:
        """Replaces everything with a session from the workspace."""
        self._kr.load_session(self._workspace.to_read("sessions", name))
        return str(self._kr)

    def save_module(self, name: str, group: str | None = None, overwrite: bool = False) -> str:
        """Writes a group of nodes, or the whole set, to the workspace as a reusable module."""
        text = json.dumps(self._kr.capture(group).to_dict())
        path = self._workspace.to_write("modules", name, overwrite)
        path.write_text(text + "\n")
        return f"saved {path}"

    def load_module(self, name: str, prefix: str | None = None) -> str:
        """Adds a module from the workspace to the set. With a prefix, its nodes become that group."""
        text = read_text(self._workspace.to_read("modules", name))
        try:
            data = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise ModuleError(f"the module {name!r} is no JSON: {error}") from None
        module = ModuleIr.from_dict(data)
        for node in flatten(module).nodes:
            check_source(node.source)
        self._kr.instantiate(module, prefix)
        return str(self._kr)

    def load_samples(self, folder: str, name: str = "samples") -> str:
        """Loads a folder under the workspace's samples/, and makes a sampler node that plays it."""
        path = self._workspace.to_read("samples", folder)
        self._kr.samples(path, name)
        sounds = sorted(entry.name if entry.is_dir() else entry.stem for entry in path.iterdir())
        return f"{name} plays: {', '.join(sounds)}"

    def list_files(self) -> str:
        """The sessions, modules and sample folders in the workspace."""
        kinds = ("sessions", "modules", "samples")
        return "\n".join(f"{kind}: {', '.join(self._workspace.names(kind)) or 'none'}" for kind in kinds)
