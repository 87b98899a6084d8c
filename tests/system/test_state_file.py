"""--state: the set survives a crash, and a file that does not load whole is never lost."""

import json
import random
import resource
import time

import pytest
from listening import PROBE, retaken
from messages import mini, node, patch, set_control, set_pattern
from studio import eventually

FLAGS = "--state", "rig/state.jsonl"
HEADER = {"type": "session", "version": 1}


def state_of(studio):
    (studio.home / "rig").mkdir(exist_ok=True)
    return studio.home / FLAGS[1]


def is_saved(studio, word):
    return state_of(studio).exists() and word in state_of(studio).read_text()


def crash(engine):
    engine.process.kill()
    engine.process.wait()


@retaken
def test_a_set_plays_on_after_a_crash_and_its_score_is_not_loaded_again(studio):
    flags = *FLAGS, "--load", studio.write_score([*PROBE, {"cmd": "SetBpm", "bpm": 90}])
    engine = studio.start(*flags)
    engine.do(
        {"cmd": "SetBpm", "bpm": 140},
        {"type": "midi_map", "channel": 0, "cc": 1, "label": "n/level", "lo": 0, "hi": 1},
        set_pattern(mini("0.25*16", label="n/level"), "drone"),
    )
    engine.await_peak(0.25)
    session = engine.do({"type": "get_session"})
    time.sleep(1)
    crash(engine)

    engine = studio.start(*flags)
    engine.await_peak(0.25)
    assert engine.do({"type": "get_session"}) == session and engine.problems() == ""


def test_a_kill_at_any_moment_leaves_a_whole_file(studio):
    chance = random.Random(1)
    # This makes a save last long enough to be hit.
    ballast = [{"type": "set_meta", "key": f"ballast {n}", "value": "x" * 2_000_000} for n in range(3)]
    engine = studio.start(*FLAGS)
    engine.do(*ballast, set_pattern(mini("1", label="x"), "last"))
    eventually(lambda: is_saved(studio, '"last"'))
    for turn in range(10):
        engine.do({"cmd": "SetBpm", "bpm": 100 + turn})
        if turn % 2:
            time.sleep(chance.uniform(0, 0.3))
        else:
            deadline = time.monotonic() + 0.5
            while len(list(state_of(studio).parent.iterdir())) == 1 and time.monotonic() < deadline:
                pass
        crash(engine)
        engine = studio.start(*FLAGS)
        status = engine.status()
        assert status["problems"] == [] and [slot["name"] for slot in status["slots"]] == ["last"]
    assert len(list(state_of(studio).parent.iterdir())) <= 2


@pytest.mark.parametrize(
    "content, cause",
    [
        (b"\xff\x00\x13 rubbish", "state.jsonl"),
        (json.dumps(HEADER).encode() + b'\n{"cmd": "SetBpm", "bp', "state.jsonl:2"),
        (b'{"type": "session", "version": 99}\n{"cmd": "SetBpm", "bpm": 77}\n', "version"),
        (b'# My score\n{"cmd": "SetBeatsPerCycle", "beats": 3}\n', "not a saved session"),
    ],
    ids=["rubbish", "cut short", "newer", "a score"],
)
def test_an_unreadable_file_is_set_aside(studio, content, cause):
    state = state_of(studio)
    state.write_bytes(content)
    older = state.with_name("state.jsonl.unreadable")
    older.write_text("an older one")
    engine = studio.start(*FLAGS)
    assert cause in engine.problems() and "state.jsonl.unreadable-2" in engine.problems()
    assert engine.status()["transport"]["bpm"] == 120
    engine.do(set_pattern(mini("1", label="x"), "fresh"))
    eventually(lambda: is_saved(studio, "fresh"))
    assert state.with_name("state.jsonl.unreadable-2").read_bytes() == content
    assert older.read_text() == "an older one"


def test_what_still_loads_plays_and_the_whole_file_is_kept(studio):
    graph = patch(node("gone", "faust:deleted"), node("n", "steady", level=0.5))
    state_of(studio)
    content = studio.write_score(
        [HEADER, PROBE[0], graph, {"cmd": "SetBpm", "bpm": 77}], FLAGS[1]
    ).read_text()
    engine = studio.start(*FLAGS)
    engine.await_peak(0.5)
    assert "faust:deleted" in engine.problems() and engine.status()["transport"]["bpm"] == 77
    assert state_of(studio).with_name("state.jsonl.unreadable").read_text() == content


@pytest.mark.parametrize("flag", ["--state", "--load"])
@retaken
def test_a_stop_while_starting_leaves_the_file_alone(studio, flag):
    slow = {"type": "define_node", "type_id": "slow", "faust": "process = par(i, 200000, i) :> _;"}
    state_of(studio)
    content = studio.write_score([HEADER, slow], FLAGS[1]).read_text()
    process = studio.spawn(*studio.command(flag, FLAGS[1]))
    time.sleep(1)
    process.terminate()
    assert process.wait(10) == 0
    assert [path.name for path in state_of(studio).parent.iterdir()] == ["state.jsonl"]
    assert state_of(studio).read_text() == content


def test_a_full_disk_keeps_the_last_whole_file(studio):
    engine = studio.start(*FLAGS)
    engine.do(*PROBE, set_control("n/level", 0.5))
    eventually(lambda: is_saved(studio, "0.5"))
    content = state_of(studio).read_text()
    _, ceiling = resource.prlimit(engine.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(engine.process.pid, resource.RLIMIT_FSIZE, (50_000, ceiling))
    engine.do({"type": "set_meta", "key": "big", "value": "x" * 100_000})
    eventually(lambda: "the state is not being saved" in engine.problems())
    assert state_of(studio).read_text() == content
    engine.await_peak(0.5)

    resource.prlimit(engine.process.pid, resource.RLIMIT_FSIZE, (ceiling, ceiling))
    eventually(lambda: engine.problems() == "" and is_saved(studio, '"big"'))
