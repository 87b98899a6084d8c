"""Patterns, judged by the events and the sound that the engine makes of them."""

import json
import random
from fractions import Fraction as F
from pathlib import Path

import numpy as np
import pytest
import soundfile
from numpy.testing import assert_allclose
from python_rig import BAR, RATE, click, level, pitch, sound, spectrum, take
from rabatz import ControlError, PatternError, RabatzWarning, krp
from rabatz.ir.pattern import AtomParams, Control, PatternNode
from rabatz.pattern import cat, hit, mini, note, rest, seq, stack
from rabatz.pattern.binding import Target, bind_pattern
from rabatz.pattern.deserialize import deserialize
from rabatz.pattern.primitives import atom_p, cat_p, freeze_p, silence_p, stack_p
from rabatz.pattern.serialize import serialize

A, B, C = note(1), note(2), note(3)
CASES = [
    (A + B + C, 1, "0:1 1/3:2 2/3:3"),
    ((A + B).freeze() + C, 1, "0:1 1/4:2 1/2:3"),
    (A * 2 + rest() + "3", 1, "0:1 1/4:1 3/4:3"),
    (A | B + C, 1, "0:1 0:2 1/2:3"),
    (seq(1, None, (2, 3), [1, 2]), 1, "0:1 1/2:2 1/2:3 3/4:1 7/8:2"),
    (seq("C4", "f#3", "Eb2", "bb-1"), 1, "0:60 1/4:54 1/2:39 3/4:10"),
    (cat(A, "2 3"), 3, "0:1 1:2 3/2:3 2:1"),
    (stack(A, "~ 2"), 1, "0:1 1/2:2"),
    ((A + B).over(3), 3, "0:1 3/2:2"),
    (A.fast(1.5), 2, "0:1 2/3:1 4/3:1"),
    (A.shift(1 / 3) | B.shift(-0.25), 1, "1/3:1 3/4:2"),
    ((A + B + C).reverse(), 1, "0:3 1/3:2 2/3:1"),
    (A.every(3, lambda p: p + B), 4, "0:1 1/2:2 1:1 2:1 3:1 7/2:2"),
    (A.spread(3, 8), 1, "0:1 3/8:1 3/4:1"),
    ((A * 4).swing(0.75, 4), 1, "0:1 3/8:1 1/2:1 7/8:1"),
    (mini("1 <2 3> 1*2 2").mask("0 1 1 0"), 2, "1/4:2 1/2:1 5/8:1 5/4:3 3/2:1 13/8:1"),
    (A.mask("x.", bars=2), 4, "0:1 2:1"),
]


def wire(pattern):
    return serialize(bind_pattern(pattern.node, Target("n", "n")))


def onsets(kr, pattern, bars):
    events = kr.send({"cmd": "Query", "pattern": wire(pattern), "from": [0, 1], "to": [bars, 1]})["events"]
    return sorted((F(*e["begin"]), int(e["value"]["note"]), F(*e["end"])) for e in events)


def test_each_operator_gives_its_events(kr):
    for pattern, bars, expected in CASES:
        assert " ".join(f"{at}:{key}" for at, key, _ in onsets(kr, pattern, bars)) == expected, pattern


def test_the_engines_json_reads_back_the_same():
    extras = [
        krp.osc("/a", 1, 2.0, "c") + krp.cc(1, 2) + krp.midi_note("c4"),
        hit("bd:1", gain=0.5).thin(0.2, 3),
    ]
    for pattern in [case[0] for case in CASES] + extras:
        assert serialize(deserialize(json.loads(json.dumps(wire(pattern))))) == wire(pattern)


@pytest.mark.parametrize("shape", [krp.sine, krp.tri, krp.ramp, krp.ramp_down, krp.square, krp.exp])
def test_a_shape_reads_back_as_a_shape(shape):
    tree = bind_pattern(shape(0.1, 900).over(3).node, Target("n/x", label="n/x"))
    assert deserialize(serialize(tree)) == tree


def test_a_mask_keeps_exactly_the_events_that_start_in_its_open_steps(kr):
    dice, pattern = random.Random(1), mini("1(5,8) <2 3*3>, 4*7?, 5/3")
    everything = onsets(kr, pattern, 6)
    for _ in range(40):
        share, bars = dice.random(), dice.randint(1, 3)
        steps = [dice.random() < share for _ in range(dice.choice([1, 3, 4, 16, 100]))]
        kept = [event for event in everything if steps[int(event[0] / bars % 1 * len(steps))]]
        assert onsets(kr, pattern.mask(steps, bars), 6) == kept


def test_chance_follows_its_share_and_its_seed(kr):
    thinned = [onsets(kr, (A * 100).thin(0.3, seed), 10) for seed in (0, 0, 1)]
    assert 650 < len(thinned[0]) < 750 and thinned[0] == thinned[1] != thinned[2]
    for chance in (0, 0.1, 0.5, 0.9, 1):
        events = onsets(kr, A.sometimes(chance, lambda _: B), 200)
        assert [at for at, *_ in events] == list(range(200))
        assert sum(key == 2 for _, key, _ in events) / 200 == pytest.approx(chance, abs=0.04)


def test_hits_land_on_their_frames_whatever_the_precedence_of_the_operators():
    with take(bars=1) as kr:
        kr.node("a", click, gain=1) @ hit() * 3 + rest() | hit().shift(0.875)
    assert list(np.flatnonzero(sound()[:, 0])) == [0, 24000, 48000, 84000]


