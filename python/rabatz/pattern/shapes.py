"""Shapes that move a control between two values, once a bar. `kr.mod` takes them too."""

from collections.abc import Callable

from rabatz.ir.errors import PatternError
from rabatz.ir.numbers import number
from rabatz.ir.pattern import PatternNode, ShapeParams
from rabatz.pattern.pattern import Pattern
from rabatz.pattern.primitives import shape_p

STEPS_A_BAR = 64


def _shape(name: str, description: str) -> Callable[[float, float], Pattern]:
    def build(lo: float, hi: float) -> Pattern:
        ends = (number(end, f"each end of a {name}", PatternError) for end in (lo, hi))
        return Pattern(PatternNode(shape_p, (), ShapeParams(name, next(ends), next(ends), STEPS_A_BAR)))

    build.__name__ = build.__qualname__ = name
    build.__doc__ = description
    return build


sine = _shape("sine", "From the middle up to `hi`, down to `lo`, and back.")
tri = _shape("tri", "Straight from `lo` to `hi`, and back.")
ramp = _shape("ramp", "Straight from `lo` to `hi`.")
ramp_down = _shape("ramp_down", "Straight from `hi` to `lo`.")
square = _shape("square", "`hi` for the first half, and `lo` for the second.")
exp = _shape("exp", "From `lo` to `hi`, slowly at first.")
