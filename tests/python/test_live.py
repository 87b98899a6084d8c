"""What only a running engine shows: sharing, recovery and real time."""

import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import rabatz
from python_rig import OPTIONS, eventually, is_sounding, level, pitch, sound
from rabatz import EngineUnavailable, FileError, RabatzWarning
from rabatz.client.launch import find_engine


def test_a_second_client_finds_the_set_and_changes_it(live):
    live.node("a", pitch, gain=0.25) @ "a4"
    live.mute("a")
    live.save("verse")
    other = rabatz.connect(start=False)
    assert (other.capture(), other.scenes) == (live.capture(), ["verse"])
    assert "pitch()" in str(other) and "muted" in str(other) and "@ 'a4'" in str(other)
    other.unmute("a")
    other["a"].gain = 1
    other.close()
    assert live["a"].gain == 1
    eventually(lambda: is_sounding(live))


def test_threads_share_a_client(live):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda i: live.node(f"n{i}", "oscillator", gain=i / 64), range(12)))
    assert {name: node.gain for name, node in live.nodes.items()} == {f"n{i}": i / 64 for i in range(12)}


def test_the_set_returns_after_a_crash_but_not_after_a_shutdown(live, home):
    live.node("a", level)
    eventually(
        lambda: any(
            "python/live/sound/a" in path.read_text() for path in home.glob("rabatz/*/autosave.jsonl")
        )
    )
    engine = live._editor.engine.process
    engine.kill()
    engine.wait()
    with pytest.warns(RabatzWarning, match="started again"):
        assert list(live.nodes) == ["a"]
    eventually(lambda: is_sounding(live))
    live.shutdown()
    assert live.nodes == {}


def test_replies_stay_in_step_after_an_interrupt(live):
    engine = live._editor.engine.process
    engine.send_signal(signal.SIGSTOP)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
            while True:
                live.status()
    finally:
        engine.send_signal(signal.SIGCONT)
    assert live.send({"cmd": "Ping"})["status"] == "Pong"


def test_recording_and_waiting(live):
    live.tempo = 960
    live.node("a", level)
    live.record("take.wav")
    start = live.position
    live.wait(3)
    assert live.position > int(start) + 2.5
    live.stop_recording()
    assert sound()[-1, 0] == pytest.approx(0.1)
    with pytest.raises(FileError, match=r"take\.wav"):
        live.record("take.wav")


def test_a_greeting_is_skipped():
    assert rabatz.connect(options=[*OPTIONS, "--greeting"]).tempo == 120


def test_a_failure_to_start_is_explained(monkeypatch):
    with pytest.raises(EngineUnavailable, match="no engine is running"):
        rabatz.connect(start=False)
    with pytest.raises(EngineUnavailable, match="bogus"):
        rabatz.connect(options=[*OPTIONS, "--bogus"])
    with monkeypatch.context() as changed, pytest.raises(EngineUnavailable, match="RABATZ_ENGINE"):
        changed.setenv("RABATZ_ENGINE", "missing")
        find_engine()
