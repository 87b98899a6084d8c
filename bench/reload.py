"""Times hot reload and the cache of compiled code, on a running engine.

Needs a build with -DRABATZ_BENCH=ON. Exits 1 if a save is heard more than 50 ms later than a bare libfaust
compile would end, a cached type takes 10 ms to load, or 50 cached files take 0.5 s to be ready.
"""

import argparse
import json
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

VOICE = """os.lf_saw(hslider("freq", 55, 20, 8000, 0.001))
    : fi.lowpass(2, hslider("cutoff", 800, 100, 4000, 1))
    : *(en.adsr(0.005, 0.15, 0.3, 0.08, button("gate")))"""
REVERB = 'button("gate") <: dm.zita_light :> _'
FILES = 50


def source(program: str, level: float) -> str:
    """The first channel tells one version from the next."""
    return f'import("stdfaust.lib");\nprocess = {level}, ({program});\n'


def milliseconds_until(holds: Callable[[], object], since: float) -> float:
    while not holds():
        if time.perf_counter() - since > 120:
            sys.exit("the engine did not get there in two minutes")
        time.sleep(0.001)
    return 1000 * (time.perf_counter() - since)


class Daemon:
    def __init__(self, build: Path, home: Path) -> None:
        path = str(home / "engine.sock")
        flags = ["--audio", "null", "--midi", "none", "--socket", path, "--dsp-dir", str(home / "dsp")]
        environment = {"XDG_CACHE_HOME": str(home), "PATH": os.environ["PATH"]}
        self.started = time.perf_counter()
        self.process = subprocess.Popen(
            [build / "rabatz-engine", *flags], env=environment, stderr=subprocess.DEVNULL
        )
        self.socket = socket.socket(socket.AF_UNIX)
        milliseconds_until(lambda: self.socket.connect_ex(path) == 0, self.started)
        self.replies = self.socket.makefile()

    def __enter__(self) -> "Daemon":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.terminate()
        self.process.wait()
        self.socket.close()

    def ask(self, **message: object) -> Any:
        self.socket.sendall(json.dumps(message).encode() + b"\n")
        reply = json.loads(self.replies.readline())
        if reply["status"] == "Error":
            sys.exit(reply["msg"])
        return reply

    def peak(self) -> float:
        return float(self.ask(cmd="Status")["audio"]["peak"][0])

    def time_save(self, file: Path, text: str) -> float:
        """Milliseconds from a save until the level begins to rise."""
        before = self.peak()
        began = time.perf_counter()
        file.write_text(text)
        return milliseconds_until(lambda: self.peak() > before + 1e-5, began)


def time_saves(build: Path, home: Path, program: str, voices: int | None, rounds: int) -> tuple[float, float]:
    """Median milliseconds from a save to the first new samples, and of a bare compile of the same file."""
    file = home / "dsp" / "live.dsp"
    file.write_text(source(program, 0))
    live = {"id": "n", "type_id": "faust:live"} | ({"voices": voices} if voices else {})
    wire = {"from_node": "n", "from_port": "out", "to_node": "out", "to_port": "in"}
    heard, bare = [], []
    with Daemon(build, home) as daemon:
        daemon.ask(type="load_graph", nodes=[live, {"id": "out", "type_id": "dac"}], connections=[wire])
        daemon.ask(type="play", node="n", dur_secs=1000)
        for step in range(1, rounds + 1):
            time.sleep(0.5)  # for the last crossfade to end
            heard.append(daemon.time_save(file, source(program, step / (rounds + 1))))
            time.sleep(0.2)
            bare.append(float(subprocess.check_output([build / "bench_faust_compile", file])))
    return statistics.median(heard), statistics.median(bare)


def time_cache(build: Path, home: Path, rounds: int) -> tuple[float, float]:
    """Median milliseconds to define a cached type, and from launch until all files are ready."""
    texts = [source(VOICE if i % 10 else REVERB, i / FILES) for i in range(FILES)]
    for i, text in enumerate(texts):
        (home / "dsp" / f"file{i}.dsp").write_text(text)

    def one_run() -> tuple[list[float], float]:
        with Daemon(build, home) as daemon:
            ready = milliseconds_until(
                lambda: sum(":file" in name for name in daemon.ask(type="list_nodes")["types"]) == FILES,
                daemon.started,
            )
            loads = []
            for i, text in enumerate(texts):
                began = time.perf_counter()
                daemon.ask(type="define_node", type_id=f"copy{i}", faust=text)
                loads.append(1000 * (time.perf_counter() - began))
            return loads, ready

    one_run()  # fills the cache
    runs = [one_run() for _ in range(rounds)]
    return statistics.median(load for loads, _ in runs for load in loads), statistics.median(
        run[1] for run in runs
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path(__file__).resolve().parents[1] / "build")
    parser.add_argument("--rounds", type=int, default=9)
    options = parser.parse_args()

    def in_new_home(measure: Callable[..., tuple[float, float]], *arguments: object) -> tuple[float, float]:
        with tempfile.TemporaryDirectory() as home:
            (Path(home) / "dsp").mkdir()
            return measure(options.build.resolve(), Path(home), *arguments, options.rounds)

    met = True
    print(f"{'save to new sound, ms':28} {'rabatz':>8} {'libfaust':>8} {'more':>8}")
    for name, program, voices in [
        ("voice", VOICE, None),
        ("voice, 64 voices", VOICE, 64),
        ("reverb", REVERB, None),
    ]:
        heard, bare = in_new_home(time_saves, program, voices)
        print(f"{name:28} {heard:8.1f} {bare:8.1f} {heard - bare:8.1f}")
        met &= heard - bare <= 50
    load, start = in_new_home(time_cache)
    print(f"a cached type loads in {load:.1f} ms\n{FILES} cached files are ready {start:.0f} ms after launch")
    return 0 if met and load < 10 and start < 500 else 1


if __name__ == "__main__":
    sys.exit(main())
