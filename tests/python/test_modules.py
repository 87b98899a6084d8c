import json
import random
from dataclasses import replace

import pytest
from numpy.testing import assert_allclose
from python_rig import BAR, halve, level, pitch, rms, sound, take
from rabatz import Mixer, ModuleError, ModuleIr, RabatzError, flatten, krp, krs, prefix_ir
from rabatz.ir import AutomationDef, ControlDef, MutedDef, NodeDef, PatternDef, RouteDef


@Mixer.module
def chain(m):
    first, last = m.node("first", halve), m.node("last", halve)
    first >> last
    m.inputs(first)
    m.outputs(last)
    m.tempo = 60


@Mixer.module
def band(m):
    m.node("lead", level, gain=1, x=0.8) >> m.sub("fx", chain)
    m.outputs("fx")


def build(kr):
    """A set that uses a little of everything."""
    kr.tempo, kr.meter, kr.master = 150, 3, 0.8
    lead = kr.node(
        "g/lead",
        lambda: (
            krs.lowpass(krs.saw(krs.control("freq")), krs.control("cut", 900, 50, 4000)) * krs.control("gate")
        ),
        voices=2,
    )
    lead @ krp.seq("c3", ("e3", "g3")).every(2, lambda p: p.reverse()).mask("1 1 1 0")
    lead @ ("cut", krp.sine(300, 900).over(2))
    (
        lead
        >> kr.node("g/fx", 'process = *(hslider("x", 1, 0, 1, 0.01));', x=0.5)
        >> (kr.node("echo", halve), 0.25)
    )
    kr.node("kick", decay=0.25) @ "x(3,8)" @ ("punch", "0.25 1")
    kr.mod("kick", krp.tri(0.25, 0.5), bars=2)
    kr.mute(kr.node("drone", level))
    kr.disconnect(kr.node("unplugged", level), kr.out)
    kr["g"].gain = 0.5


def test_prefix_rewrites_names_but_not_ports_or_the_output():
    tree = krp.hit().node
    ir = ModuleIr(
        nodes=(NodeDef("kick", "faust:kick"),),
        routing=(RouteDef("kick", "bus", port="in1"), RouteDef("bus", "out")),
        patterns=(PatternDef("kick", tree),),
        controls=(ControlDef("kick/decay", 1),),
        muted=(MutedDef("kick"),),
        automations=(AutomationDef("kick/punch", "sine", 0, 1),),
        sub_modules=(("fx", chain),),
        inputs=(),
        outputs=("kick",),
    )
    assert prefix_ir(ir, "d") == ModuleIr(
        nodes=(NodeDef("d/kick", "faust:kick"),),
        routing=(RouteDef("d/kick", "d/bus", port="in1"), RouteDef("d/bus", "out")),
        patterns=(PatternDef("d/kick", tree),),
        controls=(ControlDef("d/kick/decay", 1),),
        muted=(MutedDef("d/kick"),),
        automations=(AutomationDef("d/kick/punch", "sine", 0, 1),),
        sub_modules=(("d/fx", chain),),
        inputs=(),
        outputs=("d/kick",),
    )


def test_flatten_merges_children_and_checks_ports():
    flat = flatten(ModuleIr(sub_modules=(("a", band),)))
    assert [node.name for node in flat.nodes] == ["a/lead", "a/fx/first", "a/fx/last"]
    assert (flat.sub_modules, flat.tempo, flat.outputs) == ((), None, None)
    with pytest.raises(ModuleError, match="'laed' is none of its nodes; did you mean 'lead'"):
        flatten(replace(band, inputs=("laed",)))
    with pytest.raises(ModuleError, match="2 nodes named 'fx/first'"):
        flatten(replace(band, nodes=(NodeDef("fx/first", "gain"),)))


def test_instances_are_wired_by_their_ports_and_replace_themselves():
    with take() as kr:
        kr.instantiate(band, "one")
        kr.wait(1)
        kr["one"] >> kr.instantiate(chain, "two")
        kr.wait(1)
        kr.instantiate(replace(band, controls=(ControlDef("lead/x", 0.4),)), "one")
        kr.wait(1)
        kr.instantiate(kr.capture("one"), "three")
        kr.wait(1)
    assert_allclose(sound()[BAR - 1 :: BAR, 0], [0.2, 0.05, 0.025, 0.125], atol=1e-6)


