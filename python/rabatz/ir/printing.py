"""A signal graph as text, one equation a line."""

from collections.abc import Iterator
from itertools import count

from rabatz.ir.signal import ConstParams, DspGraph, FeedbackParams, NoParams, Signal, TableParams


def format_graph(graph: DspGraph) -> str:
    return "\n".join(_lines(graph, (f"s{number}" for number in count())))


def _lines(graph: DspGraph, fresh_names: Iterator[str]) -> list[str]:
    texts: dict[int, str] = {}

    def define(signals: tuple[Signal, ...]) -> list[str]:
        texts.update((signal.id, next(fresh_names)) for signal in signals)
        return use(signals)

    def use(signals: tuple[Signal, ...]) -> list[str]:
        return [texts.get(signal.id, "?") for signal in signals]

    # A constant that only plain arithmetic reads is shown in place.
    named = {s.id for eq in graph.equations if not isinstance(eq.params, NoParams) for s in eq.inputs}
    lines = [" ".join(["{ lambda ;", *define(graph.inputs), ". let"])]
    for equation in graph.equations:
        params = equation.params
        if isinstance(params, ConstParams) and equation.outputs[0].id not in named:
            texts[equation.outputs[0].id] = repr(params.value)
            continue
        line = " ".join([" ", *define(equation.outputs), "=", equation.primitive.name, *use(equation.inputs)])
        if isinstance(params, FeedbackParams):
            lines += [line, *("    " + inner for inner in _lines(params.body_graph, fresh_names))]
        elif isinstance(params, TableParams):
            lines.append(f"{line} [{len(params.values)} values]")
        else:
            lines.append(line if isinstance(params, NoParams) else f"{line} [{params}]")
    return [*lines, f"  in ({', '.join(use(graph.outputs))}) }}"]
