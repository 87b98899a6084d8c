"""The graph commands that turn one patch into another."""

from itertools import pairwise

from rabatz.client.engine import Json
from rabatz.ir.module import OUTPUT
from rabatz.live.patch import FADER, MUTE, Patch

Wire = tuple[str, str, str, str]
_WIRE_FIELDS = ("from_node", "from_port", "to_node", "to_port")


def graph_commands(before: Patch, after: Patch) -> list[Json]:
    old, new = _nodes(before), _nodes(after)
    kept = {name for name, node in old.items() if name in new and _kind(node) == _kind(new[name])}
    # Removing a node takes its connections with it.
    old_wires = {wire: gain for wire, gain in _wires(before).items() if wire[0] in kept and wire[2] in kept}
    new_wires = _wires(after)

    def ends(wire: Wire) -> Json:
        return dict(zip(_WIRE_FIELDS, wire, strict=True))

    return [
        *({"type": "disconnect", **ends(wire)} for wire in old_wires if wire not in new_wires),
        *({"type": "remove_node", "id": name} for name in old if name not in kept),
        *({"type": "add_node", "id": name, **node} for name, node in new.items() if name not in kept),
        *(
            {"type": "connect", **ends(w), "gain": gain}
            for w, gain in new_wires.items()
            if old_wires.get(w) != gain
        ),
    ]


def _kind(node: Json) -> tuple[object, object]:
    return node["type_id"], node.get("voices")


def _nodes(patch: Patch) -> dict[str, Json]:
    nodes: dict[str, Json] = {patch.dac: {"type_id": "dac"}} if patch.dac else {}
    for name, strip in patch.nodes.items():
        nodes[name] = {"type_id": strip.type_id, "controls": strip.controls}
        if strip.voices:
            nodes[name]["voices"] = strip.voices
        if strip.has_fader:
            nodes[name + FADER] = {"type_id": "gain", "controls": {"gain": strip.gain}}
            nodes[name + MUTE] = {"type_id": "gain", "controls": {"gain": strip.mute_level}}
    return nodes


def _wires(patch: Patch) -> dict[Wire, float]:
    wires: dict[Wire, float] = {}
    for name, strip in patch.nodes.items():
        if strip.has_fader:
            wires.update(((a, "out", b, "in"), 1.0) for a, b in pairwise((name, name + FADER, name + MUTE)))
    for route, level in patch.routes.items():
        source = route.source + MUTE if patch.nodes[route.source].has_fader else route.source
        target = patch.dac if patch.dac and route.target == OUTPUT else route.target
        wires[source, route.source_port, target, route.port] = level
    return wires
