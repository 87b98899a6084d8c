"""Several signals side by side, such as a stereo pair."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import wraps
from typing import Any, ParamSpec, Self

from rabatz.ir.errors import SignalError
from rabatz.ir.operators import Operators
from rabatz.ir.signal import Signal
from rabatz.signal.primitives import apply_operator
from rabatz.signal.trace import coerce_to_signal

P = ParamSpec("P")
Operand = Signal | float


class Channels(Operators):
    """Unpacks like a tuple. Operators and the functions of `krs` work on each channel."""

    __slots__ = ("_signals",)

    def __init__(self, signals: Iterable[Operand]) -> None:
        self._signals = tuple(map(coerce_to_signal, signals))

    def _apply(self, primitive: str, *operands: object) -> Self:
        return type(self)(apply_operator(primitive, row) for row in _rows(operands))

    def __iter__(self) -> Iterator[Signal]:
        return iter(self._signals)

    def __len__(self) -> int:
        return len(self._signals)

    def __getitem__(self, index: int) -> Signal:
        return self._signals[index]

    def __repr__(self) -> str:
        return f"{len(self)} channels"


def is_wide(value: object) -> bool:
    return isinstance(value, Channels | tuple | list)


def as_channels(value: Any) -> list[Any]:
    """One signal, or nested groups of them, as a flat list."""
    return [channel for part in value for channel in as_channels(part)] if is_wide(value) else [value]


def per_channel(function: Callable[P, Signal]) -> Callable[P, Signal]:
    """Lets a function of single signals take several channels for any argument."""

    @wraps(function)
    def expanded(*args: Any, **kwargs: Any) -> Any:
        values = (*args, *kwargs.values())
        if not any(map(is_wide, values)):
            return function(*args, **kwargs)
        return Channels(
            expanded(*row[: len(args)], **dict(zip(kwargs, row[len(args) :], strict=True)))
            for row in _rows(values)
        )

    return expanded


def _rows(values: tuple[Any, ...]) -> list[list[Any]]:
    widths = {len(value) for value in values if is_wide(value)}
    if len(widths) > 1:
        raise SignalError(f"cannot combine {min(widths)} channels with {max(widths)}")
    return [[value[i] if is_wide(value) else value for value in values] for i in range(widths.pop())]
