"""Oscillators and noise, from -1 to 1. They use arithmetic alone, which suits voices in SIMD lanes."""

import math
from typing import cast

from rabatz.ir.signal import Signal
from rabatz.signal.channels import Operand, per_channel
from rabatz.signal.core import faust_expr, feedback, sample_rate
from rabatz.signal.maths import clip, maximum, select, sin
from rabatz.signal.trace import current_trace


@per_channel
def phasor(freq: Operand) -> Signal:
    """A ramp from 0 up to 1, `freq` times a second."""
    step = freq * (1 / sample_rate())
    return cast(Signal, feedback(lambda phase: ((phase + step) % 1.0, phase))[1])


@per_channel
def sine(freq: Operand, phase: Operand | None = None) -> Signal:
    """`phase` is in radians; another oscillator there gives FM."""
    angle = phasor(freq) * math.tau
    return sin(angle if phase is None else angle + phase)


@per_channel
def saw(freq: Operand) -> Signal:
    """A rising saw, band-limited."""
    return _saw(phasor(freq), _step(freq))


@per_channel
def square(freq: Operand, width: Operand = 0.5) -> Signal:
    """A pulse, band-limited, that is high for `width` of its period."""
    phase, step, high = phasor(freq), _step(freq), clip(width, 0.0, 1.0)
    return _saw((phase - high) % 1.0, step) - _saw(phase, step) + (2 * high - 1)


@per_channel
def triangle(freq: Operand) -> Signal:
    """A triangle, band-limited, that starts by rising from 0."""
    phase, step = (phasor(freq) + 0.25) % 1.0, _step(freq)
    from_peak = abs(phase - 0.5)
    near_peak, near_trough = _nearness(from_peak, step), _nearness(0.5 - from_peak, step)
    return 1 - 4 * from_peak + (near_trough**3 - near_peak**3) * (step * (4 / 3))


def noise() -> Signal:
    """White noise. Each call gives a different stream."""
    root = current_trace().root
    root.noises += 1
    increment = (root.noises * 0x9E3779B1 % 2**31) | 1
    return cast(Signal, faust_expr(f"(+({increment}) ~ *(1664525)) * {2.0**-31!r}"))


def pink_noise() -> Signal:
    """Noise with the same power in each octave."""
    return cast(Signal, faust_expr("{0} : no.pink_filter", noise()) * 4)


def _step(freq: Operand) -> Signal:
    return clip(abs(freq) * (1 / sample_rate()), 1e-9, 0.5)


def _nearness(distance: Signal, step: Signal) -> Signal:
    """1 on a corner of the wave, falling to 0 one frame away from it."""
    return maximum(1 - distance * (1 / step), 0.0)


def _saw(phase: Signal, step: Signal) -> Signal:
    """The naive saw, with a parabola in place of the frame on each side of its jump (polyBLEP)."""
    centred = phase - 0.5
    rounding = _nearness(0.5 - abs(centred), step) ** 2
    return 2 * centred + select(centred < 0, rounding, -rounding)
