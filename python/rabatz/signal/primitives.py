"""The signal primitives, and the types of their results."""

import re
from collections.abc import Sequence
from types import NotImplementedType

from rabatz.ir.errors import SignalError
from rabatz.ir.operators import Operators
from rabatz.ir.primitive import Primitive
from rabatz.ir.signal import (
    ConstParams,
    ControlParams,
    FaustExprParams,
    FeedbackParams,
    NoParams,
    PrimitiveParams,
    Signal,
    SignalType,
    SizeParams,
    TableParams,
)
from rabatz.signal.trace import abstract_eval, bind, const_p

PLACEHOLDER = re.compile(r"\{(\d+)\}")
MONO = SignalType()

add_p, sub_p, mul_p, div_p, mod_p, pow_p = map(Primitive, ("add", "sub", "mul", "div", "mod", "pow"))
min_p, max_p, atan2_p = map(Primitive, ("min", "max", "atan2"))
lt_p, le_p, eq_p, and_p, or_p = map(Primitive, ("lt", "le", "eq", "and", "or"))
sin_p, cos_p, tan_p, tanh_p = map(Primitive, ("sin", "cos", "tan", "tanh"))
asin_p, acos_p, atan_p = map(Primitive, ("asin", "acos", "atan"))
exp_p, log_p, log10_p, sqrt_p = map(Primitive, ("exp", "log", "log10", "sqrt"))
abs_p, floor_p, ceil_p = map(Primitive, ("abs", "floor", "ceil"))
select_p = Primitive("select")
control_p = Primitive("control")
sample_rate_p = Primitive("sample_rate")
rdtable_p = Primitive("rdtable")
rwtable_p = Primitive("rwtable", stateful=True)
smooth_p = Primitive("smooth", stateful=True)
unit_delay_p = Primitive("unit_delay", stateful=True)
delay_p = Primitive("delay", stateful=True)
feedback_p = Primitive("feedback", stateful=True)
faust_expr_p = Primitive("faust_expr", stateful=True)

UNARY = (
    sin_p,
    cos_p,
    tan_p,
    tanh_p,
    asin_p,
    acos_p,
    atan_p,
    exp_p,
    log_p,
    log10_p,
    sqrt_p,
    abs_p,
    floor_p,
    ceil_p,
)
BINARY = (add_p, sub_p, mul_p, div_p, mod_p, pow_p, min_p, max_p, atan2_p, lt_p, le_p, eq_p, and_p, or_p)
ALL_PRIMITIVES = frozenset(value for value in list(globals().values()) if isinstance(value, Primitive))
_by_name = {prim.name: prim for prim in ALL_PRIMITIVES}


def apply_operator(name: str, operands: Sequence[object]) -> Signal | NotImplementedType:
    """What a Python operator on a Signal does. With several channels on one side, that side takes over."""
    if any(isinstance(operand, Operators) and not isinstance(operand, Signal) for operand in operands):
        return NotImplemented  # type: ignore[no-any-return]
    if name in ("div", "mod") and isinstance(operands[1], int | float) and operands[1] == 0:
        raise SignalError("a signal is divided by zero")
    return bind(_by_name[name], *operands)


def _takes(prim: Primitive, arity: int, kind: type = NoParams) -> None:
    def rule(inputs: Sequence[SignalType], params: PrimitiveParams) -> tuple[SignalType, ...]:
        if len(inputs) != arity or not isinstance(params, kind):
            raise SignalError(f"{prim.name} takes {arity} signals and {kind.__name__}")
        if isinstance(params, ControlParams):
            _check_control(params)
        return (MONO,)

    abstract_eval.register(prim, rule)


def _check_control(params: ControlParams) -> None:
    # The name becomes a FAUST label, and the end of a path.
    if not isinstance(params.name, str) or not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", params.name):
        raise SignalError(f"a control's name is made of ASCII letters, digits and _, unlike {params.name!r}")
    if not params.lo <= params.init <= params.hi:
        raise SignalError(
            f"control {params.name!r} starts at {params.init:g}, outside its range of {params.lo:g} to "
            f"{params.hi:g}; the order is control(name, init, lo, hi)"
        )


def _feedback(inputs: Sequence[SignalType], params: PrimitiveParams) -> tuple[SignalType, ...]:
    if not isinstance(params, FeedbackParams):
        raise SignalError("feedback takes FeedbackParams")
    body = params.body_graph
    loops = len(body.inputs) - len(inputs)
    if not 1 <= loops <= len(body.outputs):
        raise SignalError(
            "a feedback function takes at least one argument, and returns the next value of each; "
            f"this one takes {loops} and returns {len(body.outputs)}"
        )
    return tuple(signal.aval for signal in body.outputs)


def _faust_expr(inputs: Sequence[SignalType], params: PrimitiveParams) -> tuple[SignalType, ...]:
    if not isinstance(params, FaustExprParams) or not 1 <= params.outputs <= 64:
        raise SignalError("faust_expr takes FaustExprParams with 1 to 64 outputs")
    for index in PLACEHOLDER.findall(params.template):
        if int(index) >= len(inputs):
            raise SignalError(f"the template uses {{{index}}}, but has only {len(inputs)} inputs, from {{0}}")
    return (MONO,) * params.outputs


for _prim in (*UNARY, unit_delay_p, smooth_p):
    _takes(_prim, 1)
for _prim in BINARY:
    _takes(_prim, 2)
_takes(select_p, 3)
_takes(sample_rate_p, 0)
_takes(const_p, 0, ConstParams)
_takes(control_p, 0, ControlParams)
_takes(rdtable_p, 1, TableParams)
_takes(rwtable_p, 3, SizeParams)
_takes(delay_p, 2, SizeParams)
abstract_eval.register(feedback_p, _feedback)
abstract_eval.register(faust_expr_p, _faust_expr)
abstract_eval.check_complete(ALL_PRIMITIVES)
