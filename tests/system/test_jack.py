"""The daemon on a real device: a private JACK server, which may also die, freeze or change."""

import signal
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile
from jack_room import OUTPUT, JackRoom, hide_sound_cards
from listening import PROBE, frame_of, let_play, onsets, read_take, retaken, roughness, steps, strength
from messages import cable, mini, node, patch, set_control, set_pattern
from studio import RATE, eventually

THROUGH = patch(node("mic", "adc_input"), crossfade_secs=0)


def start_jack_rec(room, seconds):
    take = room.studio.home / "take.wav"
    return take, room.studio.spawn("jack_rec", "-f", take, "-d", seconds, "-b", 32, "-B", 1 << 20, OUTPUT)


def read_jack_rec(take):
    """Leaves out the silence that jack_rec may record before its connection is made."""
    return np.trim_zeros(read_take(take), "f")


def is_lost(engine):
    return "the audio device (jack) is lost" in engine.problems()


def backend_of(engine):
    return engine.status()["audio"]["backend"]


def assert_stops_promptly(studio, engine):
    engine.process.terminate()
    assert engine.process.wait(10) == 0
    assert not studio.socket.exists()


@retaken
def test_onsets_are_spaced_exactly_as_in_a_render(studio):
    # At this tempo no onset falls on a whole frame, and each of the five has a level of its own.
    rhythm = set_pattern(mini("[0.1 0] [[0.2 0] [0.3 0] [0.4 0]] [0.5 0]", label="n/level"))
    score = studio.write_score([*PROBE, {"cmd": "SetBpm", "bpm": 437}, rhythm])
    with JackRoom(studio) as room:
        engine = room.engine("--load", score)
        take, recorder = start_jack_rec(room, 3)
        while recorder.poll() is None:
            engine.do(rhythm)
            time.sleep(0.013)
        length = frame_of(engine) / RATE + 1
    live = read_jack_rec(take)
    rendered = studio.render(score, length)[:, 0]

    heard, expected = onsets(live), onsets(rendered)
    assert len(heard) >= 25
    piece = live[heard[0] :]
    assert any(
        np.allclose(rendered[start : start + len(piece)], piece, atol=1e-6)
        for start in expected[expected + len(piece) <= len(rendered)]
    )


@retaken
def test_swaps_do_not_click(studio):
    def graph(turn):
        amp = f"amp{turn}"
        nodes = node("tone", "oscillator", freq=220), node(amp, "gain", gain=(0.2, 0.9, 0.5)[turn % 3])
        return patch(*nodes, cables=[cable("tone", amp), cable(amp, "out")], crossfade_secs=0.1)

    with JackRoom(studio) as room:
        engine = room.engine("--load", studio.write_score([graph(0)]))
        take, recorder = start_jack_rec(room, 2)
        turn = 0
        while recorder.poll() is None:
            turn += 1
            engine.do(graph(turn))
            time.sleep((0.03, 0.15)[turn % 2])
    samples = read_jack_rec(take)
    assert np.ptp(np.abs(samples[:RATE]).reshape(-1, 480).max(axis=1)) > 0.3
    assert roughness(samples, 220) < 1e-3


@retaken
def test_the_engine_takes_the_rate_of_the_device(studio):
    with JackRoom(studio, rate=44100) as room:
        score = studio.write_score([patch(node("tone", "oscillator", freq=1000))])
        audio = room.engine("--block-size", 64, "--load", score).status()["audio"]
        assert (audio["backend"], audio["sample_rate"], audio["block_size"]) == ("jack", 44100, 256)
        take, recorder = start_jack_rec(room, 1)
        recorder.wait(30)
    assert soundfile.info(take).samplerate == 44100
    assert strength(read_jack_rec(take), 1000, 44100) == pytest.approx(1, abs=0.01)
    assert "44100 Hz, not 48000" in studio.log.read_text()


