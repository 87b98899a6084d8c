"""The set, and its nodes, as text."""

import shutil

from rabatz.client.engine import Json
from rabatz.ir.module import OUTPUT
from rabatz.ir.pattern import MiniParams, PatternNode
from rabatz.live import drivers
from rabatz.live.change import Change
from rabatz.live.levels import mute_levels
from rabatz.live.modules import playing_patterns, session_messages
from rabatz.live.patch import FADER, MUTE, Patch, within
from rabatz.pattern.summary import WIDEST, summarize


def describe_set(change: Change, status: Json) -> str:
    transport, audio = change.patch.transport, status["audio"]
    sound = "no sound device" if audio["backend"] == "null" else audio["backend"]
    head = (
        f"{transport['bpm']:g} BPM, {transport['meter']:g} beats, bar {int(transport['cycle']) + 1}, "
        f"master {transport['master']:g} │ {sound}, load {audio['load']:.0%}, peak {max(audio['peak']):.2f}"
    )
    lines = [head, describe_nodes(change, OUTPUT)]
    if status.get("recording"):
        lines.append(f"recording to {status['recording']}")
    return "\n".join(lines + [f"problem: {problem}" for problem in status["problems"]])


def describe_nodes(change: Change, group: str) -> str:
    """A line for each node, and below it one for whatever moves each of its controls."""
    patch, levels = change.patch, mute_levels(change.patch)
    moving = {name: text for name, text in _movers(change).items() if within(name, group)}
    rows = [_row(patch, name, levels[name]) for name in patch.members(group)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    columns = shutil.get_terminal_size((WIDEST, 0)).columns
    is_narrow = sum(widths) + 2 * len(widths) + 24 > columns
    lines = []
    for row in rows:
        name = row[0]
        lines.append("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)))
        if name in moving and is_narrow:
            lines.append(f"    @ {moving.pop(name)}")
        elif name in moving:
            lines[-1] += f"  @ {moving.pop(name)}"
        own = [k for k in moving if k not in patch.nodes and k.rpartition("/")[0] in (name, name + FADER)]
        lines += [f"    {label.rpartition('/')[2]} @ {moving.pop(label)}" for label in own]
    lines += [f"{slot} @ {text}" for slot, text in moving.items()]
    lines = [line if len(line) <= columns else line[: columns - 1] + "…" for line in map(str.rstrip, lines)]
    lines += [f"{name}: gain {gain:g}" for name, gain in patch.mix.group_gains.items() if within(name, group)]
    return "\n".join(lines) or "no nodes yet"


def describe_controls(change: Change, node: str) -> str:
    known = {name: spec for name, spec in change.controls(node).items() if name != "gate"}
    width = max(map(len, known), default=0)
    lines = []
    for name, spec in known.items():
        value, unit = drivers.get_value(change, f"{node}/{name}"), spec.get("unit") or ""
        lines.append(f"  {name:{width}} = {value:<8.6g} {spec['min']:g} to {spec['max']:g} {unit}".rstrip())
    return "\n".join(lines)


def _row(patch: Patch, name: str, level: float) -> tuple[str, ...]:
    strip = patch.nodes[name]
    sound = patch.sounds.get(name, {}).get("title", strip.type_id) + (
        f", {strip.voices} voices" if strip.voices else ""
    )
    targets = [
        route.target
        + ("" if route.port == "in" else f".{route.port}")
        + ("" if gain == 1 else f" {gain:.3g}")
        for route, gain in patch.routes_from(name).items()
    ]
    state = "solo" if any(within(name, s) for s in patch.mix.soloed) else "muted" if level == 0 else ""
    return name, sound, f"gain {strip.gain:.3g} {state}".rstrip(), f">> {', '.join(targets) or 'nowhere'}"


def _movers(change: Change) -> dict[str, str]:
    messages = session_messages(change)
    patterns: dict[str, PatternNode] = playing_patterns(change, messages)
    moving = {slot: _as_written(tree) for slot, tree in patterns.items()}
    for m in messages:
        if m.get("type") == "set_automation" and MUTE not in m["label"]:
            end = m["lo"] if m["shape"] == "ramp_down" else m["hi"]
            bars = m["period_secs"] / change.patch.bar_seconds
            cycling = f"mod {m['shape']}({m['lo']:g}, {m['hi']:g}) over {bars:.3g} bars"
            moving[m["label"]] = f"fade to {end:g}" if m.get("one_shot") else cycling
    return moving


def _as_written(tree: PatternNode) -> str:
    params = tree.params
    return (
        repr(params.text)
        if isinstance(params, MiniParams) and params == MiniParams(params.text)
        else summarize(tree)
    )
