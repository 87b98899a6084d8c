"""A pattern tree as the engine's JSON."""

import math
from collections.abc import Callable
from dataclasses import asdict
from fractions import Fraction
from typing import Any

from rabatz.ir import pattern as ir
from rabatz.ir.errors import PatternError
from rabatz.ir.primitive import Primitive
from rabatz.pattern import primitives as prims
from rabatz.pattern.primitives import Json, def_serialize

MOST_NODES = 100_000
DEEPEST = 256
SILENCE: Json = {"op": "Silence"}

CURVES: dict[str, Callable[[float], float]] = {
    "sine": lambda t: 0.5 + 0.5 * math.sin(math.tau * t),
    "tri": lambda t: 1 - abs(2 * t - 1),
    "ramp": lambda t: t,
    "ramp_down": lambda t: 1 - t,
    "square": lambda t: float(t < 0.5),
    "exp": lambda t: t * t,
}
"""The same shapes as the engine's automation has, by the same names."""


def serialize(tree: ir.PatternNode) -> Json:
    """Refuses, before doing the work, a tree that is too deep or too large for the engine."""
    done: dict[int, Json] = {}

    def visit(node: ir.PatternNode, depth: int) -> Json:
        if depth > DEEPEST:
            raise PatternError(f"the pattern is nested more than {DEEPEST} operators deep")
        if id(node) not in done:
            children = [visit(child, depth + 1) for child in node.children]
            try:
                done[id(node)] = prims.serialize_rules.lookup(node.primitive)(node.params, children)
            except (LookupError, AttributeError, TypeError, ZeroDivisionError):
                raise PatternError(f"malformed pattern node {node.primitive.name!r}") from None
        return done[id(node)]

    result = visit(tree, 1)
    _check_size(result)
    return result


def children_of(node: Json) -> list[Json]:
    return node.get("children") or [node[key] for key in ("transform", "child") if key in node]


def _check_size(root: Json) -> None:
    """Shared parts are written out once for each use, so a few doublings can ask for gigabytes."""
    pending, seen = [(root, 1)], 1
    while pending:
        node, depth = pending.pop()
        children = children_of(node)
        seen += len(children)
        if seen > MOST_NODES:
            raise PatternError(
                f"the pattern has more than {MOST_NODES:,} parts; fast() repeats without copying"
            )
        if depth > DEEPEST:
            raise PatternError(f"the pattern is nested more than {DEEPEST} operators deep")
        pending += [(child, depth + 1) for child in children]


def pair(value: Fraction | int) -> list[int]:
    return [value.numerator, value.denominator]


def _fields(value: Any) -> Json:
    """A value's fields, without those that the engine would assume."""
    fields = {key: v for key, v in asdict(value).items() if v not in (None, ()) and (key, v) != ("legato", 1)}
    return fields | {"controls": dict(fields["controls"])} if "controls" in fields else fields


def _atom(params: ir.AtomParams, _: object) -> Json:
    value = {"type": type(params.value).__name__, **_fields(params.value)}
    if isinstance(params.value, ir.Osc):
        value["args"] = [
            {{int: "Int", float: "Float", str: "Str"}[type(arg)]: arg} for arg in params.value.args
        ]
    return {"op": "Atom", "value": value}


def _shape(params: ir.ShapeParams, _: object) -> Json:
    curve, steps = CURVES[params.shape], min(params.steps, MOST_NODES)
    values = (params.lo + (params.hi - params.lo) * curve(i / steps) for i in range(steps))
    value = {"type": "Control", "label": params.label}
    return {"op": "Cat", "children": [{"op": "Atom", "value": value | {"value": v}} for v in values]}


def _mask(params: ir.MaskParams, children: list[Json]) -> Json:
    """Built from Every: slowed until a step lasts a cycle, the pattern is switched step by step."""
    count = len(params.steps)
    shut = [i for i, is_open in enumerate(params.steps) if not is_open]
    rate = pair(Fraction(count, params.cycles))
    slowed = {"op": "Slow", "factor": rate, "child": children[0]}

    def moved(by: int, child: Json) -> Json:
        return {"op": "Late" if by > 0 else "Early", "offset": pair(abs(by)), "child": child} if by else child

    def every(first: Json, others: Json) -> Json:
        return {"op": "Every", "n": count, "transform": first, "child": others}

    def without(steps: list[int], child: Json) -> Json:
        origin = 0
        for step in steps:
            child, origin = every(SILENCE, moved(origin - step, child)), step
        return moved(origin, child)

    if len(shut) == count:
        return SILENCE
    # Shutting a step nests the pattern deeper, and opening one copies it. Take whichever is needed less.
    if len(shut) <= min(32, 8 * (count - len(shut))):
        masked = without(shut, slowed)
    else:
        opened = (i for i, is_open in enumerate(params.steps) if is_open)
        masked = {"op": "Stack", "children": [moved(i, every(moved(-i, slowed), SILENCE)) for i in opened]}
    return {"op": "Fast", "factor": rate, "child": masked}


def _of_many(prim: Primitive) -> None:
    def_serialize(prim, lambda _, children: {"op": prim.name.title(), "children": children})


def _of_one(prim: Primitive, **constants: str) -> None:
    def rule(params: Any, children: list[Json]) -> Json:
        fields = {} if params is None else asdict(params)
        exact = {key: pair(v) if isinstance(v, Fraction) else v for key, v in fields.items()}
        return {"op": prim.name.title(), **constants, **exact, "child": children[0]}

    def_serialize(prim, rule)


for _prim in (prims.cat_p, prims.alt_p, prims.stack_p):
    _of_many(_prim)
for _prim in (
    prims.fast_p,
    prims.slow_p,
    prims.early_p,
    prims.late_p,
    prims.rev_p,
    prims.freeze_p,
    prims.euclid_p,
    prims.degrade_p,
):
    _of_one(_prim)
_of_one(prims.warp_p, kind="swing")
def_serialize(
    prims.every_p, lambda params, both: {"op": "Every", "n": params.n, "transform": both[0], "child": both[1]}
)
def_serialize(prims.silence_p, lambda *_: SILENCE)
def_serialize(prims.mini_p, lambda params, _: {"op": "Mini", **_fields(params)})
def_serialize(prims.atom_p, _atom)
def_serialize(prims.shape_p, _shape)
def_serialize(prims.mask_p, _mask)
prims.serialize_rules.check_complete(prims.ALL_PRIMITIVES)
