"""Rendering, sending and the rest of the command line."""

import json
import os
import pty
import signal
import subprocess

import numpy as np
import pytest
import soundfile
from messages import STEADY, cable, define, mini, node, patch, set_control, set_pattern
from studio import ENGINE, RATE, eventually

TONE = patch(node("tone", "oscillator"))


def test_version_help_and_devices(studio):
    assert studio.run("--version").stdout.startswith("rabatz-engine 0.")
    assert all(
        word in studio.run("--help").stdout for word in ("render", "send", "devices", "compile", "--state")
    )
    listing = studio.run("devices")
    assert listing.returncode == 0 and "null" in listing.stdout and listing.stderr == ""


@pytest.mark.parametrize(
    "arguments, cause",
    [
        (["--sample-rate", "3"], "--sample-rate"),
        (["--audio", "oss"], "--audio"),
        (["render", "a.jsonl", "-o", "a.wav"], "--seconds or --cycles"),
        (["render", "a.jsonl", "-o", "a.wav", "--seconds", "-1"], "above 0"),
        (["render", "a.jsonl", "-o", "a.wav", "--seconds", "1", "--cycles", "1"], "excludes"),
    ],
)
def test_a_wrong_command_line_is_named(studio, arguments, cause):
    done = studio.run(*arguments)
    assert done.returncode == 2 and cause in done.stderr


def test_a_render_has_the_rate_width_and_format_asked_for(studio):
    score = studio.write_score([TONE], "my score.jsonl")
    for name, subtype in (("my take.wav", "FLOAT"), ("take.FLAC", "PCM_24")):
        done = studio.run(
            "render", score, "-o", name, "--seconds", 0.5, "--sample-rate", 44100, "--channels", 3
        )
        assert (done.returncode, done.stderr) == (0, "")
        info = soundfile.info(studio.home / name)
        assert (info.frames, info.samplerate, info.channels, info.subtype) == (22050, 44100, 3, subtype)


def test_a_length_in_cycles_follows_the_tempo(studio):
    faster = {"at": 0.1, "cmd": "Batch", "quantize": [1, 1], "commands": [{"cmd": "SetBpm", "bpm": 240}]}
    score = studio.write_score([TONE, faster, {"at": 2.5, "cmd": "SetBpm", "bpm": 60}])
    assert studio.run("render", score, "-o", "take.wav", "--cycles", 2).returncode == 0
    assert soundfile.info(studio.home / "take.wav").frames == 4.5 * RATE


def test_the_block_size_changes_no_sample(studio):
    score = [
        patch(node("p", "pluck", voices=3), node("k", "kick")),
        set_pattern(mini("c4*3 [e4,g4]*2", node="p")),
        set_pattern(mini("x*7", node="k"), "kick"),
        {
            "at": 0.31,
            "type": "set_automation",
            "id": "a",
            "label": "p/bright",
            "shape": "tri",
            "lo": 0,
            "hi": 1,
            "period_secs": 0.7,
        },
        patch(
            node("p", "pluck", voices=3),
            node("f", "lpf"),
            cables=[cable("p", "f"), cable("f", "out")],
            at=0.777,
        ),
    ]
    first, *others = (studio.render(score, 1.5, "--block-size", size) for size in (256, 1, 37, 5000))
    assert first.std() > 0.01 and all(np.array_equal(first, other) for other in others)


def test_the_events_log_holds_midi_and_osc_in_order(studio):
    values = [
        {"type": "Osc", "address": "/light", "args": [{"Int": 1}, {"Float": 0.5}, {"Str": "a"}]},
        {"type": "Cc", "channel": 1, "controller": 74, "value": 3},
    ]
    pattern = {"op": "Cat", "children": [{"op": "Atom", "value": value} for value in values]}
    studio.render([set_pattern(pattern)], 2.5, "--events", "events.jsonl")
    assert [json.loads(line) for line in (studio.home / "events.jsonl").read_text().splitlines()] == [
        {"frame": 0, "osc": "/light", "args": [1, 0.5, "a"]},
        {"frame": 48000, "midi": [177, 74, 3]},
        {"frame": 96000, "osc": "/light", "args": [1, 0.5, "a"]},
    ]


def test_an_input_file_goes_through_the_graph(studio):
    signal_in = np.random.default_rng(1).uniform(-1, 1, (1000, 2)).astype("float32")
    soundfile.write(studio.home / "in.wav", signal_in, RATE, "FLOAT")
    out = studio.render(
        [patch(node("mic", "adc_input", channel=1))], 0.05, "--input", "in.wav", "--block-size", 300
    )
    assert np.array_equal(out[:1000, 0], signal_in[:, 1]) and not out[1000:].any()


def test_a_refusal_in_mid_render_replaces_no_file(studio):
    score = studio.write_score([TONE, set_control("tone/frq", 1, at=0.5)])
    for name in ("take.wav", "events.jsonl"):
        (studio.home / name).write_text("earlier")
    before = set(os.listdir(studio.home))
    done = studio.run("render", score.name, "-o", "take.wav", "--events", "events.jsonl", "--seconds", 1)
    assert done.returncode == 1 and done.stderr.startswith(
        "score.jsonl:2: unknown label: tone/frq; did you mean tone/freq?"
    )
    assert {(studio.home / name).read_text() for name in ("take.wav", "events.jsonl")} == {"earlier"}
    assert set(os.listdir(studio.home)) - {".cache"} == before


