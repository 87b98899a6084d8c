"""Sounds as Python functions. Import it as `krs`.

def pluck():
    freq, gate = krs.control("freq"), krs.control("gate")
    return krs.lowpass(krs.saw(freq), 1200) * krs.perc(0.4, gate)
"""

from rabatz.backends.faust_codegen import emit_faust
from rabatz.ir.canonical import canonicalize, graph_key
from rabatz.ir.signal import DspGraph, Signal
from rabatz.signal.channels import Channels
from rabatz.signal.core import (
    control,
    delay,
    faust_expr,
    feedback,
    rdtable,
    rwtable,
    sample_rate,
    unit_delay,
    wavetable,
)
from rabatz.signal.effects import bandpass, dc_block, highpass, lowpass, notch, pan, reverb
from rabatz.signal.envelopes import adsr, lag, perc
from rabatz.signal.maths import (
    acos,
    asin,
    atan,
    atan2,
    ceil,
    clip,
    cos,
    db_to_gain,
    exp,
    floor,
    log,
    log10,
    maximum,
    midi_to_hz,
    minimum,
    mix,
    select,
    sin,
    sqrt,
    tan,
    tanh,
)
from rabatz.signal.oscillators import noise, phasor, pink_noise, saw, sine, square, triangle
from rabatz.signal.transpile import make_graph, transpile

__all__ = [
    "Channels",
    "DspGraph",
    "Signal",
    "acos",
    "adsr",
    "asin",
    "atan",
    "atan2",
    "bandpass",
    "canonicalize",
    "ceil",
    "clip",
    "control",
    "cos",
    "db_to_gain",
    "dc_block",
    "delay",
    "emit_faust",
    "exp",
    "faust_expr",
    "feedback",
    "floor",
    "graph_key",
    "highpass",
    "lag",
    "log",
    "log10",
    "lowpass",
    "make_graph",
    "maximum",
    "midi_to_hz",
    "minimum",
    "mix",
    "noise",
    "notch",
    "pan",
    "perc",
    "phasor",
    "pink_noise",
    "rdtable",
    "reverb",
    "rwtable",
    "sample_rate",
    "saw",
    "select",
    "sin",
    "sine",
    "sqrt",
    "square",
    "tan",
    "tanh",
    "transpile",
    "triangle",
    "unit_delay",
    "wavetable",
]
