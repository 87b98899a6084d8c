"""Past a limit comes a quick error that names it, from an engine with little memory to spare."""

import re
import resource
import time
from pathlib import Path

import pytest
from listening import PROBE
from messages import STEADY, atom, define, fast, mini, node, patch, set_control, set_pattern

HIT = atom("Control", label="x", value=1)
# 64 MiB a voice.
LONG_DELAY = define("long", 'process = button("gate") @ 16000000;')


def nested(levels):
    pattern = HIT
    for _ in range(levels):
        pattern = {"op": "Rev", "child": pattern}
    return set_pattern(pattern)


def query(pattern, cycles):
    return {"cmd": "Query", "pattern": pattern, "from": [0, 1], "to": [cycles, 1]}


def gains(count):
    return patch(*(node(f"g{n}", "gain") for n in range(count - 1)), cables=[])


PAST_THE_LIMIT = [
    (b'{"cmd": "Ping", "pad": "' + b"x" * (60 << 20) + b'"}', "8 MiB"),
    (nested(257), "256"),
    (b'{"cmd": "Ping", "pad": ' + b"[" * 2_000_000, "1,?024"),
    (set_pattern(mini("[" * 100_000 + "1" + "]" * 100_000, label="x")), "256"),
    (set_pattern(fast(100_001, HIT)), "100,?000"),
    (set_pattern(fast(10**9, fast(10**9, HIT))), "100,?000"),
    (set_pattern(mini("[[1!999]!999]!999", label="x")), "100,?000"),
    (set_pattern({"op": "Euclid", "pulses": 10**9, "steps": 2 * 10**9, "child": HIT}), "100,?000"),
    (query(HIT, 10**12), "100,?000"),
    ({"cmd": "SetBpm", "bpm": 1000.5}, "1 to 1,?000"),
    ({"cmd": "SetBpm", "bpm": 0.5}, "1 to 1,?000"),
    ({"cmd": "SetBeatsPerCycle", "beats": 129}, "128"),
    ({"cmd": "SetBeatsPerCycle", "beats": 0}, "above 0"),
    (gains(4097), "4,?096"),
    (patch(node("many", "steady", 1025)), "1,?024"),
    (patch(node("big", "long", 1000)), "1 GiB"),
    (define("huge", "process = par(i, 20, _ @ (16000000 + i));"), "1 GiB"),
]


@pytest.fixture
def capped(studio):
    engine = studio.start(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30)))
    engine.do(*PROBE, set_control("n/level", 0.5))
    return engine


def most_memory_of(engine):
    status = Path(f"/proc/{engine.process.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) << 10


def test_each_limit_is_named_quickly_and_nothing_changes(capped):
    capped.do(LONG_DELAY)
    session, memory = capped.do({"type": "get_session"}), most_memory_of(capped)
    for message, limit in PAST_THE_LIMIT:
        began = time.monotonic()
        assert re.search(limit, capped.refusal(message))
        assert time.monotonic() - began < 10, limit
    assert capped.do({"type": "get_session"}) == session
    assert most_memory_of(capped) - memory < 200 << 20
    capped.await_peak(0.5)


def test_what_is_just_within_a_limit_is_accepted(capped):
    line = b'{"cmd": "Ping", "pad": "'.ljust((8 << 20) - 2, b"x") + b'"}'
    capped.do(line, nested(255), {"cmd": "SetBeatsPerCycle", "beats": 128}, {"cmd": "SetBpm", "bpm": 1})
    assert len(capped.do(query(fast(100_000, HIT), 1))["events"]) == 100_000
    capped.do(set_pattern(fast(100_000, HIT)), {"cmd": "SetBpm", "bpm": 1000}, {"cmd": "HushAll"})
    capped.do(patch(node("many", "steady", 1024)), gains(4096))
    assert "4096" in capped.refusal({"type": "add_node", "id": "more", "type_id": "gain"}).replace(",", "")


def test_the_densest_pattern_at_the_highest_tempo_holds_up_no_hush(capped):
    capped.do({"cmd": "SetBpm", "bpm": 1000}, {"cmd": "SetBeatsPerCycle", "beats": 0.001})
    capped.do(set_pattern(fast(100_000, atom("Control", label="n/level", value=0.25))))
    time.sleep(0.5)
    began = time.monotonic()
    capped.do({"cmd": "HushAll"}, set_control("n/level", 0.75))
    capped.await_peak(0.75)
    assert time.monotonic() - began < 10 and most_memory_of(capped) < 1 << 30


def test_a_defined_types_name_is_never_a_path(studio, engine):
    def files():
        return {path for path in studio.home.rglob("*") if ".cache" not in path.parts}

    before = files()
    for climb in range(1, 4):
        for name in (
            "../" * climb + "escaped",
            "faust:" + "../" * climb + "escaped",
            f"{studio.home}/escaped",
        ):
            engine.ask(define(name, STEADY))
            engine.ask(patch(node(name, name)))
    assert files() == before and not list(studio.home.rglob("*escaped*"))
