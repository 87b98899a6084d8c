"""The one folder that the server reads and writes, and the checks that keep sounds from reaching past it."""

import re
from pathlib import Path

from rabatz.ir.errors import CompileError, FileError, suggest
from rabatz.ir.signal import DspGraph
from rabatz.live.sources import definition

_SUFFIXES = {"sessions": ".jsonl", "modules": ".json", "takes": ".wav", "samples": ""}
_FOREIGN = re.compile(r"\b(ffunction|fvariable|fconstant|soundfile)\b")
_INCLUDE = re.compile(r'\b(import|library|component)\b(?!\s*\(\s*"[a-z0-9_]+\.lib"\s*\))')
_COMMENT_OR_STRING = re.compile(r'("[^"]*")|//[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)


class Workspace:
    """Callers give names, never paths."""

    def __init__(self, root: Path) -> None:
        self.root = root.expanduser().resolve()

    def names(self, kind: str) -> list[str]:
        folder, suffix = self._inside(self.root / kind), _SUFFIXES[kind]
        return sorted(path.name.removesuffix(suffix) for path in folder.glob(f"[!.]*{suffix}"))

    def to_read(self, kind: str, name: str) -> Path:
        if not (path := self._path(kind, name)).exists():
            raise FileError(f"the workspace has no {name!r} in {kind}{suggest(name, self.names(kind))}")
        for entry in path.rglob("*") if path.is_dir() else ():
            self._inside(entry)
        return path

    def to_write(self, kind: str, name: str, overwrite: bool) -> Path:
        if (path := self._path(kind, name)).exists() and not overwrite:
            raise FileError(f"{name!r} exists in {kind}; choose another name, or set overwrite")
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def _path(self, kind: str, name: str) -> Path:
        if not re.fullmatch(r"\w[\w .-]{0,99}", name):
            raise FileError(f"{name!r} is no name in the workspace: use letters, digits, spaces and _ . -")
        suffix = _SUFFIXES[kind]
        return self._inside(self.root / kind / (name.removesuffix(suffix) + suffix))

    def _inside(self, path: Path) -> Path:
        if not path.resolve().is_relative_to(self.root):
            raise FileError(f"{path.relative_to(self.root)} is a link that leads out of the workspace")
        return path


def check_source(source: DspGraph | str) -> None:
    """FAUST can read any file and call any C function; a caller gets its standard library alone."""
    if (fields := definition(source)) is None:
        if re.search(r"\.\.|(^|:)[/~]", str(source)):
            raise CompileError(f"{source!r} is no type id")
        return
    text = fields.get("faust", "")
    # FAUST's documentation blocks have their own rules for quotes, which could hide code from this check.
    code = text if "<mdoc>" in text else _COMMENT_OR_STRING.sub(lambda match: match[1] or " ", text)
    if found := _FOREIGN.search(code):
        raise CompileError(f"{found[1]} is not allowed here")
    if found := _INCLUDE.search(code):
        raise CompileError(f'{found[1]} may only name a standard library, as in import("stdfaust.lib")')
