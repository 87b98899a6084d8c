"""Time, readings and endings of a running engine, on the null back end."""

import json
import signal
import time

import numpy as np
import osc
import pytest
from listening import PROBE, frame_of, let_play, read_take, retaken, roughness, steps
from messages import atom, cable, define, fast, mini, node, patch, set_control, set_pattern
from studio import RATE, eventually

STATUS = {"cmd": "Status"}


def next_notice(client, kind):
    while (line := client.receive()).get("notice") != kind:
        pass
    return line


@retaken
def test_commands_act_within_20_ms_although_events_are_queued_further_ahead(studio):
    engine = studio.start("--record", "take.wav")
    engine.do(*PROBE)
    bounds, expected = [], [turn / 100 for turn in range(1, 21)]
    for turn, level in enumerate(expected):
        # This pattern writes its level every millisecond, so a stale event would bring the old one back.
        commands = [set_pattern(fast(2000, atom("Control", label="n/level", value=level)))]
        if turn % 4 == 3:
            commands = [{"cmd": "HushAll"}, set_control("n/level", level)]
        before = frame_of(engine)
        engine.do(*commands)
        bounds.append((before, frame_of(engine) + RATE // 50))
        let_play(engine, 0.02)
    engine.do({"type": "stop_recording"})

    frames, levels = steps(read_take(studio.home / "take.wav"))
    assert levels == expected
    assert all(first <= frame <= last for frame, (first, last) in zip(frames, bounds, strict=True))


@retaken
def test_a_stall_resumes_in_phase_with_no_burst(studio):
    ticks = set_pattern(fast(20, atom("Osc", address="/tick", args=[])), "ticks")
    score = studio.write_score([*PROBE, ticks, set_pattern(mini("[0.5 0]*10", label="n/level"))])
    engine = studio.start("--load", score, "--record", "take.wav")
    let_play(engine, 0.3)
    began, first_frame = time.monotonic(), frame_of(engine)
    engine.process.send_signal(signal.SIGSTOP)
    time.sleep(1.23)
    engine.process.send_signal(signal.SIGCONT)
    time.sleep(0.7)
    status = engine.status()
    assert (status["audio"]["frame"] - first_frame) / RATE == pytest.approx(time.monotonic() - began, abs=0.1)
    assert status["audio"]["xruns"] >= 1 and status["problems"] == []
    engine.do({"type": "stop_recording"}, {"cmd": "HushAll"})

    studio.osc.settimeout(0.2)
    tags = []
    with pytest.raises(TimeoutError):
        while True:
            tags.append(osc.open_bundle(studio.osc.recv(100))[0])
    gaps = np.diff(tags) / 0.1
    assert gaps == pytest.approx(gaps.round(), abs=0.01)
    assert gaps.max() > 10 and gaps.min() > 0.99 and gaps[-3:] == pytest.approx(1, abs=0.01)
    # The take lacks the stalled time, so only the step across the seam is out of line.
    spacing = np.diff(steps(read_take(studio.home / "take.wav"))[0])
    assert len(spacing) >= 7 and np.count_nonzero(spacing != 4800) <= 2


@pytest.mark.parametrize(
    "how, block", [(signal.SIGINT, 64), (signal.SIGTERM, 256), (signal.SIGHUP, 32768), ("shutdown", 256)]
)
@retaken
def test_an_ending_fades_out_and_closes_the_files(studio, how, block):
    flags = "--block-size", block, "--record", "take.wav", "--state", "state.jsonl"
    engine = studio.start(*flags, preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL))
    engine.do(*PROBE, set_control("n/level", 0.5))
    engine.await_peak(0.5)
    engine.do({"cmd": "SetBpm", "bpm": 133})
    if how == "shutdown":
        engine.do({"type": "shutdown"})
    else:
        engine.process.send_signal(how)
    assert engine.process.wait(10) == 0
    assert not studio.socket.exists()

    samples = read_take(studio.home / "take.wav")
    ending = samples[np.argmax(samples) :]
    assert (ending[0], ending[-1]) == (0.5, 0) and np.abs(np.diff(ending)).max() < 0.01
    transport = studio.start("--state", "state.jsonl").status()["transport"]
    assert (transport["bpm"], transport["master"]) == (133, 1)


@retaken
def test_a_loaded_score_keeps_its_times_and_goes_on_past_a_refusal(studio):
    later = [set_control("n/level", 0.1, at=0.301), set_control("n/levle", 1, at=0.4)]
    later += [set_control("n/level", 0.2, at=0.4567), {"type": "shutdown", "at": 0.7}]
    flags = "--load", studio.write_score([*PROBE, *later]), "--record", "take.wav"
    assert studio.spawn(*studio.command(*flags)).wait(40) == 0
    frames, levels = steps(read_take(studio.home / "take.wav"))
    assert (list(frames[:2]), levels[:2]) == ([14448, 21922], [0.1, 0.2])
    assert "score.jsonl:4: unknown label: n/levle" in studio.log.read_text()


def test_status_reads_each_channels_peak_and_the_load(engine):
    cables = [cable("n", "out", target_port="in1")]
    engine.do(PROBE[0], patch(node("n", "steady", level=-0.25), cables=cables, crossfade_secs=0))
    engine.await_peak(0.25, channel=1)
    status = engine.status()
    audio = status["audio"]
    assert audio["peak"] == [0, 0.25] and audio["load"] > 0
    assert [audio[key] for key in ("backend", "sample_rate", "block_size")] == ["null", RATE, 256]
    assert status["transport"]["cycle"] == pytest.approx(audio["frame"] / (2 * RATE))
    assert audio["late_events"] == 0
    engine.do(set_control("n/level", 0))
    engine.await_peak(0, channel=1)


@retaken
def test_each_event_is_announced_once_with_its_frame(studio):
    engine, listener = studio.start(), studio.connect()
    engine.do(*PROBE)
    listener.do({"cmd": "Subscribe", "topics": ["events"]})
    notices = []
    for _ in range(12):
        engine.do(set_pattern(mini("0.5*32", label="n/level"), "hats"))
        notices.append(listener.receive())
    for notice in notices:
        assert (notice["notice"], notice["slot"]) == ("event", "hats")
        assert notice["value"] == {"type": "Control", "label": "n/level", "value": 0.5}
        assert notice["frame"] * notice["begin"][1] == 2 * RATE * notice["begin"][0]
    assert set(np.diff([notice["frame"] for notice in notices])) == {3000}


def test_meters_and_the_log_reach_only_their_subscribers(studio, engine):
    meters, log = studio.connect(), studio.connect()
    meters.do({"cmd": "Subscribe", "topics": ["meters"]})
    log.do({"cmd": "Subscribe", "topics": ["log"]})
    engine.do(*PROBE, set_control("n/level", 0.5))
    eventually(lambda: next_notice(meters, "meters")["peak"] == [0.5, 0.5])

    (studio.dsp / "broken.dsp").write_text("process = oops;")
    notice = log.receive()
    assert (notice["notice"], notice["level"]) == ("log", "warning") and "broken.dsp:1" in notice["text"]
    assert engine.ask({"cmd": "Ping"}) == {"status": "Pong"}


@retaken
def test_a_slow_subscriber_loses_notices_and_is_told_how_many(studio):
    engine, slow = studio.start(), studio.connect()
    slow.do({"cmd": "Subscribe", "topics": ["events"]})
    engine.do(set_pattern(fast(4000, atom("Control", label="x" * 4000, value=1))))
    let_play(engine, 1)
    engine.do({"cmd": "HushAll"})
    slow.post({"cmd": "Ping"})
    dropped, answered = 0, False
    while not (dropped and answered):
        line = slow.receive()
        dropped += line.get("count", 0)
        answered = answered or line == {"status": "Pong"}
    assert dropped > 100


@retaken
def test_clients_that_flood_never_read_or_vanish_harm_no_other(studio):
    tone = patch(node("tone", "oscillator", freq=220))
    engine = studio.start("--load", studio.write_score([tone]), "--record", "take.wav")
    studio.connect().socket.sendall(b'{"cmd": "Pi')

    deaf = studio.connect()
    deaf.socket.settimeout(0.5)
    with pytest.raises(TimeoutError):
        for _ in range(1000):
            deaf.socket.sendall((json.dumps(STATUS) + "\n").encode() * 5000)

    query = {"cmd": "Query", "pattern": mini("1*20000", label="x"), "from": [0, 1], "to": [1, 1]}
    for request in [query, define("late", "process = 0.1;"), b'{"cmd": "Stat', STATUS] * 5:
        leaver = studio.connect()
        leaver.post(request)
        leaver.close()

    flood = studio.connect()
    flood.post(b"\n".join([json.dumps(set_control("tone/freq", 220)).encode()] * 2000))
    waits = []
    for _ in range(20):
        began = time.monotonic()
        assert engine.problems() == ""
        waits.append(time.monotonic() - began)
    assert np.median(waits) < 0.1
    assert all(flood.receive()["status"] == "Ok" for _ in range(2000))
    engine.do({"type": "stop_recording"})
    assert roughness(read_take(studio.home / "take.wav"), 220) < 1e-4


def test_every_edit_of_a_quick_series_is_heard_with_no_request_to_follow_it(studio):
    engine = studio.start()
    engine.do(
        define("step", "process = 1 / 1024;"), patch(cables=[]), {"cmd": "Subscribe", "topics": ["meters"]}
    )
    editor, names = studio.connect(), [f"n{i}" for i in range(512)]
    for name in names:
        editor.do({"type": "add_node", **node(name, "step")}, {"type": "connect", **cable(name, "out")})
    eventually(lambda: next_notice(engine, "meters")["peak"][0] == 0.5)
    editor.do(*({"type": "remove_node", "id": name} for name in names[128:]))
    eventually(lambda: next_notice(engine, "meters")["peak"][0] == 0.125)
