"""A node or a group of the playing set."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from rabatz.handle import Handle
from rabatz.ir.errors import RabatzError
from rabatz.live import display, drivers
from rabatz.live.modules import playing_patterns, session_messages
from rabatz.live.paths import members, names_in
from rabatz.pattern import roll
from rabatz.pattern.binding import bind_pattern
from rabatz.pattern.pattern import Pattern
from rabatz.pattern.serialize import serialize

if TYPE_CHECKING:
    from rabatz.mixer import Mixer  # noqa: F401


class Node(Handle["Mixer"]):
    """`a @ pattern` plays it, `a >> b` routes it, and `a["cutoff"] = 800` sets a control."""

    __slots__ = ()

    @property
    def gain(self) -> float:
        """The fader, from 0 to 4. A group has one of its own, on top of its nodes'."""
        return self._desk.get(self)

    @gain.setter
    def gain(self, value: float) -> None:
        self._desk.set(self, value)

    @property
    def controls(self) -> dict[str, float]:
        """The present value of each control."""
        with self._desk._editor.change() as change:
            names = change.controls(self.name) if self.name in change.patch.nodes else {}
            return {name: drivers.get_value(change, f"{self.name}/{name}") for name in names}

    @property
    def pattern(self) -> Pattern | None:
        """What it is playing, to build on: `bass @ bass.pattern.fast(2)`."""
        with self._desk._editor.change() as change:
            tree = playing_patterns(change, session_messages(change)).get(self.name)
        return Pattern(tree) if tree else None

    def __getitem__(self, key: str) -> Any:
        """A control's value, or a node of this group."""
        return self._desk[f"{self.name}/{key}"]

    def __setattr__(self, name: str, value: object) -> None:
        if name not in ("_desk", "name", "gain"):
            raise AttributeError(f'controls are set by key: {self.name}["{name}"] = {value!r:.20}')
        object.__setattr__(self, name, value)

    def _ipython_key_completions_(self) -> list[str]:
        with self._desk._editor.change() as change:
            below = [name for name in names_in(change.patch) if name.startswith(f"{self.name}/")]
            return [*self.controls, *(name.removeprefix(f"{self.name}/") for name in below)]

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        try:
            with self._desk._editor.change() as change:
                members(change.patch, self.name)
                parts = [display.describe_nodes(change, self.name)]
                if self.name in change.patch.nodes:
                    parts.append(display.describe_controls(change, self.name))
        except RabatzError as error:
            parts = [f"{self!r} ({error})"]
        printer.text("\n".join(parts).rstrip())

    def _show(self, path: str, pattern: Pattern) -> str:
        try:
            with self._desk._editor.change() as change:
                bound = serialize(bind_pattern(pattern.node, drivers.target_of(change, path)))
                return roll.draw_events(change.engine.events(bound, 2), 2)
        except RabatzError:
            return super()._show(path, pattern)
