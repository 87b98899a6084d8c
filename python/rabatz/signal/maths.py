"""Functions of signals that have no memory."""

import math
from collections.abc import Callable

from rabatz.ir.primitive import Primitive
from rabatz.ir.signal import Signal
from rabatz.signal import primitives as prims
from rabatz.signal.channels import Operand, per_channel
from rabatz.signal.trace import bind


def _unary(prim: Primitive) -> Callable[[Operand], Signal]:
    def function(x: Operand) -> Signal:
        return bind(prim, x)

    function.__name__ = function.__qualname__ = prim.name
    function.__doc__ = f"As `math.{prim.name}`, on every frame."
    return per_channel(function)


sin, cos, tan, tanh = map(_unary, (prims.sin_p, prims.cos_p, prims.tan_p, prims.tanh_p))
asin, acos, atan = map(_unary, (prims.asin_p, prims.acos_p, prims.atan_p))
exp, log, log10, sqrt = map(_unary, (prims.exp_p, prims.log_p, prims.log10_p, prims.sqrt_p))
floor, ceil = map(_unary, (prims.floor_p, prims.ceil_p))


@per_channel
def atan2(y: Operand, x: Operand) -> Signal:
    """The angle of the point (x, y)."""
    return bind(prims.atan2_p, y, x)


@per_channel
def minimum(a: Operand, b: Operand) -> Signal:
    """The lower of two signals."""
    return bind(prims.min_p, a, b)


@per_channel
def maximum(a: Operand, b: Operand) -> Signal:
    """The higher of two signals."""
    return bind(prims.max_p, a, b)


@per_channel
def clip(x: Operand, lo: Operand = -1.0, hi: Operand = 1.0) -> Signal:
    """`x`, held within `lo` and `hi`."""
    return minimum(maximum(x, lo), hi)


@per_channel
def select(condition: Operand, if_true: Operand, if_false: Operand) -> Signal:
    """The `if` of signals. Any value but 0 is true."""
    return bind(prims.select_p, condition, if_true, if_false)


@per_channel
def mix(a: Operand, b: Operand, amount: Operand) -> Signal:
    """All `a` at 0, and all `b` at 1."""
    return a + bind(prims.sub_p, b, a) * amount


@per_channel
def midi_to_hz(note: Operand) -> Signal:
    """69 is 440 Hz."""
    return 440 * exp((note - 69) * (math.log(2) / 12))


@per_channel
def db_to_gain(decibels: Operand) -> Signal:
    """0 dB is 1, and -6 dB is about a half."""
    return exp(decibels * (math.log(10) / 20))
