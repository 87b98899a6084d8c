"""Hears what a live engine plays."""

import functools
import tempfile
import warnings
from pathlib import Path

import numpy as np
import soundfile
from messages import STEADY, define, node, patch
from studio import Studio, eventually

# The node `n` gives the value of `n/level`, so a take shows the frame on which each change acted.
PROBE = (define("steady", STEADY), patch(node("n", "steady"), crossfade_secs=0))


def retaken(test):
    """Gives a test three more takes, each in a new `studio`.

    When the machine stalls, a live engine rightly skips ahead, which spoils a take that is checked
    to the frame. A fault in the engine spoils all four.
    """

    @functools.wraps(test)
    def run(studio, **arguments):
        for last in (False, False, False, True):
            with tempfile.TemporaryDirectory(prefix="rabatz-") as home, Studio(Path(home)) as studio:
                try:
                    return test(studio, **arguments)
                except Exception as failure:
                    if last:
                        raise
                    warnings.warn(f"taken again: {failure!r}", stacklevel=1)

    return run


def frame_of(engine):
    return engine.status()["audio"]["frame"]


def let_play(engine, seconds):
    """Waits until the engine has played that much more."""
    audio = engine.status()["audio"]
    eventually(lambda: frame_of(engine) >= audio["frame"] + seconds * audio["sample_rate"], 20 + seconds)


def read_take(path):
    """The first channel."""
    return soundfile.read(path, always_2d=True)[0][:, 0]


def steps(samples):
    """The frames on which the value changes, and the new values."""
    frames = np.flatnonzero(np.diff(samples)) + 1
    return frames, [round(float(value), 4) for value in samples[frames]]


def onsets(samples):
    """The frames on which the value leaves zero."""
    return np.flatnonzero((samples[:-1] == 0) & (samples[1:] != 0)) + 1


def strength(samples, hertz, rate=48000):
    """The amplitude at one frequency."""
    window = np.hanning(len(samples))
    turns = np.exp(-2j * np.pi * hertz / rate * np.arange(len(samples)))
    return 2 * abs(np.sum(samples * window * turns)) / window.sum()


def roughness(samples, hertz, rate=48000):
    """The most by which a sample departs from the sine of that frequency through the two before it."""
    expected = 2 * np.cos(2 * np.pi * hertz / rate) * samples[1:-1] - samples[:-2]
    return np.abs(samples[2:] - expected).max()
