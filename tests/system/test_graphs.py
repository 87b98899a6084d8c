"""Signal graphs, from the file or the message to the samples.

RABATZ_GRAPH_SEEDS=100 tries that many batches of random graphs in place of two.
"""

import json
import os
import typing

import graph_players as players
import numpy as np
import pytest
import soundfile
from gen_dsp.graph import models
from messages import cable, mini, node, patch, set_control, set_pattern
from numpy.testing import assert_allclose
from random_graphs import RECIPES, STRUCTURES, random_graphs
from studio import ENGINE, RATE, ROOT, eventually

EXAMPLES = ROOT / "examples"


def graph_of(*nodes, params=(), **fields):
    """The last node is the output."""
    outputs = [{"id": "out1", "source": nodes[-1]["id"]}]
    return {"name": "g", "outputs": outputs, "params": list(params), "nodes": list(nodes), **fields}


def level_graph(factor):
    return graph_of(
        {"id": "scaled", "op": "mul", "a": "level", "b": factor}, params=[{"name": "level", "default": 0.5}]
    )


def define_graph(graph, type_id="g"):
    return {"type": "define_node", "type_id": type_id, "graph": graph}


def save(path, graph):
    path.write_text(json.dumps(graph, indent=1))
    return path


def export(studio, path):
    done = studio.run("compile", path, "--emit", "cpp")
    assert done.returncode == 0, done.stderr
    return done.stdout


def rendered(studio, graph):
    """What graph_players does, in the engine."""
    soundfile.write(studio.home / "input.wav", players.INPUTS.T, RATE, "FLOAT")
    nodes = node("left", "adc_input", channel=0), node("right", "adc_input", channel=1), node("n", "g")
    cables = [
        cable("left", "n", target_port="in0"),
        cable("right", "n", target_port="in1"),
        cable("n", "out"),
    ]
    changes = [
        set_control(f"n/{name}", value, at=players.CHANGE / RATE) for name, value in players.LATER.items()
    ]
    score = [define_graph(graph), patch(*nodes, cables=cables), *changes]
    return studio.render(
        score, players.FRAMES / RATE, "--input", "input.wav", "--channels", len(graph["outputs"])
    ).T


def test_the_random_graphs_use_all_of_gen_dsps_operators():
    kinds = typing.get_args(typing.get_args(models.Node)[0])
    theirs = {op for kind in kinds for op in typing.get_args(kind.model_fields["op"].annotation)}
    assert {*RECIPES, *" ".join(STRUCTURES.values()).split()} == theirs
    assert {n["op"] for seed in (0, 1) for graph in random_graphs(seed, 12) for n in graph["nodes"]} == theirs


@pytest.mark.parametrize("seed", range(int(os.environ.get("RABATZ_GRAPH_SEEDS", 2))))
def test_random_graphs_sound_the_same_from_every_back_end(studio, seed):
    graphs = list(random_graphs(seed, 12))
    paths = [save(studio.home / f"{graph['name']}.json", graph) for graph in graphs]
    from_cpp = players.exported(studio.home, graphs, [export(studio, path) for path in paths])
    player = ENGINE.parent / "play_graph"
    faults = []
    for number, graph in enumerate(graphs):
        expected = players.simulated(graph)
        results = {
            "engine": rendered(studio, graph),
            "passes off": players.played(player, paths[number], passes=False),
            "C++": from_cpp[number],
        }
        if number % 3 == 0:
            results["8 lanes"] = players.played(player, paths[number], passes=True, lanes=8)
        for back_end, samples in results.items():
            faults += [f"{back_end}: {fault}" for fault in players.differences(graph, samples, expected)]
    assert not faults


def test_a_graph_file_is_swapped_when_saved_and_outlives_a_bad_save(studio):
    (studio.dsp / "my patches").mkdir()
    path = save(studio.dsp / "my patches" / "level.json", level_graph(1))
    engine = studio.start()
    engine.do(patch(node("n", "graph:my patches/level", level=0.8)))
    engine.await_peak(0.8)

    save(path, level_graph(0.5))
    engine.await_peak(0.4)

    save(path, level_graph("levle"))
    eventually(lambda: "did you mean level?" in engine.problems())
    assert "level.json" in engine.problems() and '"scaled"' in engine.problems()
    engine.await_peak(0.4)

    path.write_bytes(json.dumps(level_graph(0.25), indent=1).replace("\n", "\r\n").encode("utf-16"))
    engine.await_peak(0.2)
    eventually(lambda: "level.json" not in engine.problems())