def test_chords_take_voices_and_legato_shortens_them():
    with take(bars=1) as kr:
        kr.node("a", pitch, gain=1, voices=4) @ (note("a3", "a4", legato=0.5) + "a5")
    assert_allclose(sound()[[0, 23999, 24000, 48000], 0], [0.33, 0.33, 0, 0.44], atol=1e-5)


def test_a_tree_written_by_hand_plays():
    def atom(label, value):
        return PatternNode(atom_p, AtomParams(Control(label, value)))

    begin = PatternNode(stack_p, children=(atom("freq", 500), atom("gate", 1.0)))
    step = PatternNode(freeze_p, children=(PatternNode(cat_p, children=(begin, atom("gate", 0.0))),))
    with take(bars=1) as kr:
        kr.node("a", pitch, gain=1) @ PatternNode(cat_p, children=(step, PatternNode(silence_p)))
    assert_allclose(sound()[[0, 23999, 24000], 0], [0.25, 0.25, 0])


def test_values_and_shapes_drive_a_control():
    with take(bars=6) as kr:
        node = kr.node("a", level, gain=1)
        node @ ("x", "0.1 <0.3 0.4>")
        kr.wait(1)
        node @ ("x", krp.value(-0.5, None))
        kr.wait(1)
        kr.play("a/x", krp.ramp(0, 0.8).over(4), from_zero=True)
    heard = sound()[:, 0]
    assert_allclose(heard[[0, BAR // 2, BAR, 2 * BAR - 1]], [0.1, 0.3, -0.5, -0.5], atol=1e-6)
    assert_allclose(heard[2 * BAR :], np.linspace(0, 0.8, 4 * BAR), atol=0.8 / 250)


def test_midi_and_osc_play_under_any_name():
    with take(bars=1, options=["--events=events.jsonl"]) as kr:
        kr.play(
            "gear",
            krp.midi_note("c4", 90, channel=1)
            + krp.cc(7, 64)
            + krp.osc("/a", 1, 0.5, "b")
            + krp.midi_mini("e4"),
        )
    events = [json.loads(line) for line in Path("events.jsonl").read_text().splitlines()]
    assert {"frame": 0, "midi": [145, 60, 90]} in events and {"frame": 24000, "midi": [176, 7, 64]} in events
    assert {"frame": 48000, "osc": "/a", "args": [1, 0.5, "b"]} in events
    assert [e["midi"][:2] for e in events if e["frame"] == 72000] == [[144, 64]]


def test_a_sampler_reads_strings_as_sample_names():
    Path("my kit").mkdir()
    for name, hertz in (("low", 500), ("high", 2000)):
        soundfile.write(f"my kit/{name}.wav", 0.5 * np.sin(2 * np.pi * hertz * np.arange(RATE) / RATE), RATE)
    with take(bars=1) as kr:
        kr.samples("my kit") @ ("low" + hit("high"))
    assert [spectrum(half[:, 0]).argmax() for half in np.split(sound(), 2)] == [500, 2000]


def test_a_pattern_draws_itself_with_no_engine_running():
    assert seq("c4", ("e4", "g4")).draw().splitlines() == [
        "g4 │········●───────│",
        "e4 │········●───────│",
        "c4 │●───────········│",
    ]
    assert mini("bd*3 <sd ~>").draw(2).splitlines()[1] == "sd │······●·····│············│"
    assert mini("200 900").draw() == "value │▁▁▁▁▁▁▁▁████████│ 200 to 900"
    assert (
        repr((hit() * 3 + note("c4", cutoff=900)).over(2)) == "(hit() * 3 + note('c4', cutoff=900)).over(2)"
    )


def grown(step, times):
    pattern = A
    for _ in range(times):
        pattern = step(pattern)
    return pattern


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: note("h4"), "no note name"),
        (lambda: note(440), "freq="),
        (lambda: seq("c3 e3"), "mini"),
        (lambda: A * 1.5, "whole"),
        (lambda: A * 10**9, "100000"),
        (lambda: A.fast(0), "above 0"),
        (lambda: A.spread(9, 8), "0 to 8"),
        (lambda: A.every(2, lambda p: None), "expected a pattern"),
        (lambda: A.mask("1 2"), "'2'"),
        (lambda: wire(grown(lambda p: p.fast(2), 5000)), "256"),
        (lambda: wire(grown(lambda p: cat(p, p), 60)), "100,000"),
    ],
)
def test_a_mistake_is_named(build, message):
    with pytest.raises(PatternError, match=message):
        build()


def test_a_pattern_that_does_not_suit_its_node_is_refused(kr):
    node = kr.node("a", pitch)
    with pytest.raises(PatternError, match=r"^column 4: .*\n  c3 h3\n     \^$"):
        node @ (A + "c3 h3").fast(2)
    with pytest.raises(PatternError, match="which control"):
        node @ krp.sine(0, 1)
    with pytest.raises(PatternError, match="not notes"):
        node @ ("freq", A)
    with pytest.raises(ControlError, match="did you mean 'freq'"):
        node @ hit(frq=1)
    assert node.pattern is None
    with pytest.warns(RabatzWarning, match="voices=8"):
        node @ "[c3,e3]"
