"""The engine's JSON as a pattern tree, whichever client wrote it."""

from dataclasses import fields
from fractions import Fraction
from typing import Any

from rabatz.ir import pattern as ir
from rabatz.ir.errors import PatternError
from rabatz.ir.primitive import Primitive
from rabatz.pattern.primitives import ALL_PRIMITIVES, Json, shape_p
from rabatz.pattern.serialize import CURVES, children_of
from rabatz.pattern.shapes import STEPS_A_BAR

_VALUES = {kind.__name__: kind for kind in (ir.Control, ir.Play, ir.Note, ir.Cc, ir.Osc)}
_PARAMS = {
    "Mini": ir.MiniParams,
    "Fast": ir.FactorParams,
    "Slow": ir.FactorParams,
    "Early": ir.OffsetParams,
    "Late": ir.OffsetParams,
    "Every": ir.EveryParams,
    "Euclid": ir.EuclidParams,
    "Degrade": ir.DegradeParams,
    "Warp": ir.SwingParams,
}


def deserialize(node: Json) -> ir.PatternNode:
    primitive, params = Primitive(node["op"].lower()), None
    if primitive not in ALL_PRIMITIVES:
        raise PatternError(f"the engine plays an operator that this client does not know: {node['op']}")
    if node["op"] == "Cat" and (shape := _recognize_shape(node["children"])):
        return ir.PatternNode(shape_p, (), shape)
    if node["op"] == "Atom":
        params = ir.AtomParams(_build(_VALUES[node["value"]["type"]], node["value"]))
    elif node["op"] in _PARAMS:
        params = _build(_PARAMS[node["op"]], node)
    return ir.PatternNode(primitive, tuple(map(deserialize, children_of(node))), params)


def _recognize_shape(steps: list[Json]) -> ir.ShapeParams | None:
    """A shape reaches the engine as many plain values, and should read as a shape again."""
    atoms = [step.get("value", {}) for step in steps]
    if len(atoms) < STEPS_A_BAR or any(
        (a.get("type"), a.get("label")) != ("Control", atoms[0].get("label")) for a in atoms
    ):
        return None
    values, fits = [atom["value"] for atom in atoms], []
    for name, curve in CURVES.items():
        heights = [curve(i / len(values)) for i in range(len(values))]
        low, high = heights.index(min(heights)), heights.index(max(heights))
        span = (values[high] - values[low]) / (heights[high] - heights[low])
        lo = values[low] - span * heights[low]
        if all(abs(lo + span * h - v) <= 1e-9 * abs(span) for h, v in zip(heights, values, strict=True)):
            fits.append(
                ir.ShapeParams(name, round(lo, 9), round(lo + span, 9), len(values), atoms[0]["label"])
            )
    return min(fits, key=lambda shape: shape.lo > shape.hi, default=None)


def _build(kind: type, data: Json) -> Any:
    return kind(
        **{f.name: _field(f.name, data[f.name]) for f in fields(kind) if data.get(f.name) is not None}
    )


def _field(name: str, value: Any) -> Any:
    if name in ("factor", "offset"):
        return Fraction(*value) if isinstance(value, list) else Fraction(value)
    if name == "controls":
        return tuple(sorted(value.items()))
    if name == "args":
        return tuple(float(v) if tag == "Float" else v for arg in value for tag, v in arg.items())
    return value
