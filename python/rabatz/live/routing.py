"""Connections. A node plays to the output until it is put through another node."""

from collections.abc import Iterable

from rabatz.ir.errors import GraphError
from rabatz.ir.module import OUTPUT, RouteDef
from rabatz.ir.numbers import number
from rabatz.live.change import Change
from rabatz.live.levels import outlets
from rabatz.live.patch import Patch, Route, within
from rabatz.live.paths import LOUDEST, members


def connect(change: Change, wanted: RouteDef) -> None:
    patch, level = change.patch, number(wanted.level, "a connection's level", GraphError, 0, LOUDEST)
    targets = _targets(change, wanted.target)
    for source in _sources(patch, wanted.source, wanted.target):
        for target in targets:
            route = Route(source, target, wanted.port)
            if target == OUTPUT and level == 0:
                patch.routes.pop(route, None)
                continue
            was_insert = patch.routes.get(route) == 1
            patch.routes[route] = level
            if target != OUTPUT and not wanted.send:
                patch.routes.pop(Route(source, OUTPUT), None)
            elif target != OUTPUT and was_insert:
                restore_output(patch, source, ignoring=route)


def disconnect(change: Change, source: str, target: str | None) -> None:
    """With no target, the source goes back to playing to the output alone."""
    patch = change.patch
    sources = set(_sources(patch, source, target))
    targets = set(patch.nodes) - set(patch.members(source) if source not in patch.nodes else ())
    if target is not None:
        targets = {OUTPUT} if target == OUTPUT else set(members(patch, target))
    routes = [route for route in patch.routes if route.source in sources and route.target in targets]
    cut(patch, routes)
    for name in sources if target is None else ():
        restore_output(patch, name)


def cut(patch: Patch, routes: Iterable[Route]) -> None:
    freed = [route.source for route in routes if patch.routes.pop(route) == 1 and route.target != OUTPUT]
    for name in freed:
        if name in patch.nodes:
            restore_output(patch, name)


def restore_output(patch: Patch, name: str, ignoring: Route | None = None) -> None:
    """Connects a node that is put through no other. A microphone is left alone, since it might howl."""
    heard = any(
        route != ignoring and (level == 1 or route.target == OUTPUT)
        for route, level in patch.routes_from(name).items()
    )
    if not heard and patch.nodes[name].type_id != "adc_input":
        patch.routes[Route(name, OUTPUT)] = 1.0


def _sources(patch: Patch, name: str, target: str | None) -> list[str]:
    if name == OUTPUT:
        raise GraphError("nothing comes after the output")
    if name in patch.nodes:
        return [name]
    members(patch, name)
    if target is not None and within(target, name):  # a group's own bus, as in drums >> drums/bus
        downstream = {route.target for route in patch.routes_from(target)}
        feeding = [
            route.source for route in patch.routes if route.target == target and within(route.source, name)
        ]
        return [
            node
            for node in dict.fromkeys(outlets(patch, name) + feeding)
            if node != target and node not in downstream
        ]
    return outlets(patch, name)


def _targets(change: Change, name: str) -> list[str]:
    patch = change.patch
    if name == OUTPUT:
        return [OUTPUT]
    if name not in patch.nodes and (
        declared := [n for n in patch.mix.inputs.get(name, ()) if n in patch.nodes]
    ):
        return declared
    candidates = [name] if name in patch.nodes else members(patch, name)
    effects = [node for node in candidates if change.describe(patch.nodes[node].type_id)["inputs"]]
    if not effects:
        raise GraphError(
            f"{name} has no audio input; an effect is a function with a parameter: def effect(x)"
        )
    if len(effects) > 1:
        raise GraphError(f"the group {name} declares no inputs; connect to one of {', '.join(effects)}")
    return effects
