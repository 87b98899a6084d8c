"""Compilers run in child processes, within limits and behind a cache."""

import contextlib
import os
import signal
from pathlib import Path

import numpy as np
import pytest
from messages import STEADY, cable, define, node, patch, set_control
from studio import eventually

HANGS = "process = par(i, 200000, i) :> _;"


def process_fields(pid):
    """The fields of /proc/PID/stat from the state on, or None once the process has ended."""
    with contextlib.suppress(OSError):
        fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        return None if fields[0] == "Z" else fields
    return None


def workers_of(engine):
    pids = [int(entry) for entry in os.listdir("/proc") if entry.isdigit()]
    return [pid for pid in pids if (fields := process_fields(pid)) and int(fields[1]) == engine.process.pid]


def busy_worker_of(engine):
    """Waits for a worker that has had a second of a core."""

    def is_busy(pid):
        return (fields := process_fields(pid)) and int(fields[11]) > os.sysconf("SC_CLK_TCK")

    return eventually(lambda: next(filter(is_busy, workers_of(engine)), None))


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("process = v letrec { };", "the compiler crashed"),
        (
            '\nprocess = ffunction(int fork(), <unistd.h>, "");',
            "bad:2: the foreign function fork is not allowed",
        ),
        ('process = 0, 0 : soundfile("a.wav", 1);', "soundfile is not supported"),
        ("process = @(500000000);", "1 GiB"),
        ("f(x) = f(x + 1); process = f(1);", "stack overflow"),
    ],
)
def test_a_bad_program_is_refused_and_the_sound_goes_on(engine, source, cause):
    engine.do(define("steady", STEADY), patch(node("n", "steady", level=0.5)))
    assert cause in engine.refusal(define("bad", source))
    engine.await_peak(0.5)


def test_a_hung_compile_times_out_and_holds_up_no_other_client(studio, engine):
    engine.post(define("hung", HANGS))
    worker = busy_worker_of(engine)
    studio.connect().do(define("steady", STEADY))
    assert process_fields(worker)
    assert "timed out; its limit is 15 s" in engine.receive()["msg"]
    eventually(lambda: not process_fields(worker))


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_workers_hold_nothing_of_the_engines_and_end_with_it(engine, how):
    engine.post(define("hung", HANGS))
    worker = busy_worker_of(engine)
    held = [os.readlink(entry) for entry in Path(f"/proc/{worker}/fd").iterdir() if int(entry.name) < 4]
    assert held[:3] == ["/dev/null"] * 3
    assert sum(entry.is_socket() for entry in Path(f"/proc/{worker}/fd").iterdir()) == 1

    workers = workers_of(engine)
    engine.process.send_signal(how)
    eventually(lambda: not any(map(process_fields, workers)), 10)


def test_compiles_work_after_the_spare_workers_are_killed(engine):
    spares = eventually(lambda: len(found := workers_of(engine)) == 2 and found)
    for pid in spares:
        os.kill(pid, signal.SIGKILL)
    eventually(lambda: not any(map(process_fields, spares)))
    engine.do(define("steady", STEADY))


def test_a_damaged_cache_is_rebuilt(studio):
    (studio.dsp / "dc.dsp").write_text("process = 0.5;")
    score = [patch(node("n", "faust:dc"))]
    studio.render(score, 0.01)
    entries = {entry: entry.read_bytes() for entry in (studio.home / ".cache" / "rabatz").iterdir()}
    assert entries
    for entry, whole in entries.items():
        entry.write_bytes(whole[:-100] + b"\xcc" * 100)
    assert np.all(studio.render(score, 0.01) == 0.5)
    assert all(entry.read_bytes() == whole for entry, whole in entries.items())


def test_a_type_id_cannot_name_a_file_outside_the_dsp_folder(studio, engine):
    (studio.home / "outside.dsp").write_text("process = 1;")
    for path in ("../outside", studio.home / "outside"):
        assert "outside" in engine.refusal(patch(node("n", f"faust:{path}")))


@pytest.mark.parametrize("bomb", ["(+(1) ~ _) % int(1 + x) * 1e-9", "1e-9 / (1 + x)", "sqrt(x)"])
def test_a_node_that_blows_up_leaves_the_effect_after_it_usable(studio, bomb):
    (studio.dsp / "bomb.dsp").write_text(f'x = hslider("x", 0, -1, 1, 1); process = {bomb};')
    (studio.dsp / "echo.dsp").write_text("process = + ~ (@(99) * 0.5);")
    (studio.dsp / "dc.dsp").write_text("process = 0.25;")
    nodes = [node(name, f"faust:{name}") for name in ("bomb", "echo", "dc")]
    cables = [cable("bomb", "echo"), cable("dc", "echo"), cable("echo", "out")]
    samples = studio.render([patch(*nodes, cables=cables), set_control("bomb/x", -1, at=0.1)], 0.3)
    assert samples[4000:] == pytest.approx(0.5, abs=1e-3)


def test_the_compile_command_prints_controls_or_the_fault(studio):
    (studio.home / "a.dsp").write_text(STEADY)
    done = studio.run("compile", "a.dsp")
    assert done.returncode == 0
    assert "level = 0, from -1 to 1" in done.stdout

    (studio.home / "a.dsp").write_text("\nprocess = ;")
    done = studio.run("compile", "a.dsp")
    assert done.returncode == 1
    assert done.stderr.startswith("a.dsp:2: syntax error")
