"""The redefinition of a playing Python synth, from the call to its return."""

import statistics
import time
from collections.abc import Callable, Iterator

import rabatz
from daemon import Daemon
from rabatz import krs
from rig import Rig
from table import Row, deadline

TARGETS_MS = {"changed": 300, "unchanged": 30}


def synth(drive: float) -> Callable[[], krs.Signal]:
    def bass() -> krs.Signal:
        freq, gate = krs.control("freq", 55), krs.control("gate")
        filtered = krs.lowpass(krs.saw(freq), krs.control("cutoff", 800, 100, 4000))
        return filtered * krs.adsr(0.005, 0.15, 0.3, 0.08, gate) * drive

    return bass


def milliseconds(kr: rabatz.Mixer, drive: float) -> float:
    start = time.perf_counter()
    kr.node("bass", synth(drive))
    return (time.perf_counter() - start) * 1000


def measure(kr: rabatz.Mixer, voices: int, runs: int) -> dict[str, list[float]]:
    kr.node("bass", synth(0.4), voices=voices) @ "a1*8"
    # Each drive is new, so no compile comes from the cache.
    drives = [0.5 + voices / 100 + run / 10_000 for run in range(runs)]
    changed = [milliseconds(kr, drive) for drive in drives]
    unchanged = [milliseconds(kr, drives[-1]) for _ in range(runs)]
    kr.wait(1)
    if max(kr.status()["audio"]["peak"]) < 0.01:
        raise RuntimeError("the synth fell silent")
    return {"changed": changed, "unchanged": unchanged}


def redefine(rig: Rig) -> Iterator[Row]:
    """redefining a playing Python synth"""
    with Daemon(rig.engine, rig.home()) as daemon:
        kr = rabatz.connect(daemon.path, start=False)
        for voices in (0, 8):
            for case, times in measure(kr, voices, 2 * rig.rounds).items():
                work = f"Redefining a Python synth{f' of {voices} voices' if voices else ''}, {case}"
                yield deadline(work, statistics.median(times), TARGETS_MS[case])
