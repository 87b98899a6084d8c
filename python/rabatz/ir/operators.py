"""Python's operators, for anything that stands for sound in a trace."""

from typing import NoReturn, Self

from rabatz.ir.errors import SignalError


class Operators:
    """Turns each operator into a call of `_apply` with a primitive's name."""

    __slots__ = ()
    __array_ufunc__ = None  # makes NumPy scalars defer to the reflected operators

    def _apply(self, primitive: str, *operands: object) -> Self:
        raise NotImplementedError

    def __add__(self, other: object) -> Self:
        return self._apply("add", self, other)

    def __radd__(self, other: object) -> Self:
        return self._apply("add", other, self)

    def __sub__(self, other: object) -> Self:
        return self._apply("sub", self, other)

    def __rsub__(self, other: object) -> Self:
        return self._apply("sub", other, self)

    def __mul__(self, other: object) -> Self:
        return self._apply("mul", self, other)

    def __rmul__(self, other: object) -> Self:
        return self._apply("mul", other, self)

    def __truediv__(self, other: object) -> Self:
        return self._apply("div", self, other)

    def __rtruediv__(self, other: object) -> Self:
        return self._apply("div", other, self)

    def __floordiv__(self, other: object) -> Self:
        return self._apply("floor", self / other)

    def __rfloordiv__(self, other: object) -> Self:
        return self._apply("floor", other / self)

    def __mod__(self, other: object) -> Self:
        return self._apply("mod", self, other)

    def __rmod__(self, other: object) -> Self:
        return self._apply("mod", other, self)

    def __pow__(self, other: object) -> Self:
        return self._apply("pow", self, other)

    def __rpow__(self, other: object) -> Self:
        return self._apply("pow", other, self)

    def __neg__(self) -> Self:
        return self._apply("mul", self, -1.0)

    def __pos__(self) -> Self:
        return self

    def __abs__(self) -> Self:
        return self._apply("abs", self)

    def __round__(self) -> Self:
        return self._apply("floor", self + 0.5)

    def __lt__(self, other: object) -> Self:
        return self._apply("lt", self, other)

    def __le__(self, other: object) -> Self:
        return self._apply("le", self, other)

    def __gt__(self, other: object) -> Self:
        return self._apply("lt", other, self)

    def __ge__(self, other: object) -> Self:
        return self._apply("le", other, self)

    def __and__(self, other: object) -> Self:
        return self._apply("and", self, other)

    def __or__(self, other: object) -> Self:
        return self._apply("or", self, other)

    def __invert__(self) -> Self:
        return self._apply("eq", self, 0.0)

    def __bool__(self) -> NoReturn:
        raise SignalError(
            "a signal changes on every frame, so Python's if, and, or, not, min and max cannot decide on it. "
            "Write krs.select(condition, if_true, if_false), & | ~, or krs.minimum and krs.maximum"
        )

    def __float__(self) -> NoReturn:
        raise SignalError(
            "a signal is not one number, so float, int, range and the math module cannot take it. "
            "Write krs.sin, krs.exp, krs.floor and so on"
        )

    __int__ = __index__ = __float__