def test_an_empty_score_is_pointed_out(studio):
    done = studio.run("render", studio.write_score([]), "-o", "take.wav", "--seconds", 0.1)
    assert done.returncode == 0 and "the score has no messages" in done.stderr


def test_an_interrupted_render_leaves_nothing(studio):
    (studio.home / "takes").mkdir()
    render = studio.spawn(
        ENGINE, "render", studio.write_score([TONE]), "-o", "takes/long.flac", "--seconds", 1e5
    )
    eventually(lambda: os.listdir(studio.home / "takes"))
    render.send_signal(signal.SIGINT)
    assert render.wait(20) == 1 and os.listdir(studio.home / "takes") == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_score_as_windows_saves_it(studio, encoding):
    text = "# Größe\r\n" + json.dumps(TONE, indent=1).replace("\n", "\r\n")
    (studio.home / "set.jsonl").write_bytes(text.encode(encoding))
    assert np.array_equal(studio.render(studio.home / "set.jsonl", 0.1), studio.render([TONE], 0.1))


def test_paths_are_relative_to_the_score(studio):
    (studio.home / "song/kit").mkdir(parents=True)
    soundfile.write(studio.home / "song/kit/hum.wav", np.full(RATE, 0.5), RATE, "FLOAT")
    messages = [
        {"type": "load_samples", "dir": "kit"},
        patch(node("s", "sampler")),
        {"type": "play", "node": "s", "sample": "hum"},
    ]
    assert studio.render(studio.write_score(messages, "song/set.jsonl"), 0.2)[1000:].min() > 0.3


def test_progress_is_shown_on_a_terminal(studio):
    terminal, device = pty.openpty()
    render = studio.spawn(
        ENGINE, "render", studio.write_score([TONE]), "-o", "take.wav", "--seconds", 2, stderr=device
    )
    assert render.wait(60) == 0
    shown = os.read(terminal, 4096).decode()
    os.close(terminal)
    os.close(device)
    assert "%" in shown and "wrote 2.0 s to take.wav" in shown


def test_a_render_can_answer_as_it_goes(studio):
    messages = [
        define("steady", STEADY),
        patch(node("n", "steady", level=0.5)),
        set_control("n/levle", 1, at=0.25),
        set_control("n/level", 0.25, at=0.5),
        {"at": 1, "cmd": "Status"},
    ]
    done = studio.run(
        "render", "-", "-o", "take.wav", "--replies", input="".join(json.dumps(m) + "\n" for m in messages)
    )
    replies = [json.loads(line) for line in done.stdout.splitlines()]
    assert [reply["status"] for reply in replies] == ["Ok", "Ok", "Error", "Ok", "State"]
    assert replies[-1]["audio"]["peak"] == [0.25, 0.25]
    assert np.array_equal(
        soundfile.read(studio.home / "take.wav")[0][:, 0], np.repeat([0.5, 0.25], RATE // 2)
    )


def test_send_prints_replies_and_fails_after_an_error(studio, engine):
    done = studio.run("send", '{"cmd":"SetBpm","bpm":99}', '{"cmd": "Ping"}')
    assert done.returncode == 0 and [json.loads(line)["status"] for line in done.stdout.splitlines()] == [
        "Ok",
        "Pong",
    ]
    done = studio.run("send", input='{"cmd":"SetBpm",\n"bpm":0}\n')
    assert done.returncode == 1 and "bpm" in done.stdout
    assert engine.status()["transport"]["bpm"] == 99


def test_a_flag_beats_its_variable(studio):
    (studio.home / "other").mkdir()
    (studio.dsp / "dc.dsp").write_text("process = 0.5;")
    (studio.home / "other/dc.dsp").write_text("process = 0.25;")
    assert studio.render([patch(node("n", "dc"))], 0.01, "--dsp-dir", "other").max() == 0.25


def test_status_describes_the_graph_as_it_was_sent(engine):
    engine.do(patch(node("o", "oscillator", freq=220.1), exposed_controls={"pitch": ["o", "freq"]}))
    engine.do(set_pattern(mini("~", label="pitch"), "rest"), set_pattern(mini("60", channel=0)))
    status = engine.status()
    assert status["nodes"][0] == node("o", "oscillator", freq=220.1, waveform=0)
    assert status["connections"][0].items() >= cable("o", "out").items()
    assert (
        status["exposed_controls"] == {"pitch": ["o", "freq"]} and status["control_values"]["pitch"] == 220.1
    )
    assert status["slots"] == [{"name": "d1", "playing": True}, {"name": "rest", "playing": False}]


def test_cmake_installs_an_engine_that_runs_anywhere(studio):
    subprocess.run(
        ["cmake", "--install", ENGINE.parent, "--prefix", studio.home / "usr"],
        check=True,
        capture_output=True,
    )
    score = studio.write_score([patch(node("k", "kick")), {"type": "play", "node": "k"}])
    assert (
        studio.spawn("usr/bin/rabatz-engine", "render", score, "-o", "take.wav", "--seconds", 0.2).wait(60)
        == 0
    )
    assert soundfile.read(studio.home / "take.wav")[0].max() > 0.1
