"""The `rabatz` command, on a terminal and off it."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pexpect
import pytest
import rabatz
from python_rig import BIN, OPTIONS, RATE, ROOT, eventually, is_sounding, rms, sound


def run(*arguments):
    return subprocess.run([BIN / "rabatz", *map(str, arguments)], capture_output=True, text=True, timeout=120)


class Terminal:
    def __init__(self, *arguments):
        environment = os.environ | {"IPY_TEST_SIMPLE_PROMPT": "1"}
        self.child = pexpect.spawn(
            str(BIN / "rabatz"), [*arguments, *OPTIONS], env=environment, encoding="utf-8", timeout=60
        )
        self.banner = self.read()

    def read(self):
        self.child.expect(r"In \[\d+\]: ")
        return self.child.before

    def type(self, line):
        self.child.sendline(line)
        return self.read()

    def leave(self):
        self.child.sendeof()
        return self.child.read()


def test_a_session_at_the_prompt_and_its_return():
    Path("set.py").write_text('pad = kr.node("pad", voices=4)\npad @ "[c3,g3]*4"\npad["cutof"] = 1\n')
    terminal = Terminal("set.py")
    assert 'set.py:3: pad["cutof"] = 1' in terminal.banner and "did you mean 'cutoff'" in terminal.banner
    assert "g3 │●───────●───────│" in terminal.type('pad @ "[c3,g3]*2"')
    assert "cutoff" in terminal.type("pad")
    assert "became" in terminal.type('pad["cutoff"] = 1e9')
    for line, message in [
        ('pad @ "c3 ["', "column"),
        ('kr.node("a", lambda x: x if x else 0)', "krs.select"),
        ("padd", "NameError"),
        ("krs.lowpas", "mean 'lowpass'"),
        ('kr.node("nan", lambda: krs.sqrt(krs.saw(100))); kr.wait(0.5); kr.wait(0.25)', "warning"),
    ]:
        shown = terminal.type(line)
        assert message in shown and "Traceback" not in shown and "rabatz/" not in shown
    terminal.child.sendline('print("wait" + "ing"); kr.wait(100)')
    terminal.child.expect("waiting")
    terminal.child.sendintr()
    assert "KeyboardInterrupt" in terminal.read()
    assert "plays on" in terminal.leave()

    watcher = rabatz.connect(start=False)
    eventually(lambda: is_sounding(watcher))
    again = Terminal()
    assert "@ '[c3,g3]*2'" in again.banner
    assert "16000" in again.type('pad["cutoff"]')
    again.leave()
    assert run("--stop").returncode == 0
    assert not Path(os.environ["NOISE_SOCKET"]).exists()


def test_an_engine_that_was_never_used_ends_with_the_prompt():
    terminal = Terminal()
    assert 'kr.node("kick")' in terminal.banner
    terminal.leave()
    assert not Path(os.environ["NOISE_SOCKET"]).exists()


def test_a_script_plays_live_and_renders():
    script = '# é\r\nfrom rabatz import kr\r\nkr.node("a", lambda: krs.sine(500))\r\n'
    Path("my set.py").write_bytes(script.encode("utf-16"))
    assert run("my set.py", "--no-prompt", *OPTIONS).returncode == 0
    eventually(lambda: is_sounding(rabatz.connect(start=False)))
    assert run("my set.py", "--render", "take.wav", "--seconds", 0.5).returncode == 0
    assert sound().shape == (RATE // 2, 2)
    assert rms(sound()) == pytest.approx(0.5**1.5, rel=0.01)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("kr.tempo = 100\nkr.mute('a')", "set.py:2: kr.mute('a')\nGraphError"),
        ("def (", "line 1"),
        ("", "its length"),
    ],
)
def test_a_bad_script_renders_nothing(script, message):
    Path("set.py").write_text(script)
    done = run("set.py", "-o", "take.wav")
    assert done.returncode == 1 and message in done.stderr and "Traceback" not in done.stderr
    assert not Path("take.wav").exists()


@pytest.mark.parametrize(("example", "length"), [("groove.py", ["--bars", 8]), ("song.py", [])])
def test_an_example_renders_at_a_healthy_level(example, length):
    done = run(ROOT / "examples" / example, "-o", "take.wav", *length)
    assert (done.returncode, done.stderr) == (0, "")
    assert 0.3 < np.abs(sound()).max() < 0.99 and rms(sound()) > 0.04
