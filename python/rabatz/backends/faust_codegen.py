"""A signal graph as a FAUST program. A shared signal gets a name, so it is written once."""

from collections import Counter

from rabatz.backends.faust_lowering import REPEATS_OPERANDS, smoothing_definition
from rabatz.ir.canonical import canonicalize
from rabatz.ir.errors import SignalError
from rabatz.ir.signal import ConstParams, ControlParams, DspGraph, Equation, FeedbackParams, NoParams
from rabatz.signal.primitives import smooth_p
from rabatz.signal.trace import abstract_eval, lowering

LONGEST_IN_PLACE = 120
"""A short expression with one use goes unnamed: FAUST takes quadratic time over a chain of names."""


def emit_faust(graph: DspGraph) -> str:
    """The same text for all graphs with the same `graph_key`."""
    graph = canonicalize(graph)
    lines = ['import("stdfaust.lib");']
    if any(equation.primitive == smooth_p for equation in graph.equations):
        controls = {
            eq.params.name: eq.params for eq in graph.equations if isinstance(eq.params, ControlParams)
        }
        lines.append(smoothing_definition(controls.get("gate")))
    return "\n".join([*lines, *_function("process", graph), ""])


def _function(name: str, graph: DspGraph) -> list[str]:
    texts = {signal.id: repr(signal) for signal in graph.inputs}
    used_once = _used_once(graph)
    definitions: list[str] = []
    for equation in graph.equations:
        expression = _lower(equation, [texts[signal.id] for signal in equation.inputs])
        if isinstance(equation.params, ConstParams):
            texts[equation.outputs[0].id] = expression
        elif equation.outputs[0].id in used_once and len(expression) < LONGEST_IN_PLACE:
            texts[equation.outputs[0].id] = f"({expression})"
        else:
            texts.update((signal.id, repr(signal)) for signal in equation.outputs)
            definitions += _definitions(equation, expression)
    head = f"{name}({', '.join(map(repr, graph.inputs))})" if graph.inputs else name
    head += " = " + ", ".join(texts[signal.id] for signal in graph.outputs)
    return [head + " with {", *_indented(definitions), "};"] if definitions else [head + ";"]


def _used_once(graph: DspGraph) -> set[int]:
    """The results of plain arithmetic that the program would mention only once."""
    uses = Counter({signal.id: 2 for signal in graph.outputs})
    for equation in graph.equations:
        for signal in equation.inputs:
            uses[signal.id] += 2 if equation.primitive in REPEATS_OPERANDS else 1
    plain = (eq for eq in graph.equations if isinstance(eq.params, NoParams) and not eq.primitive.stateful)
    return {signal.id for equation in plain for signal in equation.outputs if uses[signal.id] == 1}


def _lower(equation: Equation, operands: list[str]) -> str:
    """Checks the equation first, since a graph may come from a file."""
    try:
        check, lower = abstract_eval.lookup(equation.primitive), lowering.lookup(equation.primitive)
    except KeyError as missing:
        raise SignalError(missing.args[0]) from None
    if len(check([signal.aval for signal in equation.inputs], equation.params)) != len(equation.outputs):
        raise SignalError(f"an equation of {equation.primitive.name} has the wrong number of outputs")
    return lower(operands, equation.params)


def _definitions(equation: Equation, expression: str) -> list[str]:
    outputs = equation.outputs
    name = repr(outputs[0]) if len(outputs) == 1 else f"all{outputs[0].id}"
    if isinstance(equation.params, FeedbackParams):
        body = _function("body", equation.params.body_graph)
        lines = [f"{name} = {expression} with {{", *_indented(body), "};"]
    else:
        lines = [f"{name} = {expression};"]
    if len(outputs) > 1:
        lines += [f"{s!r} = {name} : route({len(outputs)}, 1, {i + 1}, 1);" for i, s in enumerate(outputs)]
    return lines


def _indented(lines: list[str]) -> list[str]:
    return ["  " + line for line in lines]
