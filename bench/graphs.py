"""The example graphs, against gen-dsp's C++ under `g++ -O3 -march=native`."""

import ctypes
import json
import statistics
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

import scores
from daemon import Daemon
from gen_dsp.graph import Graph, compile_graph
from rig import ROOT, Rig
from table import Row, speed_up

SHIM = """
template <typename State> State* stateOf(State* (*)(float));
using State = decltype(stateOf(NAME_create));
extern "C" void* peer_create(float rate) { return NAME_create(rate); }
extern "C" void peer_set_param(void* self, int i, float value) { NAME_set_param(State(self), i, value); }
extern "C" void peer_perform(void* self, float** ins, float** outs, int n) {
    NAME_perform(State(self), ins, outs, n);
}
"""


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


def our_first_sample(daemon: Daemon, text: str, attempt: int) -> float:
    """Seconds until a running engine has compiled the graph and handed a node of it to the audio thread."""
    graph = json.loads(text)
    graph["name"] += f"_{attempt}"  # so that the cache has never seen it
    start = time.perf_counter()
    daemon.ask(type="define_node", type_id=graph["name"], graph=graph)
    daemon.ask(**scores.into_dac([{"id": "n", "type_id": graph["name"]}]))
    return time.perf_counter() - start


def playing_times(rig: Rig, graph: Path, library: Path) -> tuple[float, float]:
    """Median nanoseconds a frame: ours and the peer's."""
    output, _ = rig.run(rig.build / "bench_signal_graph", graph, library, 3 * rig.rounds)
    (difference, peak), *times = ([float(word) for word in line.split()] for line in output.splitlines())
    if not difference < 0.01 * peak:
        raise RuntimeError(f"{graph.name}: the samples differ by {difference}, at a peak of {peak}")
    return statistics.median(row[0] for row in times), statistics.median(row[1] for row in times)


def graphs(rig: Rig) -> Iterator[Row]:
    """the example graphs, against gen-dsp"""
    home = rig.home()
    with Daemon(rig.engine, home) as daemon:
        for graph in sorted((ROOT / "examples/graphs").glob("*.json")):
            text = graph.read_text()
            libraries = [home / f"{graph.stem}{i}.so" for i in range(rig.rounds)]
            starts = [
                (our_first_sample(daemon, text, i), peer_first_sample(text, library))
                for i, library in enumerate(libraries)
            ]
            our_start, peer_start = (1000 * statistics.median(column) for column in zip(*starts, strict=True))
            daemon.ask(type="load_graph", nodes=[])
            ours, peer = playing_times(rig, graph, libraries[0])
            yield speed_up(f"The graph `{graph.stem}`, a frame", "ns", ours, "gen-dsp", peer, 1)
            yield speed_up("From its JSON to sound", "ms", our_start, "gen-dsp and g++", peer_start, 3)
