"""From the playing set to a ModuleIr, and back."""

from collections import defaultdict
from dataclasses import replace

from rabatz.client.engine import Json
from rabatz.ir import module as ir
from rabatz.ir.errors import ModuleError, RabatzError
from rabatz.ir.module import OUTPUT, ModuleIr
from rabatz.ir.pattern import PatternNode, map_targets
from rabatz.live import drivers, nodes, routing, transport
from rabatz.live.change import Change
from rabatz.live.patch import Patch, Route, within
from rabatz.live.paths import check_name, members
from rabatz.pattern.binding import unbind_pattern
from rabatz.pattern.deserialize import deserialize
from rabatz.pattern.pattern import Pattern


def session_messages(change: Change) -> list[Json]:
    messages = change.engine.request({"type": "get_session"})["messages"]
    return [inner for m in messages for inner in (m["commands"] if m.get("cmd") == "Batch" else [m])]


def playing_patterns(change: Change, messages: list[Json]) -> dict[str, PatternNode]:
    patterns = {}
    for message in messages:
        if message.get("cmd") in ("SetPattern", "SetPatternFromZero"):
            slot, tree = message["slot"], deserialize(message["pattern"])
            if origin := message.get("origin"):  # it was started from zero, and must keep that phase
                tree = Pattern(tree).shift(origin).node
            try:
                patterns[slot] = unbind_pattern(tree, drivers.target_of(change, slot))
            except RabatzError:  # a slot that is named after no node keeps its own targets
                patterns[slot] = tree
    return patterns


def capture(change: Change, group: str | None) -> ModuleIr:
    """The whole set, or one group with its name taken off."""
    patch, scope = change.patch, group or OUTPUT
    if group in patch.nodes:
        raise ModuleError(f"{group} is a node; capture takes a group, such as drums for drums/kick")
    names = members(patch, scope)

    def local(name: str) -> str:
        return name.removeprefix(f"{group}/") if group else name

    def ports(declared: dict[str, list[str]]) -> tuple[str, ...] | None:
        return tuple(local(n) for n in declared[scope] if n in patch.nodes) if scope in declared else None

    messages, sources = session_messages(change), nodes.stored_sources(change.engine)
    patterns = {
        slot: tree for slot, tree in playing_patterns(change, messages).items() if within(slot, scope)
    }
    automations = [
        ir.AutomationDef(
            local(m["label"]), m["shape"], m["lo"], m["hi"], m["period_secs"] / patch.bar_seconds
        )
        for m in messages
        if m.get("type") == "set_automation"
        and not m.get("one_shot")
        and m["shape"] in drivers.SHAPES
        and within(m["label"], scope)
    ]
    values = {f"{name}/{c}": value for name in names for c, value in _settings(change, name).items()}
    values |= {
        name: gain for name, gain in patch.mix.group_gains.items() if within(name, scope) and name != group
    }
    strips = {name: patch.nodes[name] for name in names}
    module = ModuleIr(
        nodes=tuple(
            ir.NodeDef(
                local(n),
                sources.get(n, s.type_id) if s.type_id == nodes.own_type(n) else s.type_id,
                s.gain,
                s.voices,
            )
            for n, s in strips.items()
        ),
        routing=tuple(
            replace(r, source=local(r.source), target=local(r.target)) for r in _routes(patch, names)
        ),
        patterns=tuple(
            ir.PatternDef(local(slot), map_targets(tree, lambda n: n and local(n), lambda n: n and local(n)))
            for slot, tree in patterns.items()
        ),
        controls=tuple(ir.ControlDef(local(path), value) for path, value in values.items()),
        muted=tuple(ir.MutedDef(local(name)) for name in patch.mix.muted if name in strips),
        automations=tuple(automations),
        inputs=ports(patch.mix.inputs),
        outputs=ports(patch.mix.outputs),
    )
    tempo, meter, master = (patch.transport[key] for key in ("bpm", "meter", "master"))
    return module if group else replace(module, tempo=tempo, meter=meter, master=master)


def _settings(change: Change, node: str) -> dict[str, float]:
    """The controls that were moved, without those that notes move."""
    known = change.controls(node)
    played = ("gate", "freq") if "gate" in known and node in change.patch.slots else ()
    values = change.patch.nodes[node].controls
    return {c: v for c, v in values.items() if c in known and c not in played and v != known[c]["default"]}


