"""Checks on the numbers that users type."""

import math
from fractions import Fraction
from numbers import Real

from rabatz.ir.errors import RabatzError


def number(
    value: object, what: str, error: type[RabatzError], lo: float = -math.inf, hi: float = math.inf
) -> float:
    """`value` as a finite float within [lo, hi]."""
    try:
        checked = float(value) if isinstance(value, Real) else math.nan
    except OverflowError:
        raise error(f"{what} is too large") from None
    if not math.isfinite(checked):
        raise error(f"{what} must be a finite number, not {value!r:.40}")
    if not lo <= checked <= hi:
        bounds = f"at least {lo:g}" if hi == math.inf else f"from {lo:g} to {hi:g}"
        raise error(f"{what} must be {bounds}, not {checked:g}")
    return checked


def whole(value: object, what: str, error: type[RabatzError], lo: float, hi: float = math.inf) -> int:
    checked = number(value, what, error, lo, hi)
    if not checked.is_integer():
        raise error(f"{what} must be a whole number, not {checked:g}")
    return int(checked)


def fraction(value: object, what: str, error: type[RabatzError]) -> Fraction:
    """The simple fraction that a number stands for, so that 1 / 3 is exactly a third."""
    checked = number(value, what, error)
    return value if isinstance(value, Fraction) else Fraction(checked).limit_denominator(100_000)


def positive(value: object, what: str, error: type[RabatzError]) -> Fraction:
    if (checked := fraction(value, what, error)) <= 0:
        raise error(f"{what} must be above 0, not {value}")
    return checked