def test_a_captured_set_sounds_the_same_after_json_and_so_does_a_session():
    with take(bars=2) as kr:
        build(kr)
        captured = kr.capture()
        kr.save_session("set.jsonl")
    original = sound()
    assert rms(original) > 0.02
    restored = ModuleIr.from_dict(json.loads(json.dumps(captured.to_dict())))
    assert restored == captured
    for restore in (lambda kr: kr.instantiate(restored), lambda kr: kr.load_session("set.jsonl")):
        with take(bars=2) as kr:
            restore(kr)
            assert kr.capture().nodes == captured.nodes
        assert_allclose(sound(), original, atol=1e-5)


def test_recall_undoes_everything_since_the_scene(kr):
    def unordered(ir):
        return {
            name: set(value) if isinstance(value, tuple) else value
            for name in ir.__slots__
            for value in [getattr(ir, name)]
        }

    build(kr)
    kr.save("verse")
    before = kr.capture()
    kr.tempo = 99
    kr.remove("g/fx")
    kr.node("g/lead", pitch, voices=0)
    kr.node("kick", drive=1) >> kr.node("extra", halve)
    kr.node("extra2", pitch) @ "c3"
    kr.unmute()
    kr.solo("drone")
    kr.fade(kr.out, 0)
    kr.recall("verse")
    assert unordered(kr.capture()) == unordered(before)
    with pytest.raises(ModuleError, match="did you mean 'verse'"):
        kr.recall("vers")
    kr.forget("verse")
    assert kr.scenes == []


def test_recalling_the_present_scene_is_inaudible():
    def heard(recall):
        with take(bars=2) as kr:
            kr.node(
                "a", lambda: krs.saw(101) * krs.adsr(0.1, 0.1, 0.5, 1, krs.control("gate"))
            ) @ "x*2" >> kr.node("b", halve)
            kr.save("now")
            kr.wait(0.75)
            if recall:
                kr.recall("now")
        return sound()

    assert (heard(True) == heard(False)).all()


def test_every_kind_of_node_survives_the_stored_form():
    @Mixer.module
    def rich(m):
        m.sub("band", band)
        synth = m.node("a", lambda x: krs.reverb(krs.delay(krs.wavetable([0, 1], krs.phasor(x)), 3)))
        synth @ krp.mini("a b", gain=0.5).swing().thin().sometimes(
            0.5, lambda p: p.fast(1.5).shift(-0.25).spread(3, 8)
        )
        m.play("gear", krp.osc("/a", 1, 2.0, "c") + krp.cc(1, 2) + krp.midi_note(60) + krp.ramp(0, 1))

    assert ModuleIr.from_dict(json.loads(json.dumps(rich.to_dict()))) == rich


def test_the_first_stored_format_stays_readable():
    stored = {
        "version": 1,
        "nodes": [{"name": "a", "gain": 1, "source": {
            "type": "DspGraph", "inputs": [], "outputs": [0], "equations": [{
                "primitive": {"name": "control"}, "inputs": [], "outputs": [0],
                "params": {"type": "ControlParams", "name": "x", "init": 0, "lo": 0, "hi": 1},
            }],
        }}],
        "patterns": [{"target": "a/x", "pattern": {
            "primitive": {"name": "mini"}, "params": {"type": "MiniParams", "text": "0.25 0.5"},
        }}],
    }  # fmt: skip
    with take(bars=1) as kr:
        kr.instantiate(ModuleIr.from_dict(stored))
    assert list(sound()[[0, -1], 0]) == [0.25, 0.5]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([], "version"),
        ({"version": 2}, "version 2"),
        ({"version": 1, "nodes": [{"name": "a"}]}, r"nodes\[0\]: the field 'source'"),
        ({"version": 1, "tempo": "fast"}, "tempo: expected float"),
        ({"version": 1, "nods": []}, "did you mean 'nodes'"),
    ],
)
def test_a_bad_stored_module_is_refused_with_its_place(data, message):
    with pytest.raises(ModuleError, match=message):
        ModuleIr.from_dict(data)


def test_a_damaged_module_raises_only_named_errors(kr):
    def places(value):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield value, key
            if isinstance(inner, dict | list):
                yield from places(inner)

    @Mixer.module
    def small(m):
        m.node("a", pitch) @ (krp.hit() + "c3").fast(2).mask("10").every(2, lambda p: p.thin())

    dice, refused = random.Random(2), 0
    for _ in range(150):
        data = small.to_dict()
        holder, key = dice.choice(list(places(data)))
        holder[key] = dice.choice([None, [], {}, "cat", -1, 1e308, 10**400, True, [[]]])
        try:
            kr.instantiate(ModuleIr.from_dict(data), "m")
        except RabatzError:
            refused += 1
    assert refused > 100
