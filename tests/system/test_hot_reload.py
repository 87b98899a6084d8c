"""Saving a file changes what is playing, and no way of saving it stops the sound."""

import json

import numpy as np
import pytest
import soundfile
from messages import node, patch, set_control
from studio import eventually


def constant_graph(value):
    nodes = [{"id": "y", "op": "add", "a": value, "b": 0}]
    return json.dumps({"name": "dc", "outputs": [{"id": "out1", "source": "y"}], "nodes": nodes})


def test_each_way_of_saving_is_heard(studio):
    file = studio.dsp / "dc.dsp"
    file.write_text("process = 0.9;")
    engine = studio.start()
    engine.do(patch(node("n", "faust:dc"), crossfade_secs=0))
    engine.await_peak(0.9)

    file.write_text("process = 0.8;")
    engine.await_peak(0.8)

    draft = studio.dsp / ".dc.dsp.tmp"
    draft.write_text("process = 0.7;")
    draft.replace(file)
    engine.await_peak(0.7)

    file.rename(studio.dsp / "dc.dsp~")
    (studio.dsp / ".dc.dsp.swp").write_bytes(b"\0\1\2")
    file.write_text("// café\r\nprocess = 0.6;\r\n", encoding="utf-16")
    engine.await_peak(0.6)

    elsewhere = studio.home / "my synth.dsp"
    elsewhere.write_text("process = 0.5;")
    file.unlink()
    file.symlink_to(elsewhere)
    engine.await_peak(0.5)
    elsewhere.write_text("process = 0.4;")
    engine.await_peak(0.4)
    eventually(lambda: engine.problems() == "")


@pytest.mark.parametrize("voices", [None, 4])
def test_a_changed_library_is_heard_and_controls_keep_their_values(studio, voices):
    library = studio.dsp / "amount.lib"
    library.write_text("amount = 1;")
    source = 'import("amount.lib"); process = amount * hslider("level", 0, 0, 1, 0.01) * button("gate");'
    (studio.dsp / "dc.dsp").write_text(source)
    engine = studio.start()
    engine.do(patch(node("n", "faust:dc", voices)), set_control("n/level", 0.5))
    engine.do({"type": "play", "node": "n", "dur_secs": 100})
    engine.await_peak(0.5)

    library.write_text("amount = 0.5;", encoding="utf-8-sig")
    engine.await_peak(0.25)


def test_a_graph_file_reloads(studio):
    file = studio.dsp / "dc.json"
    file.write_text(constant_graph(0.5))
    engine = studio.start()
    engine.do(patch(node("n", "graph:dc")))
    engine.await_peak(0.5)
    file.write_text(constant_graph(0.25))
    engine.await_peak(0.25)


def test_a_broken_or_deleted_file_plays_on(studio):
    file = studio.dsp / "dc.dsp"
    file.write_text("process = 0.5;")
    engine = studio.start()
    engine.do(patch(node("n", "faust:dc")))

    file.write_text("\nprocess = oops;")
    eventually(lambda: "dc.dsp:2: undefined symbol : oops" in engine.problems())
    engine.await_peak(0.5)

    file.unlink()
    eventually(lambda: engine.problems() == "")
    engine.do(patch(node("other", "faust:dc"), node("half", "faust:dc")))
    engine.await_peak(1)

    file.write_text("process = 0.1;")
    engine.await_peak(0.2)


def test_files_are_listed_once_they_are_ready_even_in_a_folder_made_later(studio):
    studio.dsp.rmdir()
    engine = studio.start()
    (studio.dsp / "drums").mkdir(parents=True)
    (studio.dsp / "drums" / "a broken one.dsp").write_text("process = ;")
    (studio.dsp / "drums" / "Big Tom.DSP").write_text("process = 0.5;")
    eventually(lambda: "faust:drums/Big Tom" in engine.do({"type": "list_nodes"})["types"])
    eventually(lambda: "a broken one.dsp:1" in engine.problems())
    assert "faust:drums/a broken one" not in engine.do({"type": "list_nodes"})["types"]


def test_a_command_sees_the_file_that_was_saved_just_before_it(studio, engine):
    for name in ("first", "second", "third"):
        (studio.dsp / "dc.dsp").write_text(f'process = hslider("{name}", 0, 0, 1, 0.1);')
        assert engine.do({"type": "describe_node", "type_id": "faust:dc"})["controls"][0]["name"] == name


def test_a_reload_is_a_crossfade(studio):
    file = studio.dsp / "dc.dsp"
    file.write_text("process = 0.75;")
    take = studio.home / "take.wav"
    engine = studio.start()
    engine.do(patch(node("n", "faust:dc")))
    engine.await_peak(0.75)
    engine.do({"type": "start_recording", "path": str(take)})
    began = engine.status()["audio"]["frame"]
    eventually(lambda: engine.status()["audio"]["frame"] > began + 4800)
    file.write_text("process = 0.25;")
    engine.await_peak(0.25)
    engine.do({"type": "stop_recording"})

    samples = soundfile.read(take)[0][:, 0]
    assert (samples[0], samples[-1]) == pytest.approx((0.75, 0.25), abs=1e-3)
    assert np.abs(np.diff(samples)).max() < 1e-3
