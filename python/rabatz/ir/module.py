"""The module IR: nodes, routes, patterns and settings as one frozen value."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from rabatz.ir import codec
from rabatz.ir.errors import ModuleError, suggest
from rabatz.ir.pattern import PatternNode, map_targets
from rabatz.ir.signal import DspGraph

OUTPUT = "out"
"""The name of the speakers, in every module."""


@dataclass(frozen=True, slots=True)
class NodeDef:
    """A text `source` is a type id, FAUST, or a gen-dsp graph in JSON. None leaves a setting as it is."""

    name: str
    source: DspGraph | str
    gain: float | None = None
    voices: int | None = None


@dataclass(frozen=True, slots=True)
class RouteDef:
    """Routes apply in order. One that is no `send` takes its source off the output, as does a route
    to the output at level 0."""

    source: str
    target: str
    level: float = 1.0
    port: str = "in"
    send: bool = False


@dataclass(frozen=True, slots=True)
class PatternDef:
    target: str
    pattern: PatternNode


@dataclass(frozen=True, slots=True)
class ControlDef:
    path: str
    value: float


@dataclass(frozen=True, slots=True)
class MutedDef:
    name: str


@dataclass(frozen=True, slots=True)
class AutomationDef:
    path: str
    shape: str
    lo: float
    hi: float
    bars: float = 1.0


@dataclass(frozen=True, slots=True)
class ModuleIr:
    """`inputs` and `outputs` name nodes; None leaves them undeclared."""

    nodes: tuple[NodeDef, ...] = ()
    routing: tuple[RouteDef, ...] = ()
    patterns: tuple[PatternDef, ...] = ()
    controls: tuple[ControlDef, ...] = ()
    muted: tuple[MutedDef, ...] = ()
    automations: tuple[AutomationDef, ...] = ()
    tempo: float | None = None
    meter: float | None = None
    master: float | None = None
    sub_modules: tuple[tuple[str, ModuleIr], ...] = ()
    inputs: tuple[str, ...] | None = None
    outputs: tuple[str, ...] | None = None

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON data, with its format version."""
        return codec.dump(self)

    @staticmethod
    def from_dict(data: object) -> ModuleIr:
        """The inverse of `to_dict`. It runs no code, and names the place of any fault."""
        return codec.load(ModuleIr, data)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        names = [node.name for node in self.nodes] + [f"{prefix}/…" for prefix, _ in self.sub_modules]
        ports = "".join(
            f"; {side} {', '.join(declared)}"
            for side, declared in (("inputs", self.inputs), ("outputs", self.outputs))
            if declared
        )
        printer.text(f"<module of {', '.join(names) or 'no nodes'}{ports}>")


def prefix_ir(ir: ModuleIr, prefix: str) -> ModuleIr:
    """The module with `prefix/` before every name of a node."""

    def inside(name: str) -> str:
        return name if name == OUTPUT else f"{prefix}/{name}"

    def ports(names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        return None if names is None else tuple(map(inside, names))

    def retarget(tree: PatternNode) -> PatternNode:
        return map_targets(
            tree,
            node=lambda name: name and inside(name),
            label=lambda label: inside(label) if label and "/" in label else label,
        )

    return replace(
        ir,
        nodes=tuple(replace(node, name=inside(node.name)) for node in ir.nodes),
        routing=tuple(replace(r, source=inside(r.source), target=inside(r.target)) for r in ir.routing),
        patterns=tuple(PatternDef(inside(p.target), retarget(p.pattern)) for p in ir.patterns),
        controls=tuple(replace(control, path=inside(control.path)) for control in ir.controls),
        muted=tuple(MutedDef(inside(muted.name)) for muted in ir.muted),
        automations=tuple(replace(a, path=inside(a.path)) for a in ir.automations),
        sub_modules=tuple((inside(name), child) for name, child in ir.sub_modules),
        inputs=ports(ir.inputs),
        outputs=ports(ir.outputs),
    )


def flatten(ir: ModuleIr) -> ModuleIr:
    """One module with no sub-modules. The parent's transport stands, and its settings apply last."""
    children = [flatten(prefix_ir(child, prefix)) for prefix, child in ir.sub_modules]
    parts = [*children, ir]
    flat = replace(
        ir,
        nodes=tuple(node for part in (ir, *children) for node in part.nodes),
        routing=tuple(route for part in parts for route in part.routing),
        patterns=tuple(pattern for part in parts for pattern in part.patterns),
        controls=tuple(control for part in parts for control in part.controls),
        muted=tuple(muted for part in parts for muted in part.muted),
        automations=tuple(automation for part in parts for automation in part.automations),
        sub_modules=(),
    )
    names = Counter(node.name for node in flat.nodes)
    for name, uses in names.items():
        if uses > 1:
            raise ModuleError(f"the module has {uses} nodes named {name!r}")
    for side, declared in (("input", ir.inputs), ("output", ir.outputs)):
        for name in declared or ():
            if name not in names:
                raise ModuleError(f"the module's {side} {name!r} is none of its nodes{suggest(name, names)}")
    return flat
