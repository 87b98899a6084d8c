"""What a function under `@kr.module` is given: it records a module instead of playing."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from rabatz.handle import Handle, Name, name_of
from rabatz.ir import module as ir
from rabatz.ir.errors import ControlError, GraphError, ModuleError
from rabatz.ir.module import OUTPUT, ModuleIr
from rabatz.ir.numbers import number, whole
from rabatz.ir.pattern import FactorParams, ShapeParams
from rabatz.live.patch import within
from rabatz.live.paths import check_name
from rabatz.live.sources import Source, normalize
from rabatz.pattern.pattern import Pattern, PatternLike, as_pattern
from rabatz.pattern.primitives import slow_p


class ModuleProxy:
    """Its methods mean what they mean on `kr`. Names are relative to the module."""

    __slots__ = ("_ir", "_nodes", "_patterns", "master", "meter", "tempo")

    def __init__(self) -> None:
        self.tempo: float | None = None
        self.meter: float | None = None
        self.master: float | None = None
        self._ir = ModuleIr()
        self._nodes: dict[str, ir.NodeDef] = {}
        self._patterns: dict[str, ir.PatternDef] = {}

    @property
    def out(self) -> Handle[ModuleProxy]:
        return self[OUTPUT]

    def __getitem__(self, name: str) -> Handle[ModuleProxy]:
        return Handle(self, name)

    def node(
        self,
        name: str,
        source: Source | None = None,
        *,
        gain: float | None = None,
        voices: int | None = None,
        **controls: float,
    ) -> Handle[ModuleProxy]:
        self._nodes[name] = node_def(
            name, check_name(name).rpartition("/")[2] if source is None else source, gain, voices
        )
        for control, value in controls.items():
            self.set(f"{name}/{control}", value)
        return self[name]

    def sub(self, prefix: str, module: ModuleIr) -> Handle[ModuleProxy]:
        """Includes another module as the group `prefix`."""
        if not isinstance(module, ModuleIr):
            raise ModuleError(f"sub takes a name and a module, not {module!r:.40}")
        self._ir = replace(self._ir, sub_modules=(*self._ir.sub_modules, (check_name(prefix), module)))
        return self[prefix]

    def inputs(self, *nodes: Name) -> None:
        """Declares the nodes that `x >> module` feeds."""
        self._ir = replace(self._ir, inputs=self._ports(nodes, "inputs"))

    def outputs(self, *nodes: Name) -> None:
        """Declares the nodes that `module >> x` takes its sound from."""
        self._ir = replace(self._ir, outputs=self._ports(nodes, "outputs"))

    def connect(
        self, source: Name, target: Name, level: float = 1.0, *, send: bool = False, port: str = "in"
    ) -> None:
        route = ir.RouteDef(
            name_of(source), name_of(target), number(level, "a level", GraphError), port, send
        )
        sources, targets = self._ports((source,), "outputs"), self._ports((target,), "inputs")
        routes = (replace(route, source=s, target=t) for s in sources for t in targets)
        self._ir = replace(self._ir, routing=(*self._ir.routing, *routes))

    def play(self, target: Name, pattern: PatternLike) -> None:
        self._patterns[name_of(target)] = ir.PatternDef(name_of(target), as_pattern(pattern).node)

    def hush(self, *names: Name) -> None:
        for name in map(name_of, names or (OUTPUT,)):
            self._patterns = {path: p for path, p in self._patterns.items() if not within(path, name)}

    def set(self, path: Name, value: float) -> None:
        setting = ir.ControlDef(name_of(path), number(value, name_of(path), ControlError))
        self._ir = replace(self._ir, controls=(*self._ir.controls, setting))

    def mod(self, path: Name, shape: Pattern, bars: float = 1.0) -> None:
        self._ir = replace(self._ir, automations=(*self._ir.automations, automation_def(path, shape, bars)))

    def mute(self, *names: Name) -> None:
        self._ir = replace(self._ir, muted=(*self._ir.muted, *(ir.MutedDef(name_of(name)) for name in names)))

    def _ports(self, names: tuple[Name, ...], side: str) -> tuple[str, ...]:
        """A sub-module stands for the ports that it declares."""
        declared = {prefix: getattr(child, side) for prefix, child in self._ir.sub_modules}
        return tuple(
            port
            for name in map(name_of, names)
            for port in ([f"{name}/{inner}" for inner in declared.get(name) or ()] or [name])
        )


def trace_module(function: Callable[[ModuleProxy], object]) -> ModuleIr:
    proxy = ModuleProxy()
    function(proxy)
    module = replace(
        proxy._ir,
        nodes=tuple(proxy._nodes.values()),
        patterns=tuple(proxy._patterns.values()),
        tempo=proxy.tempo,
        meter=proxy.meter,
        master=proxy.master,
    )
    ir.flatten(module)  # a bad port is reported where it was written
    return module


def node_def(name: str, source: Source, gain: float | None, voices: int | None) -> ir.NodeDef:
    gain = None if gain is None else number(gain, "gain", ControlError)
    voices = None if voices is None else whole(voices, "voices", GraphError, 0, 1024)
    return ir.NodeDef(check_name(name), normalize(source), gain, voices)


def automation_def(path: Name, shape: Pattern, bars: float) -> ir.AutomationDef:
    tree, bars = shape.node if isinstance(shape, Pattern) else None, number(bars, "bars", ControlError)
    while tree and isinstance(tree.params, FactorParams):  # over() and fast() change its period
        bars *= tree.params.factor if tree.primitive == slow_p else 1 / tree.params.factor
        tree = tree.children[0]
    params = tree.params if tree else None
    if not isinstance(params, ShapeParams):
        raise ControlError(
            'mod takes a plain shape and its bars: kr.mod("bass/cutoff", krp.sine(200, 2000), bars=4)'
        )
    return ir.AutomationDef(name_of(path), params.shape, params.lo, params.hi, bars)
