"""The smallest patterns, and ways to line them up."""

from collections.abc import Iterable, Mapping

from rabatz.ir import pattern as ir
from rabatz.ir.errors import PatternError
from rabatz.ir.numbers import number, whole
from rabatz.ir.pattern import PatternNode
from rabatz.ir.primitive import Primitive
from rabatz.pattern import primitives as prims
from rabatz.pattern.pattern import Pattern, PatternLike, as_pattern
from rabatz.pattern.pitch import parse_pitch

Pitch = str | float


def _atom(value: ir.Value) -> Pattern:
    return Pattern(PatternNode(prims.atom_p, (), ir.AtomParams(value)))


def _controls(values: Mapping[str, float]) -> ir.Controls:
    return tuple((name, number(values[name], name, PatternError)) for name in sorted(values))


def _legato(legato: float) -> float:
    return number(legato, "legato", PatternError, 1e-6)


def _of(primitive: Primitive, parts: Iterable[PatternLike]) -> Pattern:
    children = tuple(as_pattern(part).node for part in parts)
    return Pattern(PatternNode(primitive, children)) if children else rest()


def rest() -> Pattern:
    """A step of silence."""
    return Pattern(PatternNode(prims.silence_p))


def hit(sample: str | None = None, *, legato: float = 1.0, **controls: float) -> Pattern:
    """A note with no pitch, or a sample such as "bd:2". The controls hold for this note alone."""
    if not isinstance(sample, str | None):
        raise PatternError(
            f"hit takes a sample's name, not {sample!r}; controls go by name, as in hit(gain=0.5)"
        )
    return _atom(ir.Play(sample=sample, controls=_controls(controls), legato=_legato(legato)))


def note(*pitches: Pitch, legato: float = 1.0, **controls: float) -> Pattern:
    """A note, or a chord, by name or MIDI number. Its gate stays up for `legato` of its step."""
    if not pitches:
        raise PatternError('note needs a pitch, as in note("c4"); hit() has none')
    notes = [
        _atom(ir.Play(None, parse_pitch(p), None, _controls(controls), _legato(legato))) for p in pitches
    ]
    return notes[0] if len(notes) == 1 else stack(*notes)


def seq(
    *steps: Pitch | tuple[Pitch, ...] | list[Pitch] | Pattern | None, legato: float = 1.0, **controls: float
) -> Pattern:
    """Steps that share a bar: pitches, patterns, None for a rest, a tuple for a chord, a list to divide."""

    def step(item: Pitch | tuple[Pitch, ...] | list[Pitch] | Pattern | None) -> Pattern:
        if item is None or item == "~":
            return rest()
        if isinstance(item, Pattern):
            return item
        if isinstance(item, list):
            return seq(*item, legato=legato, **controls)
        return note(*(item if isinstance(item, tuple) else (item,)), legato=legato, **controls)

    return step(steps[0]) if len(steps) == 1 else _of(prims.cat_p, map(step, steps))


def mini(text: str, /, *, legato: float = 1.0, **controls: float) -> Pattern:
    """Tidal's mini-notation, of notes, samples or numbers as its target needs."""
    if not isinstance(text, str):
        raise PatternError(f"mini takes a string, not {text!r:.40}")
    return Pattern(PatternNode(prims.mini_p, (), ir.MiniParams(text, _controls(controls), _legato(legato))))


def cat(*patterns: PatternLike) -> Pattern:
    """One pattern a bar, in turn."""
    return _of(prims.alt_p, patterns)


def stack(*patterns: PatternLike) -> Pattern:
    """All at once."""
    return _of(prims.stack_p, patterns)


def value(*values: float | None) -> Pattern:
    """Numbers for a control, sharing a bar. None leaves the control as it is."""
    steps = [
        rest() if v is None else _atom(ir.Control(None, number(v, "a value", PatternError))) for v in values
    ]
    return steps[0] if len(steps) == 1 else _of(prims.cat_p, steps)


def midi_note(pitch: Pitch, velocity: int = 100, *, channel: int = 0, bars: float = 0.125) -> Pattern:
    """A note on the MIDI output. Channels count from 0."""
    key, velocity = (
        whole(parse_pitch(pitch), "a MIDI note", PatternError, 0),
        _seven_bits(velocity, "velocity"),
    )
    return _atom(ir.Note(_channel(channel), key, velocity, number(bars, "a note's bars", PatternError, 0)))


def midi_mini(text: str, *, channel: int = 0) -> Pattern:
    """Mini-notation for the MIDI output; each note is as long as its step."""
    return Pattern(PatternNode(prims.mini_p, (), ir.MiniParams(str(text), channel=_channel(channel))))


def cc(controller: int, value: int, *, channel: int = 0) -> Pattern:
    """A control change on the MIDI output."""
    return _atom(
        ir.Cc(_channel(channel), _seven_bits(controller, "a controller"), _seven_bits(value, "its value"))
    )


def osc(address: str, *args: int | float | str) -> Pattern:
    """A message on the OSC output."""
    plain = [
        a if isinstance(a, str) or type(a) is int else number(a, "an OSC argument", PatternError)
        for a in args
    ]
    return _atom(ir.Osc(address, tuple(plain)))


def _channel(channel: int) -> int:
    return whole(channel, "a MIDI channel", PatternError, 0, 15)


def _seven_bits(value: int, what: str) -> int:
    return whole(value, what, PatternError, 0, 127)
