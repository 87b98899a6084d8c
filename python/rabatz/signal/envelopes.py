"""Envelopes, from 0 to 1. A new note starts from the present level, so retriggering does not click."""

import math
from typing import cast

from rabatz.ir.signal import Signal
from rabatz.signal.channels import Operand, per_channel
from rabatz.signal.core import feedback, sample_rate, unit_delay, unsmoothed
from rabatz.signal.maths import exp, maximum, minimum, select
from rabatz.signal.trace import coerce_to_signal

_SIXTY_DB = math.log(1000)


@per_channel
def adsr(attack: Operand, decay: Operand, sustain: Operand, release: Operand, gate: Operand) -> Signal:
    """Straight lines, with times in seconds."""
    held, starts = _edges(gate)
    up, down, away = _share(attack), _share(decay) * (1 - sustain), _share(release)

    def advance(level: Signal, rising: Signal, last_held: Signal) -> tuple[Signal, ...]:
        rising = maximum(starts, rising * (level < 1))
        while_held = select(rising, minimum(level + up, 1.0), maximum(level - down, sustain))
        level = select(held, while_held, maximum(level - last_held * away, 0.0))
        return level, rising, select(held, level, last_held)

    return cast(Signal, feedback(advance)[0])


@per_channel
def perc(decay: Operand, gate: Operand, attack: Operand = 0.001) -> Signal:
    """A strike at each note that dies by 60 dB in `decay` seconds, however long the note is."""
    _, starts = _edges(gate)
    up, kept = _share(attack), exp(_share(decay) * -_SIXTY_DB)

    def advance(level: Signal, rising: Signal) -> tuple[Signal, ...]:
        rising = maximum(starts, rising * (level < 1))
        return select(rising, minimum(level + up, 1.0), level * kept), rising

    return cast(Signal, feedback(advance)[0])


@per_channel
def lag(signal: Operand, seconds: Operand) -> Signal:
    """Follows the signal from its first value, closing 60 dB of a gap in `seconds`. On `freq`, it glides."""
    kept = exp(_share(seconds) * -_SIXTY_DB) * unit_delay(1.0)
    last = unit_delay(signal)
    jump = select(
        last == signal, 0.0, last - signal
    )  # as for a smoothed control, this lets it settle exactly
    return cast(Signal, signal + feedback(lambda gap: (gap + jump) * kept))


def _edges(gate: Operand) -> tuple[Signal, Signal]:
    held = coerce_to_signal(unsmoothed(gate)) > 0
    return held, held > unit_delay(held)


def _share(seconds: Operand) -> Signal:
    """The share of a time that one frame takes."""
    return 1 / maximum(unsmoothed(seconds) * sample_rate(), 1.0)
