"""The engine's graph as a musician sees it.

A node `bass` is three nodes in the engine: `bass` feeds `bass:fader`, which feeds `bass:mute`. The fader
can therefore be automated while the node is muted. Another client's node has neither until it needs them.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from rabatz.client.engine import Engine, Json, bar_seconds
from rabatz.ir.errors import EngineError
from rabatz.ir.module import OUTPUT

FADER, MUTE = ":fader", ":mute"
LIVE_KEYS = "python/live/"
MIX_VERSION = 1


class Route(NamedTuple):
    source: str
    target: str
    port: str = "in"
    source_port: str = "out"


@dataclass
class Strip:
    """One node. `controls` holds the values that the engine reported, or that it is about to be given."""

    type_id: str
    voices: int | None = None
    controls: dict[str, float] = field(default_factory=dict)
    gain: float = 1.0
    has_fader: bool = True
    mute_level: float = 1.0


@dataclass
class Mix:
    """What the graph itself does not say. The engine keeps it for all Python clients."""

    muted: list[str] = field(default_factory=list)
    soloed: list[str] = field(default_factory=list)
    group_gains: dict[str, float] = field(default_factory=dict)
    inputs: dict[str, list[str]] = field(default_factory=dict)
    outputs: dict[str, list[str]] = field(default_factory=dict)


@dataclass
class Patch:
    nodes: dict[str, Strip]
    routes: dict[Route, float]
    dac: str | None
    mix: Mix
    sounds: dict[str, Json]
    """For each node with a sound of its own: the `key` of its source, and a `title` for it."""
    slots: set[str]
    idle_slots: set[str]
    """Hushed, or with a first pattern that waits for its bar line."""
    automations: set[str]
    exposed: dict[str, list[str]]
    transport: Json

    @property
    def bar_seconds(self) -> float:
        return bar_seconds(self.transport)

    def members(self, name: str) -> list[str]:
        """The node of that name, and the nodes below it."""
        return [node for node in self.nodes if within(node, name)]

    def routes_from(self, source: str) -> dict[Route, float]:
        return {route: level for route, level in self.routes.items() if route.source == source}


def within(name: str, group: str) -> bool:
    """Whether a node, a control's label or a slot belongs to a node or a group. All belong to the output."""
    return group in (name, OUTPUT) or name.startswith((f"{group}/", f"{group}{FADER}/"))


def read_patch(engine: Engine, status: Json | None = None) -> Patch:
    status = status or engine.status()
    meta = engine.meta(LIVE_KEYS)
    found = {node["id"]: node for node in status["nodes"]}
    dacs = [name for name, node in found.items() if node["type_id"] == "dac"]
    dac = OUTPUT if OUTPUT in dacs else next(iter(dacs), None)
    faded = {name for name in found if name + FADER in found and name + MUTE in found}
    hidden = {name + part for name in faded for part in (FADER, MUTE)}

    nodes = {}
    for name, node in found.items():
        if name not in hidden and name not in dacs:
            strip = nodes[name] = Strip(
                node["type_id"], node.get("voices"), node["controls"], has_fader=name in faded
            )
            if strip.has_fader:
                strip.gain, strip.mute_level = (
                    found[name + part]["controls"].get("gain", 1.0) for part in (FADER, MUTE)
                )

    routes = {}
    for wire in status["connections"]:
        source, target = wire["from_node"], wire["to_node"]
        if source in hidden and source.endswith(MUTE):
            source = source.removesuffix(MUTE)
        elif source in faded or source not in nodes:
            continue
        if target == dac or target in nodes:
            route = Route(source, OUTPUT if target == dac else target, wire["to_port"], wire["from_port"])
            routes[route] = wire.get("gain", 1.0)

    return Patch(
        nodes=nodes,
        routes=routes,
        dac=dac,
        mix=_read_mix(meta.get("mix")),
        sounds={key.removeprefix("sound/"): v for key, v in meta.items() if key.startswith("sound/")},
        slots={slot["name"] for slot in status["slots"] if slot["playing"]},
        idle_slots={slot["name"] for slot in status["slots"] if not slot["playing"]},
        automations=set(status["automations"]),
        exposed=status["exposed_controls"],
        transport=status["transport"],
    )


def _read_mix(stored: Json | None) -> Mix:
    if stored is None:
        return Mix()
    if stored.get("version") != MIX_VERSION:
        raise EngineError("this set was made by a newer rabatz; upgrade to join it")
    return Mix(**{key: value for key, value in stored.items() if key != "version"})
