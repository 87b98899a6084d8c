"""Controls, memory, tables and FAUST: the functions that bind a primitive with params."""

import inspect
import math
from collections.abc import Callable, Iterable
from typing import Any

from rabatz.ir.errors import SignalError
from rabatz.ir.numbers import number, whole
from rabatz.ir.signal import (
    ControlParams,
    FaustExprParams,
    FeedbackParams,
    NoParams,
    Signal,
    SizeParams,
    TableParams,
)
from rabatz.signal import primitives as prims
from rabatz.signal.channels import Channels, Operand, as_channels, per_channel
from rabatz.signal.trace import TraceContext, bind, coerce_to_signal, current_trace

HIGHEST_RATE = 192_000
LARGEST_BUFFER = 1 << 24
LARGEST_TABLE = 1 << 16
_USUAL_RANGES = {"freq": (440.0, 8.0, 20_000.0)}


def control(
    name: str,
    init: float | None = None,
    lo: float | None = None,
    hi: float | None = None,
    step: float = 0.001,
    *,
    smooth: bool | None = None,
) -> Signal:
    """A value that patterns and `node[name] = …` can change. Notes set `freq` and `gate`.

    The range is 0 to 1 unless given; `freq` has the range of hearing. Changes are smoothed over a
    few milliseconds, except those of `freq`, of gates, and those that come with the start of a note.
    """
    defaults = _USUAL_RANGES.get(name, (0.0 if lo is None else lo, 0.0, 1.0))
    given = [
        default if value is None else value for value, default in zip((init, lo, hi), defaults, strict=True)
    ]
    params = ControlParams(
        name, *(number(v, f"each value of control {name!r}", SignalError) for v in (*given, step))
    )
    root = current_trace().root
    if name not in root.controls:
        (root.controls[name],) = root.record(prims.control_p, (), params)
        root.control_of[root.controls[name].id] = root.controls[name], params
    signal = root.controls[name]
    if root.control_of[signal.id][1] != params:
        raise SignalError(f"control {name!r} is declared twice, with different values")
    if smooth is None:
        smooth = name != "freq" and not {"gate", "trig", "trigger"} & set(
            name.rstrip("0123456789").split("_")
        )
    if not smooth:
        return signal
    (smoothed,) = root.record(prims.smooth_p, (signal,), NoParams())
    root.control_of[smoothed.id] = signal, params
    return smoothed


def unsmoothed(value: Operand) -> Operand:
    """For a parameter whose steps are inaudible, so that what depends on it is not computed every frame."""
    known = current_trace().root.control_of
    return known[value.id][0] if isinstance(value, Signal) and value.id in known else value


def sample_rate() -> Signal:
    """The engine's frames a second."""
    trace = current_trace()
    if trace.sample_rate is None:
        trace.sample_rate = bind(prims.sample_rate_p)
    return trace.sample_rate


def count_arguments(function: Callable[..., object]) -> int:
    """The positional parameters with no default, which are the ones that receive signals."""
    return sum(
        p.default is p.empty and p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)
        for p in inspect.signature(function).parameters.values()
    )


def feedback(function: Callable[..., Any]) -> Any:
    """A loop: `function` receives what it returned one frame ago, starting from 0.

    With several arguments it returns as many signals, or more, and so does `feedback`.
    """
    outer = current_trace()
    if not callable(function):
        raise SignalError("feedback takes a function, as in krs.feedback(lambda last: x + 0.5 * last)")
    with TraceContext(outer) as inner:
        previous = [inner.new_input() for _ in range(count_arguments(function))]
        body = inner.finish(as_channels(function(*previous)))
    outputs = outer.record(prims.feedback_p, inner.captured, FeedbackParams(body))
    return outputs[0] if len(outputs) == 1 else Channels(outputs)


@per_channel
def unit_delay(signal: Operand) -> Signal:
    """The signal one frame ago."""
    return bind(prims.unit_delay_p, signal)


@per_channel
def delay(
    signal: Operand,
    frames: Operand | None = None,
    *,
    seconds: Operand | None = None,
    longest: float | None = None,
) -> Signal:
    """The signal some `frames` or `seconds` ago, interpolated between frames.

    A moving time is held within `longest`, in the same unit. That is the top of a control's range
    unless given, and one second for any other signal.
    """
    time = frames if seconds is None else seconds
    if time is None or (frames is not None and seconds is not None):
        raise SignalError("delay takes one time: delay(x, 100) in frames, or delay(x, seconds=0.25)")
    unit = 1 if seconds is None else HIGHEST_RATE
    known = current_trace().root.control_of
    if not isinstance(time, Signal):
        longest = time
    elif longest is None:
        longest = known[time.id][1].hi if time.id in known else HIGHEST_RATE / unit
    size = math.ceil(number(longest, "a delay's length", SignalError, 0, LARGEST_BUFFER // unit) * unit)
    if isinstance(time, Signal):
        time = bind(prims.min_p, time, longest)
    return bind(
        prims.delay_p, signal, time if seconds is None else time * sample_rate(), params=SizeParams(size)
    )


def _table_values(values: Iterable[float]) -> tuple[float, ...]:
    if not isinstance(values, Iterable):
        raise SignalError("a table's values come first, as a list of numbers")
    checked = tuple(number(value, "a table's value", SignalError) for value in values)
    whole(len(checked), "a table's length", SignalError, 1, LARGEST_TABLE)
    return checked


def rdtable(values: Iterable[float], index: Operand) -> Signal:
    """`values[index]`, with the index rounded down and held within the table."""
    return bind(prims.rdtable_p, index, params=TableParams(_table_values(values)))


def wavetable(values: Iterable[float], phase: Operand) -> Signal:
    """Reads one period of a wave, interpolated, as `phase` goes from 0 to 1."""
    period = _table_values(values)
    closed = TableParams((*period, period[0]))
    position = coerce_to_signal(phase) % 1.0 * len(period)
    before, after = (bind(prims.rdtable_p, position + step, params=closed) for step in (0, 1))
    return before + (after - before) * (position % 1.0)


@per_channel
def rwtable(size: int, write_index: Operand, value: Operand, read_index: Operand) -> Signal:
    """A buffer of `size` frames. On each frame it stores `value`, and then is read."""
    params = SizeParams(whole(size, "a table's size", SignalError, 1, LARGEST_BUFFER))
    return bind(prims.rwtable_p, write_index, value, read_index, params=params)


def faust_expr(template: str, *inputs: Operand, outputs: int = 1) -> Any:
    """Any FAUST expression, with the standard library in scope and `{0}`, `{1}`, … for the inputs."""
    if not isinstance(template, str):
        raise SignalError('the template comes first, as in krs.faust_expr("{0} : fi.dcblocker", x)')
    results = current_trace().record(prims.faust_expr_p, inputs, FaustExprParams(template, outputs))
    return results[0] if outputs == 1 else Channels(results)
