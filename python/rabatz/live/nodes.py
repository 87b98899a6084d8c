"""Adding, redefining and removing nodes."""

import hashlib
import json
import re

from rabatz.client.engine import Engine, Json
from rabatz.ir import codec
from rabatz.ir.errors import GraphError
from rabatz.ir.module import OUTPUT, NodeDef
from rabatz.ir.numbers import whole
from rabatz.ir.signal import DspGraph
from rabatz.live import drivers, routing
from rabatz.live.change import Change
from rabatz.live.patch import Route, Strip, within
from rabatz.live.paths import check_name, members, names_in
from rabatz.live.sources import definition

SOURCE_KEYS = "python/source/"
INSTRUMENT_GAIN = 0.5
"""Leaves room to mix. An effect starts at 1, so that inserting it keeps the level."""


def own_type(name: str) -> str:
    """Each node has a type to itself, so that defining it again swaps that node and no other."""
    return f"live.{name}"


def put_node(change: Change, node: NodeDef, title: str | None = None) -> None:
    """Makes the node, or changes only what differs. Its routes and patterns stay."""
    patch, name = change.patch, check_name(node.name)
    voices = None if node.voices is None else whole(node.voices, "voices", GraphError, 0, 1024)
    if (fields := definition(node.source)) is None:
        type_id = change.describe(str(node.source))["type_id"]
        if type_id == "dac":
            raise GraphError("the output is there already, as kr.out")
        if type_id != own_type(name):
            _forget_sound(change, name)
    else:
        type_id = _define(change, name, node.source, fields, title)

    if (strip := patch.nodes.get(name)) is None:
        is_effect = change.describe(type_id)["inputs"] > 0 or type_id == "adc_input"
        strip = patch.nodes[name] = Strip(type_id, gain=1.0 if is_effect else INSTRUMENT_GAIN)
        routing.restore_output(patch, name)
        if name in change.before.nodes:  # removed earlier in this batch, so the engine's node lives on
            drivers.set_value(change, name, strip.gain)
            change.values |= {f"{name}/{c}": spec["default"] for c, spec in change.controls(name).items()}
    elif strip.type_id != type_id:
        strip.type_id, strip.controls = type_id, {}
        drivers.forget_lost_controls(change, name)
    if voices is not None:
        strip.voices = voices or None
    if node.gain is not None:
        drivers.set_value(change, name, node.gain)


def remove(change: Change, name: str) -> None:
    """What was playing through a removed node goes straight to the output."""
    patch, gone = change.patch, set(members(change.patch, name))
    drivers.hush(change, name)
    remove_exactly(change, gone)
    if name == OUTPUT:
        patch.mix.group_gains.clear()


def remove_exactly(change: Change, gone: set[str]) -> None:
    patch, mix = change.patch, change.patch.mix
    for name in gone:
        _forget_sound(change, name)
        del patch.nodes[name]
    cut: list[Route] = [route for route in patch.routes if route.source in gone or route.target in gone]
    routing.cut(patch, cut)
    change.values = {
        k: v for k, v in change.values.items() if k.rpartition("/")[0].partition(":")[0] not in gone
    }
    left = names_in(patch) | {OUTPUT}
    mix.muted, mix.soloed = ([name for name in names if name in left] for names in (mix.muted, mix.soloed))
    for table in (mix.group_gains, mix.inputs, mix.outputs):
        for group in table.keys() - left:
            del table[group]


def stored_sources(engine: Engine, group: str = "") -> dict[str, DspGraph | str]:
    stored = engine.meta(SOURCE_KEYS + group)
    return {
        group + rest: codec.load(NodeDef, data).source
        for rest, data in stored.items()
        if not group or within(group + rest, group)
    }


def _forget_sound(change: Change, name: str) -> None:
    if change.patch.sounds.pop(name, None):
        change.meta[SOURCE_KEYS + name] = None


def _define(change: Change, name: str, source: DspGraph | str, fields: Json, title: str | None) -> str:
    patch, type_id, engine = change.patch, own_type(name), change.engine
    key = hashlib.sha256(json.dumps(fields).encode()).hexdigest()
    is_playing = name in patch.nodes and patch.nodes[name].type_id == type_id
    known = patch.sounds.get(name, {})
    title = title or ("python" if isinstance(source, DspGraph) else "FAUST" if "faust" in fields else "graph")
    if is_playing and known.get("key") == key and not _reads_files(fields):
        return type_id

    def restore() -> None:
        if name in (sources := stored_sources(engine, name)):
            engine.request({"type": "define_node", "type_id": type_id, **(definition(sources[name]) or {})})

    stored = codec.dump(NodeDef(name, source))
    old_controls = change.controls(name) if is_playing else {}
    change.undo.append(restore)  # before the request, which may be interrupted and still take effect
    try:
        engine.request({"type": "define_node", "type_id": type_id, **fields})
    except Exception:
        change.undo.pop()
        raise
    change.types.pop(type_id, None)
    patch.sounds[name] = {"key": key, "title": title}
    change.meta[SOURCE_KEYS + name] = stored
    if is_playing:
        _follow_new_controls(change, name, old_controls)
    return type_id


def _follow_new_controls(change: Change, name: str, old: dict[str, Json]) -> None:
    """Controls keep their values through a swap, but whoever edits a default wants to hear it."""
    strip, new = change.patch.nodes[name], change.controls(name)
    strip.controls = {control: value for control, value in strip.controls.items() if control in new}
    drivers.forget_lost_controls(change, name)
    for control in old.keys() & new.keys():
        if old[control]["default"] != new[control]["default"]:
            strip.controls[control] = change.values[f"{name}/{control}"] = new[control]["default"]


def _reads_files(fields: Json) -> bool:
    """Such a source may sound different although its text is the same."""
    return bool(re.search(r'\b(import|library|component)\s*\((?!"stdfaust\.lib")', fields.get("faust", "")))
