"""MIDI in and out, through a private JACK server."""

import numpy as np
import pytest
from jack_room import MIDI_IN, MIDI_OUT, OUTPUT, JackRoom
from listening import PROBE, onsets, retaken, steps
from messages import atom, define, fast, mini, node, patch, set_pattern
from studio import RATE, eventually

PULSE, START, CONTINUE, STOP = [0xF8], [0xFA], [0xFB], [0xFC]
# Messages cross JACK between periods, and the output has a latency of its own.
IN_TIME = RATE // 40
ORGAN = define("organ", 'process = button("gate") * hslider("freq", 440, 20, 2000, 0.01) / 2000;')


@retaken
def test_notes_and_controllers_leave_a_virtual_port_in_time_with_the_sound(studio):
    with JackRoom(studio) as room:
        engine, peer = room.engine(midi="jack"), room.peer()
        room.connect(OUTPUT, "peer:ear")
        room.connect(MIDI_OUT, "peer:synth")
        layers = [
            mini("[0.5 0]*8", label="n/level"),
            fast(8, atom("Note", channel=2, note=60, velocity=99, dur=1 / 16)),
            fast(8, atom("Cc", channel=3, controller=74, value=5)),
        ]
        engine.do(*PROBE, set_pattern({"op": "Stack", "children": layers}))
        eventually(lambda: peer.messages().count([0x92, 60, 99]) >= 8)
        engine.do({"cmd": "HushAll"})
        peer.let_play(0.3)
        received, sound = peer.call("get", "received"), onsets(peer.sound())

    beat = [[0x92, 60, 99], [0xB3, 74, 5], [0x82, 60, 0]]
    assert [message for _, message in received] == beat * len(sound)
    lags = [frame for frame, _ in received[::3]] - sound
    assert lags.min() >= 0 and np.median(lags) < IN_TIME


@retaken
def test_a_named_port_gets_a_clock_from_start_to_stop_and_no_note_is_left_on(studio):
    held = set_pattern(fast(4, atom("Note", channel=0, note=48, velocity=100, dur=100)))
    with JackRoom(studio) as room:
        peer = room.peer("Big Synth")
        flags = "--midi-out", "big synth", "--midi-clock", "--load", studio.write_score([held])
        engine = room.engine(*flags, midi="jack")
        eventually(lambda: peer.messages().count(PULSE) > 80)
        engine.process.terminate()
        assert engine.process.wait(10) == 0
        eventually(lambda: STOP in peer.messages())
        received = peer.call("get", "received")

    messages = [message for _, message in received]
    assert messages[0] == START and messages[-1] == STOP
    notes = [message for message in messages if len(message) == 3]
    assert notes == [[0x90, 48, 100], [0x80, 48, 0]] * (len(notes) // 2)
    pulses_before = [messages[:at].count(PULSE) for at, one in enumerate(messages) if one == [0x90, 48, 100]]
    assert len(pulses_before) >= 4 and set(np.diff(pulses_before)) == {24}
    pulses = np.array([frame for frame, message in received if message == PULSE])
    assert np.median(pulses[24:] - pulses[:-24]) == pytest.approx(RATE / 2, abs=512)


@retaken
def test_named_ports_are_found_late_and_found_again(studio):
    with JackRoom(studio) as room:
        engine = room.engine("--midi-out", "gear", "--midi-in", "gear", midi="jack")
        engine.do(ORGAN, patch(node("organ", "organ", 4), crossfade_secs=0))
        engine.do(
            {"type": "midi_notes", "channel": 0, "node": "organ"}, set_pattern(mini("60*16", channel=1))
        )
        for _ in range(2):
            eventually(lambda: all(f"no MIDI {side}" in engine.problems() for side in ("input", "output")))
            # The second time round, the keyboard has gone with a key down.
            engine.await_peak(0)
            gear = room.peer("gear")
            eventually(lambda: engine.problems() == "")
            eventually(gear.messages)
            gear.send([0x90, 69, 127])
            engine.await_peak(0.22)
            gear.leave()


@retaken
def test_keys_pedal_and_knobs_play_the_graph(studio):
    with JackRoom(studio) as room:
        engine, peer = room.engine(midi="jack"), room.peer()
        room.connect("peer:keys", MIDI_IN)
        engine.do(PROBE[0], ORGAN, patch(node("organ", "organ", 4), node("n", "steady"), crossfade_secs=0))
        engine.do({"type": "midi_notes", "channel": 1, "node": "organ"})
        engine.do({"type": "midi_map", "channel": 1, "cc": 7, "label": "n/level", "lo": 0.5, "hi": 0})

        for messages, level in [
            ([[0x90, 57, 127], [0x91, 69, 127]], 0.22),
            ([[0x91, 81, 64]], 0.22 + 0.44 * 64 / 127),
            ([[0x91, 81, 0]], 0.22),
            ([[0xB1, 64, 127], [0x81, 69, 0], [0x91, 57, 127]], 0.33),
            ([[0xB1, 64, 0]], 0.11),
            ([[0xB1, 123, 0]], 0),
            ([[0xB1, 7, 0], [0xB0, 7, 127], [0xB1, 8, 127]], 0.5),
            ([[0xB1, 7, 100]], 0.5 * 27 / 127),
        ]:
            peer.send(*messages)
            engine.await_peak(level)


@retaken
def test_an_external_clock_is_followed_through_start_stop_continue_and_silence(studio):
    pulse_frames = 500  # 240 BPM
    studio.env["NOISE_MIDI_SYNC"] = "1"
    with JackRoom(studio) as room:
        engine, peer = room.engine(midi="jack"), room.peer()
        room.connect("peer:keys", MIDI_IN)
        room.connect(OUTPUT, "peer:ear")
        assert "no MIDI clock" in engine.problems()
        peer.send(STOP)
        peer.call("clock", pulse_frames)
        peer.let_play(0.5)
        engine.do(*PROBE, set_pattern(mini("0.1 0.2 0.3 0.4", label="n/level")))
        for message, seconds in ((START, 1.35), (STOP, 0.6), (CONTINUE, 1.5)):
            peer.send(message)
            peer.let_play(seconds)
        assert engine.status()["transport"]["bpm"] == pytest.approx(240, rel=0.3)
        assert engine.problems() == ""
        peer.call("clock", None)
        eventually(lambda: "no MIDI clock" in engine.problems())
        peer.let_play(0.8)
        sent, (frames, levels) = peer.call("get", "sent"), steps(peer.sound())

    counted, running = [], False
    for frame, message in sent:
        running = message in (START, CONTINUE) or (running and message != STOP)
        if running and message == PULSE:
            counted.append(frame)
    beats = np.array(counted[::24])
    assert levels == [(0.1, 0.2, 0.3, 0.4)[beat % 4] for beat in range(len(levels))]
    assert np.abs(frames[: len(beats)] - beats).max() < 2 * IN_TIME
    assert np.diff(frames)[-2:] == pytest.approx(24 * pulse_frames, rel=0.05)
