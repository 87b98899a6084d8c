"""krach's own client, from PyPI, starts the engine and plays krach_set.py."""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from listening import let_play, onsets, read_take, retaken, strength
from messages import STEADY, define, node, patch, set_control
from studio import RATE, ROOT, eventually

VERSION = "0.1.1"
CHORD = np.array([440, 523.25, 659.26])


def succeeds(python, code):
    return Path(python).exists() and subprocess.run([python, "-c", code], capture_output=True).returncode == 0


@pytest.fixture(scope="module")
def krach_python():
    folder = ROOT / "build" / f"krach-{VERSION}"
    python = folder / "bin" / "python"
    if not succeeds(python, "import krach.repl"):
        pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
        candidates = [shutil.which("python3.12"), *sorted(pyenv.glob("versions/3.12*/bin/python"))]
        base = next((one for one in candidates if one and succeeds(one, "import ensurepip")), None)
        if base is None:
            pytest.skip("krach needs Python 3.12, and there is none on PATH or under pyenv")
        subprocess.run([base, "-m", "venv", "--clear", folder], check=True)
        # Its one dependency, IPython, serves only its prompt.
        subprocess.run([python, "-m", "pip", "install", "-q", "--no-deps", f"krach=={VERSION}"], check=True)
    return python


class Performance:
    def __init__(self, studio, python):
        # The client passes no flags, and the engine must keep off the machine's devices and ports.
        launcher = studio.home / "engine"
        launcher.write_text(f"#!/bin/sh\nexec {shlex.join(map(str, studio.command()))}\n")
        launcher.chmod(0o700)
        studio.env["KRACH_ENGINE_BIN"] = str(launcher)
        script = Path(__file__).with_name("krach_set.py")
        self.studio = studio
        self.client = studio.spawn(python, script, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def __enter__(self):
        self._expect("connected")
        self.engine = self.studio.connect()
        assert self.engine.receive() == {"protocol": 1, "engine": "rabatz-engine"}
        return self

    def __exit__(self, *_):
        # The client must end by itself, as only then does it end its engine.
        self.client.communicate("end\n", timeout=30)

    def _expect(self, line):
        assert self.client.stdout.readline() == line + "\n", self.studio.log.read_text()

    def hear(self, part, seconds=1.0, settling=0.3):
        """Plays the next part, and returns its sound once crossfades are over."""
        take = self.studio.home / f"{part}.wav"
        print("next", file=self.client.stdin, flush=True)
        self._expect(part)
        let_play(self.engine, settling)
        self.engine.do({"type": "start_recording", "path": str(take)})
        let_play(self.engine, seconds + 0.05)
        self.engine.do({"type": "stop_recording"})
        return read_take(take)[: int(seconds * RATE)]


def pitches_of(samples, candidates):
    """Those that sound in some tenth of a second."""
    pieces = samples.reshape(-1, RATE // 10)
    return [hertz for hertz in candidates if max(strength(piece, hertz) for piece in pieces) > 0.12]


def envelope(samples):
    return np.abs(samples.reshape(-1, RATE // 100)).max(axis=1)


@retaken
def test_a_set_plays_unmodified(studio, krach_python):
    known = [220, 329.63, *CHORD, *(2 * CHORD)]
    with Performance(studio, krach_python) as show:
        assert pitches_of(show.hear("melody"), known) == [220, 329.63]
        assert pitches_of(show.hear("chord"), known) == list(CHORD)

        gaps = np.diff(onsets(show.hear("swing")))
        assert sorted(gaps[:6]) == [3000] * 3 + [9000] * 3 and np.all(gaps[1:] + gaps[:-1] == 12000)

        # The tick is 0.5 for half a second, and its echo is an eighth of a second later.
        levels, frames = np.unique(show.hear("send", settling=1.2).round(5), return_counts=True)
        assert dict(zip(levels, frames, strict=True)) == {0: 18000, 0.125: 6000, 0.5: 6000, 0.625: 18000}

        assert pitches_of(show.hear("pattern modulation"), [300, 500, 700, 1000]) == [300, 700]
        swell = envelope(show.hear("shape modulation"))
        assert (swell.min(), swell.mean(), swell.max()) == pytest.approx((0.1, 0.3, 0.5), abs=0.03)

        fade = envelope(show.hear("fade", 1.2, settling=0.05))
        assert fade[0] > 0.2 and np.all(np.diff(fade) <= 0) and fade[-1] == 0

        assert pitches_of(show.hear("scene"), known) == list(CHORD)
        assert pitches_of(show.hear("redefinition"), known) == list(2 * CHORD)
        assert not show.hear("stop", 0.6).any()

        # A control that the code never uses, one set before its node exists, and a newer FAUST's `round`.
        assert show.hear("sketch", 0.1) == pytest.approx(0.75)
        eventually(lambda: "has no control unused" in (studio.home / ".krach/engine.log").read_text())
        assert show.engine.problems() == ""
    assert show.client.returncode == 0, studio.log.read_text()


def test_an_unknown_control_is_forgiven_only_with_the_greeting(studio):
    early = set_control("later", 0.5)
    strict = studio.start()
    assert "unknown label" in strict.refusal(early)
    strict.process.terminate()
    strict.process.wait()

    engine = studio.start("--greeting")
    assert engine.receive()["protocol"] == 1
    assert "unknown label" in engine.do(early)["warnings"][0]
    labels = {"later": ["n", "level"], "unused": ["n", "unused"]}
    reply = engine.do(define("steady", STEADY), patch(node("n", "steady"), exposed_controls=labels))
    assert "no control unused" in reply["warnings"][0]
    engine.await_peak(0.5)


def test_round_takes_halves_away_from_zero(studio):
    source = define("rounded", "process = round(2.5) / 10, round(-1.5) / 10;")
    assert studio.render([source, patch(node("n", "rounded"))], 0.01)[-1] == pytest.approx([0.3, -0.2])
