"""What moves a node: patterns, fades, modulation and plain values. A control follows the latest of them."""

import warnings
from collections import Counter

from rabatz.client.engine import Json
from rabatz.ir.errors import ControlError, GraphError, PatternError, RabatzWarning, suggest
from rabatz.ir.module import OUTPUT, AutomationDef
from rabatz.ir.numbers import number
from rabatz.ir.pattern import PatternNode
from rabatz.live.change import Change, ramp
from rabatz.live.levels import outlets
from rabatz.live.patch import MUTE, within
from rabatz.live.paths import (
    LOUDEST,
    ControlPath,
    GroupPath,
    NodePath,
    check_name,
    names_in,
    resolve_control,
    resolve_path,
)
from rabatz.pattern.binding import Target, bind_pattern, needs_target
from rabatz.pattern.serialize import CURVES, serialize

SHAPES = (*CURVES, "pulse")


def target_of(change: Change, path: str) -> Target:
    """Its name is also that of the slot."""
    found = resolve_path(change, path)
    if isinstance(found, NodePath):
        return Target(path, path, is_sampler=change.patch.nodes[path].type_id == "sampler")
    control = _single(change, found)
    return Target(control.label, label=control.label)


def control_at(change: Change, path: str) -> ControlPath:
    """A control, or a node's fader."""
    return _single(change, resolve_control(change, path))


def play(change: Change, path: str, tree: PatternNode) -> Json:
    """Returns the pattern as the engine gets it. One of MIDI or OSC alone may play under any name."""
    try:
        target = target_of(change, path)
    except GraphError:
        if needs_target(tree):
            raise
        target = Target(check_name(path))
    labels: dict[str, str] = {}

    def find_label(path: str) -> str:
        if path not in labels:
            labels[path] = control_at(change, path).label
        return labels[path]

    pattern = serialize(bind_pattern(tree, target, find_label))
    _check_events(change, target, change.engine.events(pattern, 1))
    if target.label:
        _release(change, target.label)
    change.patterns[target.name] = pattern
    change.patch.slots.add(target.name)
    return pattern


def get_value(change: Change, path: str) -> float:
    found, patch = resolve_control(change, path), change.patch
    if isinstance(found, GroupPath):
        return patch.mix.group_gains.get(found.name, 1.0)
    strip = patch.nodes[found.node]
    return strip.gain if found.control is None else float(strip.controls.get(found.control, found.default))


def set_value(change: Change, path: str, value: float) -> None:
    found = resolve_control(change, path)
    if isinstance(found, GroupPath):
        gains = change.patch.mix.group_gains
        gains[found.name] = number(value, f"the gain of {found.name}", ControlError, 0, LOUDEST)
        if value == 1:
            del gains[found.name]
        return
    control = _single(change, found)
    value, strip = _clamped(control, value), change.patch.nodes[control.node]
    _release(change, control.label)
    change.values[control.label] = value
    if control.control is None:
        strip.gain = value
    else:
        strip.controls[control.control] = value


def fade(change: Change, path: str, value: float, bars: float) -> None:
    found, seconds = resolve_control(change, path), _seconds(change, bars)
    if isinstance(found, GroupPath) or seconds == 0:
        set_value(change, path, value)
        if isinstance(found, GroupPath):
            change.mute_fade_seconds.update(dict.fromkeys(outlets(change.patch, found.name), seconds))
    else:
        _automate(
            change, _single(change, found), ramp(get_value(change, path), _clamped(found, value), seconds)
        )


def modulate(change: Change, wanted: AutomationDef) -> None:
    control = control_at(change, wanted.path)
    if wanted.shape not in SHAPES:
        raise ControlError(f"no shape is named {wanted.shape!r}{suggest(str(wanted.shape), SHAPES)}")
    if (seconds := _seconds(change, wanted.bars)) == 0:
        raise ControlError("bars must be above 0")
    lo, hi = _clamped(control, wanted.lo), _clamped(control, wanted.hi)
    _automate(change, control, {"shape": wanted.shape, "lo": lo, "hi": hi, "period_secs": seconds})


def stop_modulation(change: Change, path: str) -> None:
    _release(change, control_at(change, path).label)


def hush(change: Change, path: str) -> None:
    """Stops the patterns and the modulation of a slot, a control, a node, a group or the output."""
    patch = change.patch
    running = patch.slots | patch.idle_slots | {name for name in patch.automations if MUTE not in name}
    if not (names := {name for name in running if within(name, path)}) and path != OUTPUT:
        try:
            found = resolve_path(change, path)
        except GraphError:
            raise GraphError(f"nothing is named {path!r}{suggest(path, names_in(patch) | running)}") from None
        names = {found.label} if isinstance(found, ControlPath) else set()
    for name in names:
        _release(change, name)


def forget_lost_controls(change: Change, node: str) -> None:
    """After a change of sound, stops whatever drives a control that is gone."""
    patch, known = change.patch, change.controls(node)
    for label in patch.slots | patch.automations | change.values.keys():
        owner, _, control = label.rpartition("/")
        if owner == node and control not in known and label not in patch.nodes:
            _release(change, label)
            change.values.pop(label, None)


def _single(change: Change, found: ControlPath | GroupPath) -> ControlPath:
    if isinstance(found, GroupPath):
        raise GraphError(
            f"{found.name} is a group; name one of its nodes: {', '.join(change.patch.members(found.name))}"
        )
    if found.control is None:
        change.patch.nodes[found.node].has_fader = True
    return found


def _release(change: Change, name: str) -> None:
    if name in change.patch.slots or name in change.patch.idle_slots:
        change.patch.slots.discard(name)
        change.patterns[name] = None
    if name in change.patch.automations:
        change.patch.automations.remove(name)
        change.automations[name] = None


def _automate(change: Change, control: ControlPath, automation: Json) -> None:
    _release(change, control.label)
    change.automations[control.label] = automation
    change.patch.automations.add(control.label)


def _seconds(change: Change, bars: float) -> float:
    return number(bars, "bars", ControlError, 0, 10_000) * change.patch.bar_seconds


def _clamped(control: ControlPath, value: float) -> float:
    name = f"{control.node}/{control.control or 'gain'}"
    value = number(value, name, ControlError)
    clamped = min(max(value, control.lo), control.hi)
    if abs(clamped - value) > 1e-6 * abs(clamped):  # ranges are 32-bit floats in the engine
        text = f"{name} goes from {control.lo:g} to {control.hi:g}, so {value:g} became {clamped:g}"
        warnings.warn(text, RabatzWarning, stacklevel=2)
    return float(clamped)


def _check_events(change: Change, target: Target, events: list[Json]) -> None:
    """Names the mistakes that would otherwise just sound wrong."""
    if target.node is None:
        return
    plays = [e for e in events if e["value"]["type"] == "Play" and e["value"].get("node") == target.node]
    known = change.controls(target.node)
    for name in {name for event in plays for name in event["value"].get("controls", ())} - known.keys():
        raise ControlError(f"{target.node} has no control {name!r} for a note to set{suggest(name, known)}")
    if target.is_sampler or not plays:
        return
    if not {"gate", "freq"} & known.keys():
        raise PatternError(f'{target.node} has no "gate" or "freq" control for notes to play')
    together = max(Counter(tuple(event["begin"]) for event in plays).values())
    if together > 1 and not change.patch.nodes[target.node].voices:
        text = f"{target.node} plays one note at a time; for chords, give it voices={max(8, together)}"
        warnings.warn(text, RabatzWarning, stacklevel=2)
