"""The signal IR: a flat, frozen graph of equations."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import Any, Self, cast

from rabatz.ir.operators import Operators
from rabatz.ir.primitive import Primitive


class Precision(Enum):
    FLOAT32 = "float32"


@dataclass(frozen=True, slots=True)
class SignalType:
    channels: int = 1
    precision: Precision = Precision.FLOAT32


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Signal(Operators):
    """One channel of sound in a trace. Outside a trace, signals compare by id."""

    aval: SignalType
    id: int
    owner_id: int

    def _apply(self, primitive: str, *operands: object) -> Self:
        from rabatz.signal.primitives import apply_operator

        return cast(Self, apply_operator(primitive, operands))

    def __eq__(self, other: object) -> Any:
        from rabatz.signal.trace import is_live

        # In a trace `if gate == 1` must be refused like any other `if`, not be silently false.
        if is_live(self) and isinstance(other, Operators | int | float):
            return self._apply("eq", self, other)
        return isinstance(other, Signal) and self.id == other.id

    def __ne__(self, other: object) -> Any:
        equal = self == other
        return not equal if isinstance(equal, bool) else ~equal

    def __hash__(self) -> int:
        return hash(self.id)

    def __repr__(self) -> str:
        return f"s{self.id}"


@dataclass(frozen=True, slots=True)
class NoParams:
    pass


@dataclass(frozen=True, slots=True)
class ConstParams:
    value: float


@dataclass(frozen=True, slots=True)
class ControlParams:
    name: str
    init: float
    lo: float
    hi: float
    step: float = 0.001


@dataclass(frozen=True, slots=True)
class FaustExprParams:
    template: str
    outputs: int = 1


@dataclass(frozen=True, slots=True)
class FeedbackParams:
    """The body's inputs are its first outputs, a frame late, and then the equation's inputs."""

    body_graph: DspGraph


@dataclass(frozen=True, slots=True)
class SizeParams:
    """The frames that a delay line or a writable table holds."""

    size: int


@dataclass(frozen=True, slots=True)
class TableParams:
    values: tuple[float, ...]


PrimitiveParams = (
    NoParams | ConstParams | ControlParams | FaustExprParams | FeedbackParams | SizeParams | TableParams
)


@dataclass(frozen=True, slots=True)
class Equation:
    primitive: Primitive
    inputs: tuple[Signal, ...]
    outputs: tuple[Signal, ...]
    params: PrimitiveParams = NoParams()


@dataclass(frozen=True, slots=True, repr=False)
class DspGraph:
    """Each equation reads only the graph's inputs and earlier equations."""

    inputs: tuple[Signal, ...]
    outputs: tuple[Signal, ...]
    equations: tuple[Equation, ...]
    precision: Precision = Precision.FLOAT32

    def __repr__(self) -> str:
        from rabatz.ir.printing import format_graph

        return format_graph(self)
