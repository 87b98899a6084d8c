"""One form, and one key, for all traces of the same computation."""

import hashlib
from dataclasses import replace
from itertools import count

from rabatz.ir.errors import SignalError
from rabatz.ir.signal import DspGraph, Equation, FeedbackParams, Signal


def canonicalize(graph: DspGraph) -> DspGraph:
    """The same graph with its signals numbered 0, 1, 2, … in order of definition."""
    return _renumber(graph, count())


def graph_key(graph: DspGraph) -> str:
    """A hash of the graph's structure, the same in every process."""
    return hashlib.sha256(repr(_structure(canonicalize(graph))).encode()).hexdigest()


def _renumber(graph: DspGraph, ids: "count[int]") -> DspGraph:
    renamed: dict[int, Signal] = {}

    def define(signals: tuple[Signal, ...]) -> tuple[Signal, ...]:
        fresh = tuple(Signal(signal.aval, next(ids), 0) for signal in signals)
        renamed.update((old.id, new) for old, new in zip(signals, fresh, strict=True))
        return fresh

    def use(signals: tuple[Signal, ...]) -> tuple[Signal, ...]:
        try:
            return tuple(renamed[signal.id] for signal in signals)
        except KeyError as missing:
            raise SignalError(f"the graph reads signal {missing} before it defines it") from None

    inputs = define(graph.inputs)
    equations = []
    for equation in graph.equations:
        operands, params = use(equation.inputs), equation.params
        if isinstance(params, FeedbackParams):
            params = FeedbackParams(_renumber(params.body_graph, ids))
        equations.append(Equation(equation.primitive, operands, define(equation.outputs), params))
    return replace(graph, inputs=inputs, outputs=use(graph.outputs), equations=tuple(equations))


def _structure(graph: DspGraph) -> tuple[object, ...]:
    equations = [
        (
            equation.primitive.name,
            equation.inputs,
            equation.outputs,
            _structure(equation.params.body_graph)
            if isinstance(equation.params, FeedbackParams)
            else equation.params,
        )
        for equation in graph.equations
    ]
    return graph.precision.value, graph.inputs, graph.outputs, equations
