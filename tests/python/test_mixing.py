"""Routing and mixing, heard through nodes that put out a steady level."""

from pathlib import Path

import numpy as np
import pytest
import rabatz
import soundfile
from numpy.testing import assert_allclose
from python_rig import BAR, RATE, click, halve, level, pitch, sound, take
from rabatz import CompileError, ControlError, GraphError, PatternError, RabatzWarning, krp, krs


class Steps:
    """Checks the level at which each edit settles."""

    def __init__(self, kr):
        self.kr, self.expected = kr, []

    def __call__(self, expected):
        self.kr.wait(0.25)
        self.expected.append(expected)


@pytest.fixture
def settles():
    with take() as kr:
        yield (steps := Steps(kr))
    heard = sound()[:, 0]
    assert_allclose(heard[BAR // 4 - 10 :: BAR // 4], steps.expected, atol=1e-5)
    assert list(np.flatnonzero(np.abs(np.diff(heard)) > 0.01)) == [], "an edit clicked"


def test_inserts_and_sends(settles):
    kr = settles.kr
    a, b = kr.node("a", level, gain=1), kr.node("b", halve)
    settles(0.2)
    a >> b
    settles(0.1)
    a >> (b, 0.4)
    settles(0.24)
    a >> b >> kr.node("c", halve)
    settles(0.05)
    a >> kr.out
    settles(0.25)
    kr.disconnect(a, kr.out)
    kr.remove("c")
    settles(0.1)
    kr.disconnect(a, b)
    settles(0.2)
    kr.connect(a, kr.node("second", lambda x, y: y * 2), 0.5, port="in1")
    settles(0.2)
    kr.remove(kr.out)
    settles(0)


def test_gain_mute_solo_and_master(settles):
    kr = settles.kr
    a, b = kr.node("a", level), kr.node("b", level, gain=1, x=0.3)
    a >> (kr.node("fx", halve), 0.5)
    settles(0.425)
    kr.mute(a)
    a.gain = 1
    settles(0.3)
    kr.solo(a)
    kr.node("late", level)
    settles(0.25)
    kr.remove("late")
    kr.unsolo()
    settles(0.3)
    kr.unmute()
    b["gain"] = 2
    kr.master = 0.5
    settles(0.425)


def test_a_group_acts_as_one(settles):
    kr = settles.kr
    kr.node("g/a", level, gain=1) >> kr.node("g/fx", halve)
    kr.node("g/deep/b", level, gain=1)
    kr.node("gg", level, gain=1, x=0.01)
    settles(0.31)
    kr["g"].gain = 0.5
    settles(0.16)
    kr["g"] >> kr.node("bus", halve)
    settles(0.085)
    kr["g"] >> kr.node("g/inner", halve) >> "bus"
    kr.disconnect("g/fx", "bus")
    kr.disconnect("g/deep/b", "bus")
    settles(0.0475)
    kr.mute("g/deep")
    settles(0.0225)
    kr.remove("g")
    settles(0.01)
    assert list(kr.nodes) == ["gg", "bus"]


def test_redefining_keeps_routes_and_controls_but_follows_a_new_default(settles):
    kr = settles.kr
    kr.node("a", lambda: krs.control("x", 0.2), gain=1, x=0.4) >> kr.node("b", halve)
    settles(0.2)
    kr.node("a", lambda: krs.control("x", 0.2) * 2)
    settles(0.4)
    kr.node("a", lambda: krs.control("x", 0.1) * 2)
    settles(0.1)
    kr.node("a", 'process = hslider("x", 0.1, 0, 1, 0.01) * 3;')
    settles(0.15)
    kr.node("b", "gain")
    settles(0.3)
    kr.node(
        "a",
        {
            "name": "a",
            "outputs": [{"id": "out1", "source": "k"}],
            "nodes": [{"id": "k", "op": "constant", "value": 0.35}],
        },
    )
    settles(0.35)


def test_a_failed_line_or_batch_changes_nothing(settles):
    kr = settles.kr
    a, b, c = kr.node("a", level, gain=1), kr.node("b", halve), kr.node("c", halve)
    a >> b >> c
    settles(0.05)
    before = kr.capture()
    failures = [
        (CompileError, "oops", lambda: kr.node("a", "process = oops;")),
        (ControlError, "no control 'y'", lambda: kr.node("a", lambda: level() * 3, y=1)),
        (ControlError, "finite", lambda: kr.set("a/x", float("nan"))),
        (ControlError, "1 to 1000", lambda: setattr(kr, "tempo", 0)),
        (AttributeError, "tempo", lambda: setattr(kr, "temp", 100)),
        (AttributeError, r'a\["x"\]', lambda: setattr(a, "x", 1)),
        (GraphError, "kick", lambda: kr.node("d", "kik")),
        (GraphError, "^the connections would form a cycle: (b -> c -> b|c -> b -> c)$", lambda: c >> b),
        (GraphError, "no audio input", lambda: b >> a),
        (GraphError, r"kr\.node", lambda: a >> halve),
        (GraphError, "named 'aa'; did you mean 'a'", lambda: kr.mute("aa")),
        (GraphError, "letters", lambda: kr.node("a:fader", level)),
        (PatternError, "gate", lambda: a @ "c3"),
    ]
    for error, message, line in failures:
        with pytest.raises(error, match=message):
            line()
        with pytest.raises(error), kr.batch():
            kr.tempo, a["x"] = 60, 0.9
            kr.node("b", lambda x: x)
            kr.node("new", level)
            line()
    settles(0.05)
    assert kr.capture() == before


def test_a_node_that_a_batch_removes_and_makes_again_starts_afresh(kr):
    kr.node("a", level, gain=0.1, x=0.9)
    with kr.batch():
        kr.remove(kr.out)
        a = kr.node("a", level)
    assert (a.gain, a.controls) == (0.5, {"x": 0.2})


def test_a_node_of_another_client_can_be_mixed(settles):
    kr = settles.kr
    kr.send({"type": "define_node", "type_id": "steady", "faust": 'process = hslider("x", 0.2, 0, 1, 0.01);'})
    nodes = [{"id": "theirs", "type_id": "steady"}, {"id": "speakers", "type_id": "dac"}]
    wires = [{"from_node": "theirs", "from_port": "out", "to_node": "speakers", "to_port": "in"}]
    kr.send(
        {
            "type": "load_graph",
            "nodes": nodes,
            "connections": wires,
            "exposed_controls": {"v": ["theirs", "x"]},
        }
    )
    kr.node("mine", level)
    settles(0.3)
    kr["theirs"].gain = 0.5
    settles(0.2)
    kr.solo("mine")
    settles(0.1)
    assert kr["v"] == pytest.approx(0.2)


def test_an_unchanged_redefinition_does_not_touch_the_sound():
    def heard(again):
        with take(bars=1) as kr:
            kr.node("a", lambda: krs.saw(101), gain=0.4)
            kr.wait(0.5)
            if again:
                kr.node("a", lambda: krs.saw(101), gain=0.4)
        return sound()

    assert (heard(True) == heard(False)).all()


def test_fades_and_modulation():
    with take() as kr:
        a = kr.node("a", level, gain=1, x=0.5)
        kr.fade("a/x", 0.1, bars=1)
        kr.wait(0.5)
        kr.fade("a/x", 0.8, bars=0.5)
        kr.wait(0.5)
        kr.fade(a, 0.5, bars=1)
        kr.wait(1)
        kr.mod("a/x", krp.tri(0.8, 0.2).over(2), bars=0.25)
        kr.wait(1)
        a["x"] = 0.8
        kr.wait(1)
        kr.fade(kr.out, 0, bars=1)
        kr.wait(2)
    bars, levels = (0, 0.5, 1, 2, 2.25, 2.5, 2.75, 3, 4, 5), (0.5, 0.3, 0.8, 0.4, 0.1, 0.4, 0.1, 0.4, 0.4, 0)
    assert_allclose(sound()[:, 0], np.interp(np.arange(6 * BAR) / BAR, bars, levels), atol=0.006)


def test_tempo_meter_quantize_hush_and_stop():
    with take() as kr:
        kr.tempo, kr.meter = 90, 3
        assert (kr.tempo, kr.meter) == (90, 3)
        a = kr.node("g/a", click, gain=1)
        a @ "x*2"
        kr.wait(0.25)
        with kr.batch(quantize=1):
            a @ "x*3"
            kr.tempo = 180
        kr.wait(2)
        kr.hush("g")
        kr.wait(1)
        kr.play(a, "x", quantize=4)
        kr.hush(a)
        kr.play(kr.node("b", click), "x", quantize=4)
        kr.stop()
        kr.wait(2)
    assert list(np.flatnonzero(sound()[:, 0])) == [0, 48000, 96000, 112000, 128000]
    assert len(sound()) == 96000 + 4 * 48000


def test_waits_stay_on_the_bar_line_at_an_awkward_tempo():
    with take() as kr:
        kr.tempo = 133.7
        a = kr.node("a", click, gain=1)
        for _ in range(9):
            kr.play(a, "x", quantize=1)
            kr.wait(0.5)
            kr.hush()
            kr.wait(0.5)
    assert_allclose(np.flatnonzero(sound()[:, 0]), np.arange(9) * 240 / 133.7 * RATE, atol=0.51)


def test_voices_can_be_added_while_playing():
    with take(bars=2) as kr:
        kr.node("a", pitch, gain=1) @ "a4"
        kr.wait(0.5)
        kr.node("a", voices=2) @ "[a4,a5]"
    assert_allclose(sound()[[100, BAR + 100], 0], [0.22, 0.66], atol=1e-5)


def test_a_value_out_of_range_is_clamped_with_a_warning(kr):
    a = kr.node("a", level)
    with pytest.warns(RabatzWarning, match="-1 to 1"):
        a["x"] = 5
    assert a.controls == {"x": 1}


def test_the_input_is_heard_once_routed():
    soundfile.write("room.wav", np.full(BAR, 0.5), RATE, "FLOAT")
    with take(bars=1, options=["--input=room.wav"]) as kr:
        microphone = kr.input()
        kr.wait(0.5)
        microphone >> kr.node("fx", halve)
    assert_allclose(sound()[[BAR // 2 - 1, -1], 0], [0, 0.25], atol=1e-5)


def test_midi_maps_reach_the_engine(kr):
    def saved(kind):
        return [m for m in kr.send({"type": "get_session"})["messages"] if m.get("type") == kind]

    a = kr.node("a", level)
    kr.midi_map(74, "a/x", channel=2)
    kr.midi_notes(kr.node("keys", pitch))
    assert [(m["channel"], m["cc"], m["label"], m["lo"], m["hi"]) for m in saved("midi_map")] == [
        (2, 74, "a/x", -1, 1)
    ]
    assert [m["node"] for m in saved("midi_notes")] == ["keys"]
    kr.midi_map(74, None, channel=2)
    kr.midi_map(7, a)
    assert [(m["label"], m["hi"]) for m in saved("midi_map")] == [("a:fader/gain", 1)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
def test_a_source_file_is_read_as_editors_save_it(encoding):
    Path("My Synth.DSP").write_bytes("// café\r\nprocess = 0.5;\r\n".encode(encoding))
    with take(seconds=0.01) as kr:
        kr.node("a", Path("My Synth.DSP"))
    assert (sound() == 0.25).all()


def test_a_render_ends_an_endless_script_and_a_failed_one_spares_the_file():
    with take(seconds=3) as kr:
        while True:
            kr.wait(1)
    with pytest.raises(GraphError), take() as kr:
        kr.wait(1)
        kr.mute("nobody")
    assert len(sound()) == 3 * RATE
    assert [path.name for path in Path().iterdir() if path.is_file()] == ["take.wav"]
    with pytest.raises(rabatz.EngineError, match="nowhere"), rabatz.render("nowhere/a.wav", bars=1) as kr:
        kr.tempo = 100
