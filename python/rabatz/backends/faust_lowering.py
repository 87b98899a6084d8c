"""The FAUST expression of each signal primitive. Operands come with any brackets that they need."""

import re
from collections.abc import Sequence

from rabatz.ir.primitive import Primitive
from rabatz.ir.signal import (
    ConstParams,
    ControlParams,
    FaustExprParams,
    FeedbackParams,
    PrimitiveParams,
    SizeParams,
    TableParams,
)
from rabatz.signal import primitives as prims
from rabatz.signal.trace import const_p, lowering

SMOOTHING_SECONDS = 0.005
SMOOTHING = "smoothing"
"""The name, in every program that smooths, of the share of a gap that the next frame keeps."""
REPEATS_OPERANDS = frozenset({prims.mod_p, prims.pow_p, prims.smooth_p, prims.delay_p})
_LITERAL = re.compile(r"\(?-?[\d.]+(e[-+]\d+)?\)?")


def literal(value: float) -> str:
    text = repr(float(value))
    return f"({text})" if text.startswith("-") else text


def control_expression(params: ControlParams) -> str:
    values = ", ".join(repr(float(v)) for v in (params.init, params.lo, params.hi, params.step))
    return f'hslider("{params.name}", {values})'


def smoothing_definition(gate: ControlParams | None) -> str:
    """Nothing is kept on the first frame, or on a note's first, so both start on the control's value."""
    definition = f"{SMOOTHING} = exp(-1.0 / ({SMOOTHING_SECONDS} * ma.SR)) * 1'"
    if gate is None:
        return definition + ";"
    return definition + f" * (gate <= gate') with {{ gate = {control_expression(gate)}; }};"


def _template(prim: Primitive, template: str) -> None:
    lowering.register(prim, lambda operands, _: template.format(*operands))


def _const(_: Sequence[str], params: PrimitiveParams) -> str:
    assert isinstance(params, ConstParams)
    return literal(params.value)


def _control(_: Sequence[str], params: PrimitiveParams) -> str:
    assert isinstance(params, ControlParams)
    return control_expression(params)


def _mod(operands: Sequence[str], _: PrimitiveParams) -> str:
    a, b = operands
    return f"{a} - floor({a})" if b == "1.0" else f"{a} - {b} * floor({a} / {b})"


def _pow(operands: Sequence[str], _: PrimitiveParams) -> str:
    base, exponent = operands
    if exponent in ("2.0", "3.0", "4.0"):
        return " * ".join([base] * int(exponent[0]))
    return f"pow({base}, {exponent})"


def _index(value: str, size: int) -> str:
    # Clamped after the conversion too, since NaN converts to anything.
    return f"max(0, min({size - 1}, int(min({value}, {literal(size)}))))"


def _delay(operands: Sequence[str], params: PrimitiveParams) -> str:
    assert isinstance(params, SizeParams)
    signal, frames = operands
    if re.fullmatch(r"\d+\.0", frames):
        return f"{signal} @ {frames[:-2]}"
    near = _index(frames, params.size + 1)
    return (
        f"near + (far - near) * max(0.0, min(1.0, {frames} - whole)) "
        f"with {{ whole = {near}; near = {signal} @ whole; far = {signal} @ (whole + 1); }}"
    )


def _rdtable(operands: Sequence[str], params: PrimitiveParams) -> str:
    assert isinstance(params, TableParams)
    values = ", ".join(repr(float(value)) for value in params.values)
    return f"waveform{{{values}}}, {_index(operands[0], len(params.values))} : rdtable"


def _rwtable(operands: Sequence[str], params: PrimitiveParams) -> str:
    assert isinstance(params, SizeParams)
    write, value, read = operands
    return f"rwtable({params.size}, 0.0, {_index(write, params.size)}, {value}, {_index(read, params.size)})"


def _feedback(operands: Sequence[str], params: PrimitiveParams) -> str:
    """The code generator defines `body`. Outer signals come in as inputs: named inside the loop, FAUST
    would expand them anew for each loop, which takes exponential time."""
    assert isinstance(params, FeedbackParams)
    loop = f"body ~ ({', '.join('_' * (len(params.body_graph.inputs) - len(operands)))})"
    return f"{', '.join(operands)} : {loop}" if operands else loop


def _faust_expr(operands: Sequence[str], params: PrimitiveParams) -> str:
    """Signals come in as inputs, as for a loop. Whole numbers are integers, as an order must be."""
    assert isinstance(params, FaustExprParams)
    names = [
        re.sub(r"^(\d{1,9})\.0$", r"\1", text) if _LITERAL.fullmatch(text) else f"arg{i}"
        for i, text in enumerate(operands)
    ]
    body = prims.PLACEHOLDER.sub(lambda match: names[int(match[1])], params.template)
    body += "\n" if "//" in body else ""
    signals = {name: text for name, text in zip(names, operands, strict=True) if name.startswith("arg")}
    if not signals:
        return f"({body})"
    return f"{', '.join(signals.values())} : \\({', '.join(signals)}).({body})"


for _prim in prims.UNARY:
    _template(_prim, "ma.tanh({0})" if _prim is prims.tanh_p else _prim.name + "({0})")
for _prim in (prims.min_p, prims.max_p, prims.atan2_p):
    _template(_prim, _prim.name + "({0}, {1})")
_template(prims.add_p, "{0} + {1}")
_template(prims.sub_p, "{0} - {1}")
_template(prims.mul_p, "{0} * {1}")
_template(prims.div_p, "{0} / {1}")
_template(prims.lt_p, "float({0} < {1})")
_template(prims.le_p, "float({0} <= {1})")
_template(prims.eq_p, "float({0} == {1})")
_template(prims.and_p, "float(({0} != 0.0) & ({1} != 0.0))")
_template(prims.or_p, "float(({0} != 0.0) | ({1} != 0.0))")
_template(prims.select_p, "select2({0} != 0.0, {2}, {1})")
_template(prims.sample_rate_p, "ma.SR")
_template(prims.unit_delay_p, "mem({0})")
# The gap decays rather than the value, so that the value settles exactly. The select2 keeps FAUST from
# adding the gap to the value before it subtracts, which would round a small gap and stall it.
_template(prims.smooth_p, "{0} + (select2({0} != {0}', 0.0, {0}' - {0}) : (+ : *(" + SMOOTHING + ")) ~ _)")
lowering.register(const_p, _const)
lowering.register(prims.control_p, _control)
lowering.register(prims.mod_p, _mod)
lowering.register(prims.pow_p, _pow)
lowering.register(prims.delay_p, _delay)
lowering.register(prims.rdtable_p, _rdtable)
lowering.register(prims.rwtable_p, _rwtable)
lowering.register(prims.feedback_p, _feedback)
lowering.register(prims.faust_expr_p, _faust_expr)
lowering.check_complete(prims.ALL_PRIMITIVES)
