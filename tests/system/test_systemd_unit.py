"""The user unit, as `cmake --install` leaves it."""

import re
import shlex
import shutil
import subprocess

import pytest
from studio import ENGINE, eventually


@pytest.fixture
def unit(studio):
    prefix = studio.home / "my rig"
    subprocess.run(["cmake", "--install", ENGINE.parent, "--prefix", prefix], check=True, capture_output=True)
    return prefix / "share/systemd/user/rabatz.service"


def test_its_command_starts_an_engine_that_keeps_its_state(studio, unit):
    line = re.search(r"^ExecStart=(.*) \$RABATZ_FLAGS$", unit.read_text(), re.M)[1]
    program, *flags = shlex.split(line.replace("%h", str(studio.home)))
    assert program == str(studio.home / "my rig/bin/rabatz-engine")
    studio.spawn(program, *studio.command(*flags)[1:])
    eventually((studio.home / ".local/state/rabatz/state.jsonl").exists)


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_finds_no_fault_in_it(studio, unit):
    environment = studio.env | {"XDG_RUNTIME_DIR": str(studio.home)}
    command = ["systemd-analyze", "--user", "verify", unit]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)
    if "Failed to initialize manager" in done.stderr:
        pytest.skip(done.stderr)
    assert "rabatz" not in done.stdout + done.stderr
