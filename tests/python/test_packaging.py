"""Installs the committed tree as a user would. It compiles the engine, so it needs `-m packaging`."""

import os
import subprocess
import sys

import pytest
from python_rig import RATE, ROOT, sound, spectrum

SCRIPT = """
def organ():
    return krs.sine(krs.control("freq")) * krs.control("gate")

kr.node("organ", organ, voices=4) @ "a4"
kr.node("kick", gain=0.05) @ "x"
"""


@pytest.mark.packaging
def test_pip_installs_from_git_and_a_python_synth_renders(tmp_path):
    environment = {k: v for k, v in os.environ.items() if k not in ("RABATZ_ENGINE", "PYTHONPATH")}

    def run(*command, **more):
        subprocess.run(command, cwd=tmp_path, env=environment | more, check=True)

    programs = tmp_path / "fresh/bin"
    run(sys.executable, "-m", "venv", "fresh")
    run(programs / "pip", "install", "--quiet", f"git+{ROOT.as_uri()}")
    (tmp_path / "set.py").write_text(SCRIPT)
    private = {"HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    run(programs / "rabatz", "set.py", "--render", "take.wav", "--seconds", "1", **private)
    heard = sound(tmp_path / "take.wav")[:, 0]
    assert len(heard) == RATE and spectrum(heard).argmax() == 440
    run(programs / "rabatz-mcp", "--help")
    run(programs / "rabatz-engine", "--help")
