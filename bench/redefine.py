"""Times the redefinition of a playing Python synth, from the call to its return.

    RABATZ_ENGINE=build/rabatz-engine python bench/redefine.py

Exits 1 if a median misses its target.
"""

import argparse
import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

import rabatz
from rabatz import krs

TARGETS_MS = {"changed": 300, "unchanged": 30}


def synth(drive: float) -> object:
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
        sys.exit("the synth fell silent")
    return {"changed": changed, "unchanged": unchanged}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--runs", type=int, default=15)
    runs, missed = parser.parse_args().runs, False
    with tempfile.TemporaryDirectory() as home:
        os.environ.update(XDG_CACHE_HOME=home, XDG_STATE_HOME=home, NOISE_DSP_DIR=f"{home}/dsp")
        kr = rabatz.connect(Path(home, "engine.sock"), options=["--audio", "null", "--midi", "none"])
        try:
            print(f"{'voices':>6}  {'source':9}  {'median':>9}  {'slowest':>9}  {'target':>7}")
            for voices in (0, 8):
                for case, times in measure(kr, voices, runs).items():
                    median, target = statistics.median(times), TARGETS_MS[case]
                    missed |= median >= target
                    print(f"{voices or 1:6}  {case:9}  {median:6.1f} ms  {max(times):6.1f} ms  {target:4} ms")
        finally:
            kr.shutdown()
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