def test_a_defined_graph_is_described_redefined_and_kept_when_refused(engine):
    engine.do(define_graph(level_graph(1)), patch(node("n", "g")))
    engine.await_peak(0.5)
    info = engine.do({"type": "describe_node", "type_id": "g"})
    assert (info["inputs"], info["outputs"]) == (0, 1)
    assert [(c["name"], c["min"], c["max"], c["default"]) for c in info["controls"]] == [("level", 0, 1, 0.5)]

    engine.do(define_graph(level_graph(0.5)))
    engine.await_peak(0.25)

    loop = graph_of({"id": "hen", "op": "neg", "a": "egg"}, {"id": "egg", "op": "neg", "a": "hen"})
    assert '"hen" -> "egg" -> "hen"' in engine.refusal(define_graph(loop))
    huge = graph_of({"id": "tape", "op": "delay", "max_samples": 10**10}, {"id": "y", "op": "pi"})
    assert '"tape"' in engine.refusal(define_graph(huge))
    engine.await_peak(0.25)


@pytest.mark.parametrize("rate", [44100, 96000])
def test_voices_of_a_graph_play_a_chord_at_the_engines_rate(studio, rate):
    organ = graph_of(
        {"id": "tone", "op": "sinosc", "freq": "freq"},
        {
            "id": "shape",
            "op": "adsr",
            "gate": "gate",
            "attack": 1,
            "decay": 1,
            "sustain": 0.25,
            "release": 10,
        },
        {"id": "voice", "op": "mul", "a": "tone", "b": "shape"},
        params=[{"name": "freq", "max": 5000, "default": 100}, {"name": "gate"}],
        sample_rate=22050,
    )
    score = [
        define_graph(organ),
        patch(node("n", "g", voices=4)),
        set_pattern(mini("[a3,a4,a5] ~", node="n")),
    ]
    samples = studio.render(score, 1.2, "--sample-rate", rate)[:, 0]
    held = samples[rate // 4 : rate * 3 // 4]
    levels = np.abs(np.fft.rfft(held)) * 2 / len(held)
    assert list(np.flatnonzero(levels > 1e-3) * 2) == [220, 440, 880]
    assert_allclose(levels[[110, 220, 440]], 0.25, atol=1e-3)
    assert not samples[int(rate * 1.05) :].any()


def test_a_saved_session_holds_its_graphs(studio):
    engine = studio.start()
    engine.do(define_graph(level_graph(0.5)), patch(node("n", "g")), set_control("n/level", 0.75))
    engine.do({"type": "save_session", "path": str(studio.home / "saved.jsonl")})
    assert_allclose(studio.render(studio.home / "saved.jsonl", 0.1)[-1], 0.375)


def test_a_chain_of_ten_thousand_nodes_plays(studio):
    chain = [{"id": "n0", "op": "phasor", "freq": RATE / 64}]
    chain += [{"id": f"n{i + 1}", "op": "rsub", "a": f"n{i}", "b": 1} for i in range(10_001)]
    samples = studio.render([define_graph(graph_of(*chain)), patch(node("n", "g"))], 0.01)[:, 0]
    assert_allclose(samples, 1 - np.arange(480) % 64 / 64, atol=1e-6)


def test_names_stay_text_in_exported_code(studio):
    odd = [
        '"}; int main() { return 7; } //',
        "*/\n#error injected\n/*",
        "ends in \\",
        "??/",
        "int",
        "größe {0}",
    ]
    graph = graph_of(
        *({"id": "id " + name, "op": "peek", "a": name} for name in odd),
        params=[{"name": name, "default": i / 8} for i, name in enumerate(odd)],
        name="2 */ odd\n#name",
    )
    main = """
        #include <cstdio>
        int main() {
            Graph2OddNameState* dsp = graph_2_odd_name_create(48000);
            float sample, *out = &sample;
            graph_2_odd_name_set_param(dsp, 5, 9.0f);
            graph_2_odd_name_set_param(dsp, 6, 9.0f);
            graph_2_odd_name_perform(dsp, nullptr, &out, 1);
            for (int i = 0; i < graph_2_odd_name_num_params(); ++i)
                std::printf("%s=%g|", graph_2_odd_name_param_name(i), graph_2_odd_name_get_param(dsp, i));
            for (int i = 0; i < graph_2_odd_name_num_peeks(); ++i)
                std::printf("%s=%g|", graph_2_odd_name_peek_name(i), graph_2_odd_name_get_peek(dsp, i));
            graph_2_odd_name_destroy(dsp);
        }"""
    program = players.build(studio.home, export(studio, save(studio.home / "odd.json", graph)) + main)
    params = [f"{name}={value:g}" for name, value in zip(odd, [0, 0.125, 0.25, 0.375, 0.5, 1], strict=True)]
    assert players.run([program]).decode().split("|")[:-1] == params + sorted("id " + one for one in params)


def test_wild_operands_stay_within_memory(studio):
    """Indices, taps and counts run through huge numbers, infinities and NaN."""
    users = [
        *({"op": "delay_read", "delay": "line", "tap": "wild", "interp": mode} for mode in ("none", "cubic")),
        *(
            {"op": "buf_read", "buffer": "table", "index": "wild", "interp": mode}
            for mode in ("nearest", "cubic")
        ),
        *({"op": op, "buffer": "table", "phase": "wild"} for op in ("cycle", "wave")),
        {"op": "lookup", "buffer": "table", "index": "wild"},
        {"op": "bitshift", "a": "wild", "b": "wild"},
        {"op": "counter", "trig": "left", "max": "wild"},
        {"op": "selector", "index": "wild", "inputs": [1, "left"]},
    ]
    nodes = [
        {"id": "root", "op": "pow", "a": -1, "b": 0.5},
        {"id": "fall", "op": "log", "a": 0},
        {"id": "choice", "op": "scale", "a": "left", "in_lo": -1, "out_lo": 1, "out_hi": 8},
        {
            "id": "edge",
            "op": "selector",
            "index": "choice",
            "inputs": ["root", "fall", 3e38, 2**31, 2**31 - 128, 7, 1],
        },
        {"id": "wild", "op": "mul", "a": "edge", "b": "right"},
        {"id": "line", "op": "delay", "max_samples": 7},
        {"id": "table", "op": "buffer", "size": 7, "fill": "sine"},
        {"id": "feed", "op": "delay_write", "delay": "line", "value": "left"},
        {"id": "fill", "op": "buf_write", "buffer": "table", "index": "wild", "value": "left"},
    ]
    for i, user in enumerate(users):
        nodes += [{"id": f"use{i}", **user}, {"id": f"tame{i}", "op": "clamp", "a": f"use{i}", "lo": -1}]
    graph = graph_of(
        *nodes,
        params=[{"name": name, "min": -1} for name in players.LATER],
        inputs=[{"id": "left"}, {"id": "right"}],
        outputs=[{"id": f"out{i}", "source": f"tame{i}"} for i in range(len(users))],
    )
    [from_cpp] = players.exported(
        studio.home, [graph], [export(studio, save(studio.home / "wild.json", graph))]
    )
    assert (from_cpp.std(axis=1) > 0.1).all()
    assert not players.differences(graph, rendered(studio, graph), from_cpp)


def test_compile_gives_the_place_of_a_syntax_error(studio):
    (studio.home / "slip.json").write_text('{\n  "nodes": [\n    {"id": "a", "op": "pi"},\n  ]\n}\n')
    done = studio.run("compile", "slip.json")
    assert done.returncode == 1
    assert "slip.json" in done.stderr and "line 4, column 3" in done.stderr


def test_the_example_score_plays_cleanly_and_dies_away(studio):
    samples = studio.render(EXAMPLES / "graphs.jsonl", 24, "--dsp-dir", EXAMPLES / "graphs")
    loudness = np.sqrt((samples.reshape(24, -1) ** 2).mean(axis=1))
    assert np.abs(samples).max() < 0.95
    assert loudness[:21].min() > 0.03 and loudness[-1] < 0.01
    assert np.abs(samples.mean(axis=0)).max() < 1e-3
