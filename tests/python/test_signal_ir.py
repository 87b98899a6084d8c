import dataclasses
import math
import os
import subprocess
import sys

import numpy as np
import pytest
import rabatz.dsp as krs
from rabatz import SignalError
from rabatz.ir import Primitive, RuleRegistry, canonicalize, graph_key
from rabatz.signal.primitives import add_p, feedback_p


def bass(cutoff=800.0):
    freq = krs.control("freq", 55.0, 20.0, 800.0)
    gate = krs.control("gate", 0.0, 0.0, 1.0)
    return krs.lowpass(krs.saw(freq) + krs.noise(), cutoff) * krs.adsr(0.005, 0.15, 0.3, 0.08, gate)


def test_a_trace_is_frozen_equations():
    graph = krs.make_graph(lambda a, b: a + b)
    (equation,) = graph.equations
    assert (equation.primitive, equation.inputs, equation.outputs) == (add_p, graph.inputs, graph.outputs)
    assert (add_p, feedback_p) == (Primitive("add"), Primitive("feedback", stateful=True))
    with pytest.raises(dataclasses.FrozenInstanceError):
        graph.outputs = ()


def test_the_print_out_has_an_equation_a_line():
    lines = str(krs.make_graph(bass)).splitlines()
    assert lines[:2] == [
        "{ lambda ; . let",
        "  s0 = control [ControlParams(name='freq', init=55.0, lo=20.0, hi=800.0, step=0.001)]",
    ]
    assert lines[-1].startswith("  in (s")


def test_two_traces_differ_only_in_their_ids():
    first, second = krs.make_graph(bass), krs.make_graph(bass)
    assert first.outputs[0].id != second.outputs[0].id
    assert canonicalize(first) == canonicalize(second) != first
    assert graph_key(first) == graph_key(second)
    assert krs.emit_faust(first) == krs.emit_faust(second)


def test_the_key_sees_constants_order_and_loop_bodies():
    functions = [
        bass,
        lambda: bass(801.0),
        lambda a, b: a - b,
        lambda a, b: b - a,
        lambda a: krs.feedback(lambda y: a + y * 0.5),
        lambda a: krs.feedback(lambda y: a + y * 0.6),
        lambda a: krs.rdtable([0] * 500 + [1], a),
        lambda a: krs.rdtable([0] * 500 + [2], a),
    ]
    assert len({graph_key(krs.make_graph(f)) for f in functions}) == len(functions)


def test_the_key_is_the_same_in_another_process():
    code = "import test_signal_ir as t; print(t.graph_key(t.krs.make_graph(t.bass)))"
    environment = os.environ | {"PYTHONHASHSEED": "7", "PYTHONPATH": os.path.dirname(__file__)}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert printed.strip() == graph_key(krs.make_graph(bass))


def test_faust_grows_linearly_with_a_graph_that_shares_signals():
    def length(doublings):
        def shared(x):
            for _ in range(doublings):
                x = x + krs.feedback(lambda y, x=x: x * x + y)
            return x

        return len(krs.transpile(shared))

    assert length(2000) < 12 * length(200)


def test_a_registry_names_what_it_lacks():
    rules = RuleRegistry("lowering")
    assert rules.register(add_p, len) is rules.lookup(add_p)
    with pytest.raises(RuntimeError, match=r"no lowering rule.*feedback"):
        rules.check_complete(frozenset({add_p, feedback_p}))


def leak():
    kept = []
    krs.feedback(lambda y: kept.append(y) or y + 1)
    return kept[0]


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda x: 1 if x > 0 else 0, r"krs\.select\(condition"),
        (lambda x: 1 if x == 0 else 0, r"krs\.select"),
        (lambda x, y: 1 if x != y else 0, r"krs\.select"),
        (lambda x: max(x, 0), r"krs\.maximum"),
        (lambda x: math.sin(x), r"krs\.sin"),
        (lambda x: None, "returns nothing"),
        (lambda x: x / 0, "zero"),
        (lambda x: x * "2", "not '2'"),
        (lambda x: x * math.nan, "finite"),
        (lambda x: x * krs.noise, "call it"),
        (lambda: krs.control('a"); process = 1; //'), "letters, digits"),
        (lambda: krs.control("cutoff", 800), "outside its range"),
        (lambda: krs.control("a", 0.1) + krs.control("a", 0.2), "twice"),
        (lambda x: krs.faust_expr("{1}", x), "only 1 inputs"),
        (lambda x: krs.feedback(lambda a, b: a), "takes 2 and returns 1"),
        (lambda x: krs.delay(x, -1), "from 0"),
        (lambda x: krs.pan(x) + krs.Channels([x, x, x]), "2 channels with 3"),
        (leak, "did not return it"),
    ],
)
def test_a_mistake_is_told_what_to_write(function, message):
    with pytest.raises(SignalError, match=message):
        krs.make_graph(function)


def test_signals_need_a_trace():
    with pytest.raises(SignalError, match="inside a synth function"):
        bass()


def test_numpy_numbers_are_constants():
    assert krs.transpile(lambda x: np.float32(0.5) * x + np.int64(2)) == krs.transpile(lambda x: 0.5 * x + 2)
