"""Shared by the tests of the Python package."""

import sys
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rabatz
import soundfile
from rabatz import krs

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent
OPTIONS = ["--audio", "null", "--midi", "none"]
RATE = 48000
BAR = 96000


@contextmanager
def take(channels=2, options=(), **length):
    """Gives a set. Afterwards, `sound()` is what it played."""
    with rabatz.render("take.wav", options=[f"--channels={channels}", *options], **length) as kr:
        yield kr


def sound(path="take.wav"):
    return soundfile.read(path, always_2d=True)[0]


def play(function, seconds=0.1):
    """Each output of a function, one a row."""
    with take(len(krs.make_graph(function).outputs), seconds=seconds) as kr:
        kr.node("synth", function, gain=1)
    return sound().T


def level():
    return krs.control("x", 0.2, -1, 1, smooth=False)


def halve(x):
    return x * 0.5


def click():
    gate = krs.control("gate")
    return (gate > krs.unit_delay(gate)) * 0.5


def pitch():
    return krs.control("gate") * krs.control("freq") / 2000


def spectrum(samples):
    return np.abs(np.fft.rfft(samples * np.hanning(len(samples)))) * 4 / len(samples)


def rms(samples):
    return np.sqrt(np.mean(samples**2))


def eventually(holds, seconds=20):
    deadline = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_sounding(kr):
    return max(kr.status()["audio"]["peak"]) > 0.01
