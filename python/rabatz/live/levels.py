"""What mute, solo and the gains of groups come to, for each node."""

from collections import defaultdict

from rabatz.ir.module import OUTPUT
from rabatz.live.patch import Patch, within


def mute_levels(patch: Patch) -> dict[str, float]:
    soloed = {node for name in patch.mix.soloed for node in patch.members(name)}
    heard = set(patch.nodes)
    if soloed:  # with what feeds them, and what they feed
        forward = [(route.source, route.target) for route in patch.routes]
        heard = _reach(soloed, forward) | _reach(soloed, [(b, a) for a, b in forward])
    heard -= set(patch.mix.muted) - soloed
    levels = {name: float(name in heard) for name in patch.nodes}
    for group, gain in patch.mix.group_gains.items():
        for name in outlets(patch, group):
            levels[name] = min(levels[name] * gain, 4.0)
    return levels


def outlets(patch: Patch, group: str) -> list[str]:
    """The nodes by which a group's sound leaves it."""
    if declared := [name for name in patch.mix.outputs.get(group, ()) if name in patch.nodes]:
        return declared
    if group == OUTPUT:
        return list({route.source: None for route in patch.routes if route.target == OUTPUT})
    inserted = {r.source for r, level in patch.routes.items() if level == 1 and within(r.target, group)}
    direct = {route.source for route in patch.routes if route.target == OUTPUT}
    return [name for name in patch.members(group) if name in direct or name not in inserted]


def _reach(start: set[str], edges: list[tuple[str, str]]) -> set[str]:
    following = defaultdict(list)
    for source, target in edges:
        following[source].append(target)
    reached, pending = set(start), list(start)
    while pending:
        fresh = set(following[pending.pop()]) - reached
        reached |= fresh
        pending += fresh
    return reached
