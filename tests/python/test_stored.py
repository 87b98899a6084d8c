"""What earlier versions stored must open whole, so the files in stored/ are never rewritten."""

import json

from python_rig import ROOT, rms, sound, take
from rabatz import ModuleIr

STORED = ROOT / "tests/python/stored"


def assert_is_the_stored_set(kr):
    assert set(kr.nodes) == {"band/reed", "band/hat", "echo"}
    assert (kr.tempo, kr["band/reed/cutoff"], kr["band/reed"].gain) == (110, 1200, 0.3)
    assert [muted.name for muted in kr.capture().muted] == ["band/hat"]


def test_a_version_1_module_plays():
    with take(bars=1) as kr:
        kr.instantiate(ModuleIr.from_dict(json.loads((STORED / "module-1.json").read_text())))
        assert_is_the_stored_set(kr)
    assert rms(sound()) > 0.01


def test_a_version_1_set_plays_and_keeps_its_scene():
    with take(bars=1) as kr:
        kr.load_session(STORED / "set-1.jsonl")
        assert_is_the_stored_set(kr)
        kr.remove("band")
        kr.recall("verse")
        assert_is_the_stored_set(kr)
    assert rms(sound()) > 0.01
