"""Tempo, meter, master gain, and waiting."""

import math
from fractions import Fraction

from rabatz.ir.errors import ControlError, EngineError
from rabatz.ir.numbers import positive
from rabatz.live.change import Editor
from rabatz.live.transport import set_transport


class ClockCommands:
    _editor: Editor
    _awaited: Fraction

    @property
    def tempo(self) -> float:
        """Beats a minute."""
        return self._transport("bpm")

    @tempo.setter
    def tempo(self, bpm: float) -> None:
        with self._editor.change() as change:
            set_transport(change, tempo=bpm)

    @property
    def meter(self) -> float:
        """Beats a bar."""
        return self._transport("meter")

    @meter.setter
    def meter(self, beats: float) -> None:
        with self._editor.change() as change:
            set_transport(change, meter=beats)

    @property
    def master(self) -> float:
        """The gain of the output, from 0 to 1."""
        return self._transport("master")

    @master.setter
    def master(self, gain: float) -> None:
        with self._editor.change() as change:
            set_transport(change, master=gain)

    @property
    def position(self) -> float:
        """Bars since the engine started."""
        return self._transport("cycle")

    def wait(self, bars: float = 1.0) -> None:
        """Lets so many bar lines pass, for a script with sections. In a render it moves the clock."""
        if self._editor.is_open:
            raise EngineError("a batch happens at one moment, so it cannot wait")
        length, now = positive(bars, "wait's bars", ControlError), Fraction(self.position)
        # A live wait ends just before its line, which has then passed as far as the script goes.
        start = self._awaited if 0 < self._awaited - now < 1 else now
        self._awaited = Fraction(math.floor(start * length.denominator), length.denominator) + length
        try:
            self._editor.engine.wait_until(float(self._awaited))
        except KeyboardInterrupt:
            self._awaited = Fraction(0)
            raise

    def _transport(self, key: str) -> float:
        with self._editor.change() as change:
            return float(change.patch.transport[key])
