"""Scenes, modules and saved sessions."""

import os
from collections.abc import Callable
from pathlib import Path

from rabatz.handle import Name, name_of
from rabatz.ir.errors import ModuleError, suggest
from rabatz.ir.module import OUTPUT, ModuleIr
from rabatz.ir.numbers import positive
from rabatz.live import modules
from rabatz.live.change import Editor
from rabatz.module_proxy import ModuleProxy, trace_module
from rabatz.node import Node

SCENE_KEYS = "python/scene/"


class SceneCommands:
    _editor: Editor
    _handle: Callable[[str], Node]

    @staticmethod
    def module(function: Callable[[ModuleProxy], object]) -> ModuleIr:
        """A decorator. The function gets a stand-in for `kr`, and becomes the module that it describes."""
        return trace_module(function)

    def capture(self, group: Name | None = None) -> ModuleIr:
        """The set, or one group of it, as a module."""
        if self._editor.is_open:
            raise ModuleError("the set cannot be captured or saved in the middle of a batch")
        with self._editor.change() as change:
            return modules.capture(
                change, None if group is None or name_of(group) == OUTPUT else name_of(group)
            )

    def instantiate(self, module: ModuleIr, prefix: str | None = None) -> Node:
        """Adds a module to the set. With a prefix it becomes that group, replacing an earlier one."""
        with self._editor.change() as change:
            modules.instantiate(change, module, prefix, exclusive=prefix is not None)
        return self._handle(prefix or OUTPUT)

    @property
    def scenes(self) -> list[str]:
        """The names that `recall` takes."""
        return sorted(self._editor.engine.meta(SCENE_KEYS))

    def save(self, scene: str) -> None:
        """Keeps the whole set under a name, in the engine and so in saved sessions."""
        self._editor.engine.request(
            {"type": "set_meta", "key": f"{SCENE_KEYS}{scene}", "value": self.capture().to_dict()}
        )

    def recall(self, scene: str, *, quantize: float | None = None) -> None:
        """Makes the set what it was at `save`. Nodes that are the same play on undisturbed."""
        module = self._scene(scene)
        with self._editor.change() as change:
            if quantize is not None:
                change.quantize = positive(quantize, "quantize", ModuleError)
            modules.instantiate(change, module, None, exclusive=True)

    def forget(self, scene: str) -> None:
        """Deletes a scene."""
        self._scene(scene)
        self._editor.engine.request({"type": "set_meta", "key": f"{SCENE_KEYS}{scene}", "value": None})

    def save_session(self, path: str | os.PathLike[str]) -> None:
        """Writes everything, with sounds and scenes, as a score that the engine can load or render."""
        self._editor.engine.request({"type": "save_session", "path": absolute(path)})

    def load_session(self, path: str | os.PathLike[str]) -> None:
        """Replaces everything with a saved session."""
        self._editor.engine.request({"type": "load_session", "path": absolute(path)})

    def _scene(self, name: str) -> ModuleIr:
        if (stored := self._editor.engine.meta(f"{SCENE_KEYS}{name}").get("")) is None:
            raise ModuleError(f"no scene is named {name!r}{suggest(str(name), self.scenes)}")
        return ModuleIr.from_dict(stored)


def absolute(path: str | os.PathLike[str]) -> str:
    """The engine has a working folder of its own."""
    return str(Path(path).expanduser().absolute())
