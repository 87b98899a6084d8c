"""From a Python function to its graph, and to FAUST."""

from collections.abc import Callable

from rabatz.backends.faust_codegen import emit_faust
from rabatz.ir.errors import SignalError
from rabatz.ir.signal import DspGraph
from rabatz.signal.channels import as_channels
from rabatz.signal.core import count_arguments
from rabatz.signal.trace import TraceContext


def make_graph(function: Callable[..., object]) -> DspGraph:
    """Runs `function` once. Each parameter with no default is an audio input; it returns the outputs."""
    if not callable(function):
        raise SignalError(f"expected a function, not {function!r:.60}")
    with TraceContext() as trace:
        result = function(*(trace.new_input() for _ in range(count_arguments(function))))
        if result is None or not as_channels(result):
            name = getattr(function, "__name__", "the function")
            raise SignalError(f"{name} returns nothing; end it with `return` and its sound")
        return trace.finish(as_channels(result))


def transpile(function: Callable[..., object]) -> str:
    """The FAUST program of a function."""
    return emit_faust(make_graph(function))
