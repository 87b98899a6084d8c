"""Plays live for ten minutes under 10,000 random edits from 8 clients and 500 distinct reloads.

The edits play on the first channel, a reference tone on the second, and the reloaded file's version on the
third. Exits 1 if the tone differs from a render of it in any sample, if a reload is not heard, if the engine
reports a problem, or if its memory grows by 10% in the second half. The take needs 35 MB of disk a minute.
"""

import argparse
import json
import os
import random
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

Message = dict[str, Any]

CLIENTS = 8
EDITS_A_MINUTE = 1000
RELOADS_A_MINUTE = 50
SOURCES = ["faust:kick", "faust:hat", "faust:bass", "faust:pad", "faust:pluck", "faust:changing"]
EFFECTS = ["gain", "lpf", "faust:delay", "faust:reverb"]
RHYTHMS = ["c3 e3 g3", "[c2,g2](3,8)", "<a2 f2>*4", "c4*16?", "{c3 d3 e3}%8", "~ [e4 g4 b4]"]


def wire(source: str, target: str, source_port: str = "out", target_port: str = "in") -> Message:
    return {"from_node": source, "from_port": source_port, "to_node": target, "to_port": target_port}


REFERENCE: Message = {
    "type": "load_graph",
    "nodes": [
        {"id": "tone", "type_id": "oscillator", "controls": {"freq": 997}},
        {"id": "tone filter", "type_id": "lpf"},
        {"id": "out", "type_id": "dac"},
    ],
    "connections": [wire("tone", "tone filter"), wire("tone filter", "out", target_port="in1")],
}
STAGE: Message = {
    "type": "load_graph",
    "nodes": [*REFERENCE["nodes"], {"id": "version", "type_id": "faust:changing"}],
    "connections": [*REFERENCE["connections"], wire("version", "out", "out1", "in2")],
}


def level_of(version: int) -> float:
    return 0.1 + version % 800 / 1000


def changing_source(version: int) -> str:
    voice = f'os.sawtooth(hslider("freq", 220, 20, 4000, 0.01)) : fi.lowpass(2, {500 + version})'
    envelope = 'en.ar(0.01, 0.2, button("gate"))'
    return f'import("stdfaust.lib");\nprocess = ({voice}) * {envelope}, {level_of(version)};\n'


class Client:
    def __init__(self, path: Path) -> None:
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(60)
        self.socket.connect(str(path))
        self.lines = self.socket.makefile("rw")

    def ask(self, message: Message) -> Any:
        print(json.dumps(message), file=self.lines, flush=True)
        return json.loads(self.lines.readline())

    def status(self) -> Any:
        return self.ask({"cmd": "Status"})


def paced(count: int, seconds: float) -> Iterator[int]:
    began = time.monotonic()
    for turn in range(count):
        time.sleep(max(0, began + seconds * turn / count - time.monotonic()))
        yield turn


def random_edit(chance: random.Random, player: int) -> Message:
    """Many of these name a node that is gone, and are refused."""
    synth, effect = f"synth {player}", f"effect {player}"
    fade = {"crossfade_secs": chance.choice([0, 0.01, 0.3, 2])}
    source = {"id": synth, "type_id": chance.choice(SOURCES), "voices": chance.choice([None, 2, 8])}
    send = wire(synth, f"effect {chance.randrange(CLIENTS)}", "out0")
    chain = [
        {"type": "add_node", "id": effect, "type_id": chance.choice(EFFECTS)},
        {"type": "connect", **wire(effect, "out", target_port="in0"), "gain": 0.1},
    ]
    pattern = {"op": "Mini", "text": chance.choice(RHYTHMS), "node": synth}
    sweep = {
        "label": f"{synth}/freq",
        "shape": "tri",
        "lo": 60,
        "hi": 400,
        "period_secs": chance.uniform(0.1, 4),
    }
    edits: list[Message] = [
        {"type": "add_node", **source, **fade},
        {"type": "graph_batch", "commands": chain, **fade},
        {"type": "remove_node", "id": chance.choice([synth, effect]), **fade},
        {"type": "connect", **send, "gain": chance.random(), **fade},
        {"type": "connect", **wire(synth, "out", "out0", "in0"), "gain": chance.random() / 4, **fade},
        {"type": "disconnect", **send, **fade},
        {"type": "set_control", "label": f"{synth}/freq", "value": chance.uniform(40, 800)},
        {"type": "set_automation", "id": synth, **sweep, "one_shot": chance.random() < 0.5},
        {"type": "play", "node": synth, "note": chance.randrange(36, 84)},
        {"cmd": "SetPattern", "slot": synth, "pattern": pattern, "quantize": chance.choice([None, [1, 4]])},
        chance.choice([{"cmd": "Hush", "slot": synth}, {"cmd": "SetBpm", "bpm": chance.uniform(90, 200)}]),
    ]
    return chance.choice(edits)