def _routes(patch: Patch, names: list[str]) -> list[ir.RouteDef]:
    """The fewest routes that, applied in order to new nodes, give these nodes' connections."""
    leaving: dict[str, dict[Route, float]] = defaultdict(dict)
    for route, level in patch.routes.items():
        leaving[route.source][route] = level
    inside, result = set(names), []
    for name in names:
        direct = leaving[name].pop(Route(name, OUTPUT), 0.0)
        kept = {
            route: level
            for route, level in leaving[name].items()
            if route.target in inside or route.target == OUTPUT
        }
        if not direct and len(kept) < len(leaving[name]):  # it played through a node that stays behind
            direct = 1.0
        result += [
            ir.RouteDef(name, r.target, level, r.port, send=bool(direct) or level != 1)
            for r, level in kept.items()
        ]
        inserted = not direct and any(level == 1 and r.target != OUTPUT for r, level in kept.items())
        if not inserted and direct != (patch.nodes[name].type_id != "adc_input"):
            result.append(ir.RouteDef(name, OUTPUT, direct))
    return result


def instantiate(change: Change, module: ModuleIr, prefix: str | None, exclusive: bool) -> None:
    """With `exclusive`, the module replaces all that the prefix covers, or else the whole set."""
    if not isinstance(module, ModuleIr):
        raise ModuleError(
            f"expected a module, from @kr.module, kr.capture or ModuleIr.from_dict, not {module!r:.40}"
        )
    patch, scope = change.patch, OUTPUT if prefix is None else check_name(prefix)
    if prefix is not None:
        module = replace(ir.prefix_ir(module, prefix), tempo=None, meter=None, master=None)
    flat = ir.flatten(module)
    names = {node.name for node in flat.nodes}
    transport.set_transport(change, flat.tempo, flat.meter, flat.master)
    moving = patch.slots | patch.automations
    if exclusive:
        _make_room(change, scope, names)
    for route in [route for route in patch.routes if route.source in names]:
        if route.target in names or route.target == OUTPUT:
            del patch.routes[route]

    for node in flat.nodes:
        nodes.put_node(change, replace(node, voices=node.voices or 0))
        routing.restore_output(patch, node.name)
        for control in _settings(change, node.name) if exclusive else ():
            drivers.set_value(
                change, f"{node.name}/{control}", change.controls(node.name)[control]["default"]
            )
    _declare_ports(patch, scope, module)
    rerouted = {
        r.source
        for r, level in patch.routes.items()
        if level == 1 and r.target not in names and r.target != OUTPUT
    }
    for wanted in flat.routing:
        if wanted.target != OUTPUT or wanted.source not in rerouted:
            routing.connect(change, wanted)
    for setting in flat.controls:
        if setting.path != OUTPUT or prefix is None:
            drivers.set_value(change, setting.path, setting.value)
    for playing in flat.patterns:
        drivers.play(change, playing.target, playing.pattern)
    for automation in flat.automations:
        drivers.modulate(change, automation)
    for label in moving & (
        patch.slots | patch.automations
    ):  # it goes on moving, with no jump to a stored value
        change.values.pop(label, None)
    muted = {name for muted in flat.muted for name in members(patch, muted.name)}
    patch.mix.muted = sorted(set(patch.mix.muted) - names | muted)


def _make_room(change: Change, scope: str, staying: set[str]) -> None:
    patch = change.patch
    for name in staying & patch.slots & patch.nodes.keys():  # what its notes left behind is no setting
        patch.nodes[name].controls = _settings(change, name)
    if scope == OUTPUT or patch.members(scope):
        drivers.hush(change, scope)
    nodes.remove_exactly(change, set(patch.members(scope)) - staying - {scope})
    patch.mix.group_gains = {
        g: gain for g, gain in patch.mix.group_gains.items() if not within(g, scope) or g == scope != OUTPUT
    }
    if scope == OUTPUT:
        patch.mix.soloed = []


def _declare_ports(patch: Patch, group: str, module: ModuleIr) -> None:
    """Takes a module whose names already have their prefix."""
    for table, declared in ((patch.mix.inputs, module.inputs), (patch.mix.outputs, module.outputs)):
        table.pop(group, None)
        if declared is not None and group != OUTPUT:
            table[group] = list(declared)
    for prefix, child in module.sub_modules:
        _declare_ports(patch, prefix, ir.prefix_ir(child, prefix))
