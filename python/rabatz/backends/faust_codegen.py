"""A signal graph as a FAUST program: one definition an equation, so a shared signal is written once."""

from rabatz.backends.faust_lowering import smoothing_definition
from rabatz.ir.canonical import canonicalize
from rabatz.ir.errors import SignalError
from rabatz.ir.signal import ConstParams, ControlParams, DspGraph, Equation, FeedbackParams
from rabatz.signal.primitives import smooth_p
from rabatz.signal.trace import abstract_eval, lowering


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
    definitions: list[str] = []
    for equation in graph.equations:
        expression = _lower(equation, [texts[signal.id] for signal in equation.inputs])
        if isinstance(equation.params, ConstParams):
            texts[equation.outputs[0].id] = expression
        else:
            texts.update((signal.id, repr(signal)) for signal in equation.outputs)
            definitions += _definitions(equation, expression)
    head = f"{name}({', '.join(map(repr, graph.inputs))})" if graph.inputs else name
    head += " = " + ", ".join(texts[signal.id] for signal in graph.outputs)
    return [head + " with {", *_indented(definitions), "};"] if definitions else [head + ";"]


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
