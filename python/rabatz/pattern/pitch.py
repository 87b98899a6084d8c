"""Note names and MIDI numbers, with c4 = 60."""

import re

from rabatz.ir.errors import PatternError
from rabatz.ir.numbers import number

_NAMES = ("c", "c#", "d", "eb", "e", "f", "f#", "g", "ab", "a", "bb", "b")


def parse_pitch(pitch: str | float) -> float:
    """The MIDI number of a name such as "C4", "f#3", "fs3" or "Eb2", or of a number."""
    if not isinstance(pitch, str):
        return number(pitch, "a MIDI note (for Hz, write hit(freq=…))", PatternError, 0, 127)
    parts = re.fullmatch(r"([a-g])([#sbf]*)(-?\d)", pitch.strip().lower())
    if parts is None:
        hint = "; a string of several notes is mini(…)" if " " in pitch.strip() else ""
        raise PatternError(f"{pitch!r} is no note name such as 'c4', 'f#3' or 'eb2'{hint}")
    letter, accidentals, octave = parts.groups()
    shift = sum(1 if accidental in "#s" else -1 for accidental in accidentals)
    return number(
        12 * (int(octave) + 1) + _NAMES.index(letter) + shift, f"note {pitch}", PatternError, 0, 127
    )


def pitch_name(note: float) -> str:
    return f"{_NAMES[int(note) % 12]}{int(note) // 12 - 1}" if note == int(note) else f"{note:g}"
