"""Runs the Python of the manuals, block after block, as a reader would."""

import doctest
import re

import pytest
from python_rig import ROOT, rms, sound
from rabatz import krp, krs
from rabatz.mixer import using


def follow(manual, kr, fewest=4):
    blocks = re.findall(r"```(python|pycon)\n(.*?)```", (ROOT / "docs" / manual).read_text(), re.DOTALL)
    assert len(blocks) >= fewest
    names = {"kr": kr, "krp": krp, "krs": krs}
    for kind, code in blocks:
        if kind == "python":
            exec(code, names)
        else:
            test = doctest.DocTestParser().get_doctest(code, names, manual, manual, 0)
            assert doctest.DocTestRunner().run(test, clear_globs=False).failed == 0
            names |= test.globs
        assert kr.status()["problems"] == []


def test_the_tutorial(live):
    with using(live):
        follow("tutorial.md", live)
    assert rms(sound("first.wav")) > 0.03


def test_the_readme_follows_on_from_the_example(kr):
    with using(kr):
        exec((ROOT / "examples/groove.py").read_text(), {})
    follow("../README.md", kr, fewest=1)
    kr.wait(1.25)
    assert max(kr.status()["audio"]["peak"]) > 0.01


def test_the_reference(kr):
    follow("python.md", kr)
    kr.wait(1.25)
    assert max(kr.status()["audio"]["peak"]) > 0.01


@pytest.mark.parametrize("module", [krs, krp])
def test_the_reference_names_every_function(module):
    words = set(re.findall(r"\w+", (ROOT / "docs/python.md").read_text()))
    assert set(module.__all__) - words <= {"Signal", "Pattern"}
