"""The operators on nodes: `>>`, `@` and `[…] =`, in a live set and in a module alike."""

from __future__ import annotations

from typing import Any, Generic, Protocol, TypeVar

from rabatz.ir.errors import GraphError, PatternError
from rabatz.pattern.pattern import Pattern, PatternLike, as_pattern


class Desk(Protocol):
    def connect(self, source: Name, target: Name, level: float = 1.0, *, send: bool = False) -> None: ...

    def play(self, target: Name, pattern: PatternLike) -> None: ...

    def set(self, path: Name, value: float) -> None: ...

    def hush(self, *names: Name) -> None: ...


D = TypeVar("D", bound=Desk)


class Handle(Generic[D]):
    """A node or a group, by name. It holds no state, so it stays good when the node is redefined."""

    __slots__ = ("_desk", "name")

    def __init__(self, desk: D, name: str) -> None:
        self._desk = desk
        self.name = name

    def __rshift__(self, other: Name | tuple[Name, float]) -> Any:
        """`a >> b` plays a through b. `a >> (b, 0.4)` sends b a copy. Both give b, so they chain."""
        if isinstance(other, tuple) and len(other) == 2:
            target, level = other
            self._desk.connect(self, target, level, send=True)
        else:
            self._desk.connect(self, target := other)
        return type(self)(self._desk, name_of(target))

    def __matmul__(self, what: PatternLike | tuple[str, PatternLike | None] | None) -> Any:
        """`a @ pattern` plays notes, and `a @ ("cutoff", pattern)` values. None stops them."""
        path, pattern = self.name, what
        if isinstance(what, tuple):
            if len(what) != 2 or not isinstance(what[0], str):
                raise PatternError('a control and its pattern are written ("cutoff", pattern)')
            path, pattern = f"{self.name}/{what[0]}", what[1]
        if pattern is None:
            return self._desk.hush(path)
        return Playing(self, path, as_pattern(pattern))

    def __setitem__(self, control: str, value: float | PatternLike) -> None:
        if isinstance(value, Pattern | str):
            self._desk.play(f"{self.name}/{control}", value)
        else:
            self._desk.set(f"{self.name}/{control}", value)  # type: ignore[arg-type]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Handle) and (self._desk, self.name) == (other._desk, other.name)

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"<node {self.name}>"

    def _show(self, path: str, pattern: Pattern) -> str:
        return f"{path} @ {pattern!r}"


class Playing:
    """What `@` gives. Python reads `kick @ hit() * 4` as `(kick @ hit()) * 4`, so this takes the
    pattern operators too, and plays their result."""

    __slots__ = ("_handle", "_path", "pattern")

    def __init__(self, handle: Handle[Any], path: str, pattern: Pattern) -> None:
        handle._desk.play(path, pattern)
        self._handle, self._path, self.pattern = handle, path, pattern

    def __mul__(self, times: int) -> Playing:
        return Playing(self._handle, self._path, self.pattern * times)

    def __add__(self, other: PatternLike) -> Playing:
        return Playing(self._handle, self._path, self.pattern + other)

    def __or__(self, other: PatternLike) -> Playing:
        return Playing(self._handle, self._path, self.pattern | other)

    def __rshift__(self, other: Name | tuple[Name, float]) -> Any:
        return self._handle >> other

    def __matmul__(self, what: PatternLike | tuple[str, PatternLike | None] | None) -> Any:
        return self._handle @ what

    def __repr__(self) -> str:
        return f"{self._path} @ {self.pattern!r}"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(self._handle._show(self._path, self.pattern))


Name = str | Handle[Any] | Playing


def name_of(thing: object) -> str:
    if isinstance(thing, Playing):
        return thing._path
    if isinstance(thing, Handle):
        return thing.name
    if isinstance(thing, str):
        return thing
    hint = (
        f'; make it a node first, with kr.node("name", {thing.__name__})'
        if hasattr(thing, "__code__") and hasattr(thing, "__name__")
        else ""
    )
    raise GraphError(f"expected a node or its name, not {thing!r:.40}{hint}")
