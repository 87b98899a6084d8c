"""Patterns of notes, samples, control values, MIDI and OSC. Import it as `krp`.

bass @ krp.seq("a2", None, "e3", "g2").every(4, lambda p: p.reverse())
bass @ ("cutoff", krp.sine(300, 2000).over(4))
"""

from rabatz.pattern.builders import (
    cat,
    cc,
    hit,
    midi_mini,
    midi_note,
    mini,
    note,
    osc,
    rest,
    seq,
    stack,
    value,
)
from rabatz.pattern.pattern import Pattern
from rabatz.pattern.shapes import exp, ramp, ramp_down, sine, square, tri

__all__ = [
    "Pattern",
    "cat",
    "cc",
    "exp",
    "hit",
    "midi_mini",
    "midi_note",
    "mini",
    "note",
    "osc",
    "ramp",
    "ramp_down",
    "rest",
    "seq",
    "sine",
    "square",
    "stack",
    "tri",
    "value",
]
