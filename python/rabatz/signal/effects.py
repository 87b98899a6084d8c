"""Filters and space."""

import math
from typing import cast

from rabatz.ir.errors import SignalError
from rabatz.ir.signal import Signal
from rabatz.signal.channels import Channels, Operand, as_channels, per_channel
from rabatz.signal.core import faust_expr, sample_rate, unsmoothed
from rabatz.signal.maths import clip, cos, maximum, sin

FLAT_Q = 0.7071


def _state_variable(response: str, signal: Operand, cutoff: Operand, q: Operand) -> Signal:
    """This topology stays stable however fast its cutoff moves, provided that it stays below Nyquist."""
    cutoff, q = clip(cutoff, 1.0, sample_rate() * 0.49), maximum(q, 0.05)
    filtered = cast(Signal, faust_expr(f"{{0}} : fi.svf.{response}({{1}}, {{2}})", signal, cutoff, q))
    return filtered / q if response == "bp" else filtered


@per_channel
def lowpass(signal: Operand, cutoff: Operand, q: Operand = FLAT_Q) -> Signal:
    """12 dB an octave. A `q` above 1 resonates."""
    return _state_variable("lp", signal, cutoff, q)


@per_channel
def highpass(signal: Operand, cutoff: Operand, q: Operand = FLAT_Q) -> Signal:
    """12 dB an octave. A `q` above 1 resonates."""
    return _state_variable("hp", signal, cutoff, q)


@per_channel
def bandpass(signal: Operand, cutoff: Operand, q: Operand = 1.0) -> Signal:
    """Passes `cutoff` at full level. A higher `q` is narrower."""
    return _state_variable("bp", signal, cutoff, q)


@per_channel
def notch(signal: Operand, cutoff: Operand, q: Operand = 1.0) -> Signal:
    """Removes `cutoff`. A higher `q` is narrower."""
    return _state_variable("notch", signal, cutoff, q)


@per_channel
def dc_block(signal: Operand) -> Signal:
    """Removes a constant offset."""
    return cast(Signal, faust_expr("{0} : fi.dcblockerat(10)", signal))


def _left_and_right(signal: Operand | Channels, function: str) -> tuple[Operand, Operand]:
    channels = as_channels(signal)
    if not 1 <= len(channels) <= 2:
        raise SignalError(f"{function} takes one or two channels, not {len(channels)}; sum(…) mixes them")
    return channels[0], channels[-1]


def pan(signal: Operand | Channels, position: Operand = 0.0) -> Channels:
    """Stereo at equal power, from -1 on the left to 1 on the right."""
    left, right = _left_and_right(signal, "pan")
    angle = (clip(position) + 1) * (math.pi / 4)
    return Channels((left * cos(angle), right * sin(angle)))


def reverb(signal: Operand | Channels, room: Operand = 0.5, damp: Operand = 0.5) -> Channels:
    """A stereo hall, with none of the dry sound. `room` from 0 to 1 rings for 0.3 to 12 seconds."""
    seconds = 0.3 * 40 ** clip(unsmoothed(room), 0.0, 1.0)
    darkens_above = 10_000 * 0.15 ** clip(unsmoothed(damp), 0.0, 1.0)
    template = "{0}, {1} : re.zita_rev1_stereo(20, 200, min({3}, 0.45 * ma.SR), {2}, {2}, 192000)"
    inputs = (*_left_and_right(signal, "reverb"), seconds, darkens_above)
    return cast(Channels, faust_expr(template, *inputs, outputs=2))
