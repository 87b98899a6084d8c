"""Takes of a running engine."""

import resource

import pytest
import soundfile
from listening import PROBE, let_play, read_take, retaken, roughness
from messages import node, patch, set_control
from studio import RATE, eventually

TONE = patch(node("tone", "oscillator", freq=220))
STOP = {"type": "stop_recording"}


def start(path, **fields):
    return {"type": "start_recording", "path": str(path), **fields}


@retaken
def test_a_take_from_the_start_equals_a_render(studio):
    score = studio.write_score([TONE])
    engine = studio.start("--load", score, "--record", "my take.wav")
    assert engine.status()["recording"] == str(studio.home.resolve() / "my take.wav")
    let_play(engine, 0.4)
    engine.do(STOP)
    assert engine.status()["recording"] is None
    take = soundfile.read(studio.home / "my take.wav")[0]
    assert len(take) >= 0.4 * RATE and (take == studio.render(score, 1 + len(take) / RATE)[: len(take)]).all()


@pytest.mark.parametrize("name", ["take.wav", "take.flac"])
def test_a_take_is_whole_once_its_stop_is_answered(studio, engine, name):
    engine.do(*PROBE, set_control("n/level", 0.5))
    engine.await_peak(0.5)
    engine.do(start(name))
    assert "already recording" in engine.refusal(start("other.wav"))
    let_play(engine, 0.3)
    engine.do(STOP)
    samples = read_take(studio.home / name)
    assert len(samples) > 0 and samples == pytest.approx(0.5, abs=1e-4)
    assert "nothing is being recorded" in engine.refusal(STOP)


def test_a_take_cut_short_by_a_kill_opens(studio):
    take = studio.home / "take.wav"
    engine = studio.start("--load", studio.write_score([TONE]), "--record", take)
    eventually(lambda: take.stat().st_size > 8 * RATE)
    engine.process.kill()
    engine.process.wait()
    samples = read_take(take)
    assert len(samples) > RATE / 2 and roughness(samples, 220) < 1e-4


def test_a_full_disk_is_a_problem_and_the_sound_goes_on(studio, engine):
    resource.prlimit(engine.process.pid, resource.RLIMIT_FSIZE, (100_000, 100_000))
    engine.do(TONE, start("take.wav"))
    eventually(lambda: "the recording stopped" in engine.problems())
    let_play(engine, 0.2)
    engine.await_peak(1)
    assert "File too large" in engine.do(STOP)["warnings"][0]
    assert engine.problems() == "" and len(read_take(studio.home / "take.wav")) > 5000


def test_a_file_is_not_overwritten_unasked(studio):
    take = studio.home / "take.wav"
    take.write_text("last night")
    done = studio.run(*studio.command("--record", take)[1:])
    assert done.returncode == 1 and "take.wav" in done.stderr and "exists" in done.stderr

    engine = studio.start()
    assert "exists" in engine.refusal(start(take))
    assert "No such file or directory" in engine.refusal(start("nowhere/take.wav"))
    assert take.read_text() == "last night"
    engine.do(start(take, overwrite=True), STOP)
    assert soundfile.info(take).samplerate == RATE