def edit(path: Path, player: int, count: int, seconds: float) -> int:
    """Makes `count` edits that are accepted, and returns how many more were refused."""
    chance, client, refused = random.Random(player), Client(path), 0
    for _ in paced(count, seconds):
        while client.ask(random_edit(chance, player))["status"] == "Error":
            refused += 1
        if chance.random() < 0.02:
            client = Client(path)
    return refused


def reload(path: Path, file: Path, count: int, seconds: float) -> None:
    client = Client(path)
    for turn in paced(count, seconds):
        file.write_text(changing_source(turn + 1))
        deadline = time.monotonic() + 30
        while abs(client.status()["audio"]["peak"][2] - level_of(turn + 1)) > 1e-5:
            if time.monotonic() > deadline:
                raise TimeoutError(f"reload {turn + 1} was not heard: {client.status()['problems']}")
            time.sleep(0.05)


def resident_megabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def play(engine: subprocess.Popen[bytes], home: Path, minutes: float) -> bool:
    """Returns whether the engine stayed well and its memory levelled off."""
    path, seconds = home / "engine.sock", 60 * minutes
    edits, reloads = round(EDITS_A_MINUTE * minutes / CLIENTS), round(RELOADS_A_MINUTE * minutes)
    while not path.exists():
        if engine.poll() is not None:
            sys.exit("the engine did not start")
        time.sleep(0.05)
    memory = []
    with ThreadPoolExecutor(CLIENTS + 1) as pool:
        editors = [pool.submit(edit, path, player, edits, seconds) for player in range(CLIENTS)]
        reloader = pool.submit(reload, path, home / "changing.dsp", reloads, seconds)
        while not (reloader.done() and all(job.done() for job in editors)):
            memory.append(resident_megabytes(engine.pid))
            time.sleep(0.2)
    reloader.result()
    refused = sum(job.result() for job in editors)
    status = Client(path).status()
    # Memory moves with the nodes that are playing, so each reading is the median of a tenth of the run.
    tenth = len(memory) // 10 + 1
    half_way = statistics.median(memory[len(memory) // 2 - tenth : len(memory) // 2])
    end = statistics.median(memory[-tenth:])
    print(f"{edits * CLIENTS} edits accepted, {refused} refused; {reloads} reloads heard")
    print(f"{status['audio']['xruns']} xruns, {status['audio']['late_events']} late events")
    print(f"problems: {'; '.join(status['problems']) or 'none'}")
    print(f"memory: {half_way:.1f} MB half way, {end:.1f} MB at the end ({end / half_way - 1:+.1%})")
    return end < 1.1 * half_way and not status["problems"]


def wrong_samples(program: Path, home: Path, environment: dict[str, str]) -> int:
    # The take ends with the engine's fade-out.
    frames = soundfile.info(home / "take.wav").frames - 48000
    (home / "tone.jsonl").write_text(json.dumps(REFERENCE))
    render = ["render", "tone.jsonl", "-o", "tone.wav", "--seconds", str(frames / 48000)]
    subprocess.run([program, *render], cwd=home, env=environment, check=True)
    takes = (soundfile.blocks(home / name, 1 << 20, frames=frames) for name in ("take.wav", "tone.wav"))
    wrong = sum(np.count_nonzero(live[:, 1] != ideal[:, 1]) for live, ideal in zip(*takes, strict=True))
    print(f"reference tone: {wrong} of {frames} samples differ from a render")
    return int(wrong)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path(__file__).resolve().parents[1] / "build")
    parser.add_argument("--minutes", type=float, default=10, help="edits and reloads keep their pace (10)")
    options = parser.parse_args()
    program = options.build.resolve() / "rabatz-engine"

    with tempfile.TemporaryDirectory() as folder, socket.socket(type=socket.SOCK_DGRAM) as osc:
        home = Path(folder)
        osc.bind(("127.0.0.1", 0))
        environment = {"HOME": folder, "NOISE_DSP_DIR": folder, "PATH": os.environ["PATH"]}
        (home / "changing.dsp").write_text(changing_source(0))
        (home / "stage.jsonl").write_text(json.dumps(STAGE))
        flags = "--audio null --midi none --channels 3 --socket engine.sock --load stage.jsonl"
        flags += f" --record take.wav --state state.jsonl --osc-out 127.0.0.1:{osc.getsockname()[1]}"
        with subprocess.Popen([program, *flags.split()], cwd=home, env=environment) as engine:
            try:
                stayed_well = play(engine, home, options.minutes)
            finally:
                engine.terminate()
        exact = wrong_samples(program, home, environment) == 0
        return 0 if stayed_well and exact and engine.returncode == 0 else 1


if __name__ == "__main__":
    sys.exit(main())
