"""Compares the example graphs with gen-dsp's C++ under `g++ -O3 -march=native`.

Needs gen-dsp, and a build with -DRABATZ_BENCH=ON. Exits 1 if rabatz plays any of them slower, or
gets from JSON to sound less than 3 times quicker.
"""

import argparse
import contextlib
import ctypes
import json
import os
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from gen_dsp.graph import Graph, compile_graph

ROOT = Path(__file__).resolve().parents[1]
SHIM = """
template <typename State> State* stateOf(State* (*)(float));
using State = decltype(stateOf(NAME_create));
extern "C" void* peer_create(float rate) { return NAME_create(rate); }
extern "C" void peer_set_param(void* self, int i, float value) { NAME_set_param(State(self), i, value); }
extern "C" void peer_perform(void* self, float** ins, float** outs, int n) {
    NAME_perform(State(self), ins, outs, n);
}
"""

Send = Callable[[dict[str, Any]], None]


def peer_first_sample(text: str, library: Path) -> float:
    """Seconds that gen-dsp, already imported, and g++ take to play one frame. Leaves `library` behind."""
    start = time.perf_counter()
    graph = Graph.model_validate_json(text)
    source = compile_graph(graph) + SHIM.replace("NAME", graph.name)
    command = ["g++", "-O3", "-march=native", "-shared", "-fPIC", "-x", "c++", "-", "-o", str(library)]
    subprocess.run(command, input=source, text=True, check=True)
    peer = ctypes.CDLL(str(library))
    peer.peer_create.restype = ctypes.c_void_p
    state = ctypes.c_void_p(peer.peer_create(ctypes.c_float(48000)))
    channels = (ctypes.POINTER(ctypes.c_float) * 4)(*(ctypes.pointer(ctypes.c_float()) for _ in range(4)))
    peer.peer_perform(state, channels, ctypes.byref(channels, ctypes.sizeof(channels) // 2), 1)
    return time.perf_counter() - start


def our_first_sample(send: Send, text: str, attempt: int) -> float:
    """Seconds until a running engine has compiled the graph and handed a node of it to the audio thread."""
    graph = json.loads(text)
    graph["name"] += f"_{attempt}"  # so that the cache has never seen it
    nodes = [{"id": "n", "type_id": graph["name"]}, {"id": "out", "type_id": "dac"}]
    wire = {"from_node": "n", "from_port": "out", "to_node": "out", "to_port": "in"}
    start = time.perf_counter()
    send({"type": "define_node", "type_id": graph["name"], "graph": graph})
    send({"type": "load_graph", "nodes": nodes, "connections": [wire]})
    return time.perf_counter() - start


@contextlib.contextmanager
def running_engine(program: Path, home: Path) -> Iterator[Send]:
    path = home / "s.sock"
    (home / "dsp").mkdir()
    flags = ["--audio", "null", "--midi", "none", "--socket", str(path), "--dsp-dir", str(home / "dsp")]
    environment = {"HOME": str(home), "XDG_CACHE_HOME": str(home), "PATH": os.environ["PATH"]}
    engine = subprocess.Popen([program, *flags], env=environment, stderr=subprocess.DEVNULL)
    try:
        while not path.exists():
            if engine.poll() is not None:
                raise RuntimeError("the engine did not start")
            time.sleep(0.02)
        with socket.socket(socket.AF_UNIX) as connection, connection.makefile("rb") as replies:
            connection.connect(str(path))

            def send(message: dict[str, Any]) -> None:
                connection.sendall(json.dumps(message).encode() + b"\n")
                reply = json.loads(replies.readline())
                if reply["status"] == "Error":
                    raise RuntimeError(reply["msg"])

            # The engine compiles its own instruments when it starts.
            send({"type": "describe_node", "type_id": "faust:reverb"})
            time.sleep(3)
            yield send
    finally:
        engine.terminate()
        engine.wait()


def playing_times(program: Path, graph: Path, library: Path, rounds: int) -> tuple[float, float]:
    """Median nanoseconds a frame: ours and the peer's."""
    output = subprocess.check_output([program, graph, library, str(rounds)], text=True)
    (difference, peak), *times = ([float(word) for word in line.split()] for line in output.splitlines())
    if not difference < 0.01 * peak:
        raise RuntimeError(f"{graph.name}: the samples differ by {difference}, at a peak of {peak}")
    return statistics.median(row[0] for row in times), statistics.median(row[1] for row in times)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder")
    parser.add_argument("--rounds", type=int, default=7, help="measurements behind each median")
    args = parser.parse_args()

    print(f"{'':16}{'ns a frame':^33}{'ms to the first sample':^33}")
    print(f"{'':16}" + f"{'rabatz':>10}{'gen-dsp':>10}{'quicker':>10}   " * 2)
    met = True
    with (
        tempfile.TemporaryDirectory() as folder,
        running_engine(args.build / "rabatz-engine", Path(folder)) as send,
    ):
        for graph in sorted((ROOT / "examples/graphs").glob("*.json")):
            text = graph.read_text()
            libraries = [Path(folder, f"{graph.stem}{i}.so") for i in range(args.rounds)]
            starts = [
                (our_first_sample(send, text, i), peer_first_sample(text, library))
                for i, library in enumerate(libraries)
            ]
            our_start, peer_start = (1000 * statistics.median(column) for column in zip(*starts, strict=True))
            send({"type": "load_graph", "nodes": []})
            ours, peer = playing_times(
                args.build / "bench_signal_graph", graph, libraries[0], 3 * args.rounds
            )
            print(
                f"{graph.stem:16}{ours:10.1f}{peer:10.1f}{peer / ours:9.2f}x   "
                f"{our_start:10.0f}{peer_start:10.0f}{peer_start / our_start:9.2f}x"
            )
            met = met and ours <= peer and 3 * our_start <= peer_start
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
