"""Records the operations of a running Python function as equations."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from itertools import count
from numbers import Real

from rabatz.ir.errors import SignalError
from rabatz.ir.numbers import number
from rabatz.ir.primitive import Primitive
from rabatz.ir.registry import RuleRegistry
from rabatz.ir.signal import (
    ConstParams,
    ControlParams,
    DspGraph,
    Equation,
    NoParams,
    PrimitiveParams,
    Signal,
    SignalType,
)

LARGEST_FLOAT32 = 3.4e38

AbstractEvalRule = Callable[[Sequence[SignalType], PrimitiveParams], tuple[SignalType, ...]]
LoweringRule = Callable[[Sequence[str], PrimitiveParams], str]

abstract_eval = RuleRegistry[Primitive, AbstractEvalRule]("abstract_eval")
"""The types of an equation's outputs, from those of its inputs. A rule refuses what does not fit."""
lowering = RuleRegistry[Primitive, LoweringRule]("lowering")
"""An equation's FAUST expression, from those of its inputs."""

const_p = Primitive("const")

_ids = count(1)
_active: ContextVar[TraceContext | None] = ContextVar("trace", default=None)


class TraceContext:
    """The equations of one function. The body of a feedback loop has its own, inside its parent's."""

    def __init__(self, parent: TraceContext | None = None) -> None:
        self.id = next(_ids)
        self.parent = parent
        self.root: TraceContext = parent.root if parent else self
        self.inputs: list[Signal] = []
        self.equations: list[Equation] = []
        self.captured: list[Signal] = []
        """The parent's signals that the last of `inputs` stand for."""
        self.controls: dict[str, Signal] = {}
        self.control_of: dict[int, tuple[Signal, ControlParams]] = {}
        """For the id of a control, smoothed or not: its plain signal and its params."""
        self.noises = 0
        self.sample_rate: Signal | None = None
        self._stand_ins: dict[int, Signal] = {}

    def __enter__(self) -> TraceContext:
        self._token = _active.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _active.reset(self._token)

    def new_input(self) -> Signal:
        self.inputs.append(Signal(SignalType(), next(_ids), self.id))
        return self.inputs[-1]

    def record(
        self, prim: Primitive, operands: Sequence[object], params: PrimitiveParams
    ) -> tuple[Signal, ...]:
        inputs = tuple(map(self.coerce, operands))
        types = abstract_eval.lookup(prim)([signal.aval for signal in inputs], params)
        outputs = tuple(Signal(aval, next(_ids), self.id) for aval in types)
        self.equations.append(Equation(prim, inputs, outputs, params))
        return outputs

    def coerce(self, value: object) -> Signal:
        if isinstance(value, Signal):
            return value if value.owner_id == self.id else self._capture(value)
        if isinstance(value, Real):
            constant = number(value, "a constant", SignalError, -LARGEST_FLOAT32, LARGEST_FLOAT32)
            return self.record(const_p, (), ConstParams(constant))[0]
        hint = "; call it" if callable(value) else ""
        raise SignalError(f"expected one signal or a number, not {value!r:.60}{hint}")

    def finish(self, results: Sequence[object]) -> DspGraph:
        outputs = tuple(map(self.coerce, results))
        return DspGraph(tuple(self.inputs), outputs, tuple(self.equations))

    def _capture(self, outer: Signal) -> Signal:
        if self.parent is None:
            raise SignalError(
                "this signal was made in another synth, or inside a feedback function that did not return it"
            )
        if outer.id not in self._stand_ins:
            self.captured.append(self.parent.coerce(outer))
            self._stand_ins[outer.id] = self.new_input()
        return self._stand_ins[outer.id]


def current_trace() -> TraceContext:
    if (trace := _active.get()) is None:
        raise SignalError(
            "signals exist only inside a synth function. "
            'Write one with def, and pass it without calling it: kr.node("name", synth)'
        )
    return trace


def is_live(signal: Signal) -> bool:
    """Whether the signal belongs to a function that is being traced now."""
    trace = _active.get()
    while trace and trace.id != signal.owner_id:
        trace = trace.parent
    return trace is not None


def coerce_to_signal(value: object) -> Signal:
    return current_trace().coerce(value)


def bind(prim: Primitive, *operands: object, params: PrimitiveParams | None = None) -> Signal:
    """Records one equation with one output."""
    (output,) = current_trace().record(prim, operands, params or NoParams())
    return output