def assert_input_comes_through(room):
    peer = room.peer()
    room.connect("peer:voice", "rabatz-input:inport 1")
    room.connect(OUTPUT, "peer:ear")
    peer.let_play(0.8)
    assert set(np.diff(peer.sound()[-RATE // 2 :] * 4096)) == {1, -4095}
    peer.leave()


@retaken
def test_input_comes_through_whole_and_again_after_a_restart(studio):
    with JackRoom(studio) as room:
        engine = room.engine("--state", "state.jsonl")
        assert "rabatz-input" not in room.run("jack_lsp").stdout
        assert "warnings" not in engine.do(THROUGH, {"type": "start_input", "channel": 1})
        assert_input_comes_through(room)
        assert_stops_promptly(studio, engine)

        engine = room.engine("--state", "state.jsonl")
        assert engine.problems() == ""
        assert_input_comes_through(room)


@retaken
def test_time_goes_on_while_jack_is_dead_and_the_sound_returns_with_it(studio):
    with JackRoom(studio) as room:
        engine = room.engine()
        engine.do(patch(node("tone", "oscillator", freq=1000)))
        began, first_frame = time.monotonic(), frame_of(engine)
        room.server.kill()
        eventually(lambda: is_lost(engine) and backend_of(engine) == "null")
        assert time.monotonic() - began < 1
        let_play(engine, 0.5)
        assert (frame_of(engine) - first_frame) / RATE == pytest.approx(time.monotonic() - began, abs=0.2)

        room.server.wait()
        room.start(rate=44100)
        eventually(lambda: room.is_connected(OUTPUT, "system:playback_1") and backend_of(engine) == "jack")
        take, recorder = start_jack_rec(room, 1)
        recorder.wait(30)
        assert strength(read_jack_rec(take), 1000, 44100) == pytest.approx(1, abs=0.02)
        eventually(lambda: engine.problems() == "")
        assert_stops_promptly(studio, engine)


@retaken
def test_a_frozen_jack_is_reported_and_holds_up_nothing(studio):
    with JackRoom(studio) as room:
        engine = room.engine(midi="jack")
        engine.do(*PROBE, set_pattern(mini("60*64", channel=0)))
        began = time.monotonic()
        room.server.send_signal(signal.SIGSTOP)
        eventually(lambda: is_lost(engine))
        assert time.monotonic() - began < 1
        engine.do(set_control("n/level", 0.5))
        engine.await_peak(0.5)

        room.server.send_signal(signal.SIGCONT)
        eventually(lambda: backend_of(engine) == "jack" and engine.problems() == "")
        room.server.send_signal(signal.SIGSTOP)
        eventually(lambda: is_lost(engine))
        assert_stops_promptly(studio, engine)
        # Thawed, it would wait five seconds for the client that has gone.
        room.server.kill()


@retaken
def test_a_new_buffer_size_is_followed_and_patches_are_kept(studio):
    with JackRoom(studio) as room:
        engine = room.engine()
        engine.do(*PROBE, set_pattern(mini("[0.5 0]*16", label="n/level")))
        peer = room.peer()
        room.connect(OUTPUT, "peer:ear")
        peer.let_play(0.5)
        room.run("jack_bufsize", 1024)
        eventually(lambda: "JACK changed its buffer size from 256 to 1024" in studio.log.read_text())
        eventually(lambda: engine.problems() == "")
        audio = engine.status()["audio"]
        assert (audio["backend"], audio["block_size"]) == ("jack", 1024)
        assert set(np.diff(steps(peer.sound()[-RATE // 2 :])[0])) == {3000}


def test_a_machine_with_no_sound_card_or_midi_gets_one_line_for_each(studio):
    hide_sound_cards(studio)
    has_sequencer = Path("/dev/snd/seq").exists()
    engine = studio.start(audio="auto", midi="none" if has_sequencer else "auto")
    assert backend_of(engine) == "null" and engine.problems() == ""
    let_play(engine, 0.1)
    assert_stops_promptly(studio, engine)
    expected = ["no audio device", *([] if has_sequencer else ["no MIDI on this machine"]), "listening on"]
    lines = studio.log.read_text().splitlines()
    assert len(lines) == len(expected), lines
    assert all(line.startswith(f"rabatz: {start}") for line, start in zip(lines, expected, strict=True))
