"""Patterns, controls and the mix."""

from collections.abc import Iterator
from contextlib import contextmanager

from rabatz.handle import Name, name_of
from rabatz.ir.errors import PatternError
from rabatz.ir.module import OUTPUT
from rabatz.ir.numbers import positive
from rabatz.live import drivers
from rabatz.live.change import Editor
from rabatz.live.paths import members
from rabatz.module_proxy import automation_def
from rabatz.pattern.pattern import Pattern, PatternLike, as_pattern


class PlayingCommands:
    _editor: Editor

    @contextmanager
    def batch(self, *, quantize: float | None = None, from_zero: bool = False) -> Iterator[None]:
        """The lines of a `with` block take effect together, or after an error not at all.

        With `quantize`, its patterns and tempo wait for the next multiple of so many bars.
        With `from_zero`, its patterns start from their own first bar.
        """
        with self._editor.change() as change:
            if quantize is not None:
                change.quantize = positive(quantize, "quantize", PatternError)
            change.from_zero |= from_zero
            yield

    def play(
        self, target: Name, pattern: PatternLike, *, quantize: float | None = None, from_zero: bool = False
    ) -> None:
        """`target @ pattern`, for a node or a control's path. MIDI and OSC play under any name."""
        with self.batch(quantize=quantize, from_zero=from_zero), self._editor.change() as change:
            drivers.play(change, name_of(target), as_pattern(pattern).node)

    def hush(self, *names: Name) -> None:
        """Stops the patterns and modulation of nodes, groups or controls; with no name, of all."""
        with self._editor.change() as change:
            for name in names or (OUTPUT,):
                drivers.hush(change, name_of(name))

    def stop(self) -> None:
        """Hushes everything and lowers every gate. Nodes stay, and effects ring out."""
        with self._editor.change() as change:
            drivers.hush(change, OUTPUT)
            for name, strip in change.patch.nodes.items():
                if strip.controls.get("gate"):
                    drivers.set_value(change, f"{name}/gate", 0)
        if not self._editor.is_open:
            self._editor.engine.request({"cmd": "HushAll"})  # also what is waiting for its bar line

    def get(self, path: Name) -> float:
        """The value of a control, or the gain of a node or a group."""
        with self._editor.change() as change:
            return drivers.get_value(change, name_of(path))

    def set(self, path: Name, value: float) -> None:
        """Sets a control, or the gain of a node or a group, and stops whatever was moving it."""
        with self._editor.change() as change:
            drivers.set_value(change, name_of(path), value)

    def fade(self, path: Name, value: float, bars: float = 4.0) -> None:
        """As `set`, in a straight line over so many bars. It returns at once."""
        with self._editor.change() as change:
            drivers.fade(change, name_of(path), value, bars)

    def mod(self, path: Name, shape: Pattern | None, bars: float = 1.0) -> None:
        """Moves a control smoothly by a shape such as `krp.sine(200, 2000)`, from now on. None stops it."""
        with self._editor.change() as change:
            if shape is None:
                drivers.stop_modulation(change, name_of(path))
            else:
                drivers.modulate(change, automation_def(path, shape, bars))

    def mute(self, name: Name, *more: Name) -> None:
        """Silences nodes or groups, and their sends. Their patterns run on."""
        with self._editor.change() as change:
            named = [node for each in (name, *more) for node in members(change.patch, name_of(each))]
            change.patch.mix.muted = sorted({*change.patch.mix.muted, *named})

    def unmute(self, *names: Name) -> None:
        """With no name, unmutes all."""
        with self._editor.change() as change:
            named = {node for name in names or (OUTPUT,) for node in members(change.patch, name_of(name))}
            change.patch.mix.muted = [node for node in change.patch.mix.muted if node not in named]

    def solo(self, name: Name, *more: Name) -> None:
        """Leaves only these to be heard, with what feeds them and the effects that they feed."""
        with self._editor.change() as change:
            names = [name_of(each) for each in (name, *more)]
            change.patch.mix.soloed = [each for each in names if members(change.patch, each)]

    def unsolo(self) -> None:
        """Returns to the mix as it was; muted nodes stay muted."""
        with self._editor.change() as change:
            change.patch.mix.soloed = []
