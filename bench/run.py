"""Measures rabatz against its peers, and prints a Markdown table. Exits 1 if a target is missed."""

import argparse
import os
import platform
import re
import subprocess
import sys
import tempfile
from importlib import metadata
from pathlib import Path

import graphs
import live
import playing
import queries
import redefine
import reload
import scaling
import table
from rig import ROOT, Rig

BENCHMARKS = {
    benchmark.__name__: benchmark
    for benchmark in [
        playing.held,
        playing.modulated,
        playing.notes,
        playing.sleeping,
        playing.single,
        playing.nodes,
        playing.sampler,
        playing.whole,
        queries.queries,
        scaling.tenfold,
        scaling.one_by_one,
        live.live,
        reload.reload,
        reload.cache,
        redefine.redefine,
        graphs.graphs,
    ]
}


def version(*command: str) -> str:
    found = re.search(r"\d+(\.\d+)+", subprocess.run(command, capture_output=True, text=True).stdout)
    return found[0] if found else "of unknown version"


def machine() -> str:
    cpu = Path("/proc/cpuinfo").read_text()
    model = next(iter(re.findall(r"model name\s*: (.*)", cpu)), platform.machine())
    vectors = " with AVX-512" if "avx512f" in cpu else " with AVX2" if "avx2" in cpu else ""
    system = platform.freedesktop_os_release()["PRETTY_NAME"]
    return (
        f"Measured on {len(os.sched_getaffinity(0))} cores of {model}{vectors}, under {system},\n"
        f"with scsynth {version('scsynth', '-v')}, libfaust {version('faust', '-v')}, "
        f"Node.js {version('node', '-v')}, gen-dsp {metadata.version('gen-dsp')} "
        f"and g++ {version('g++', '--version')}."
    )


def main() -> int:
    names = "\n".join(f"  {name:12}{benchmark.__doc__}" for name, benchmark in BENCHMARKS.items())
    parser = argparse.ArgumentParser(
        prog="scripts/bench",
        description=__doc__,
        epilog=f"benchmarks:\n{names}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="the benchmarks to run (all)")
    parser.add_argument("--rounds", type=int, default=5, help="measurements behind each median (5)")
    parser.add_argument("--build", type=Path, default=ROOT / "build", help="the build folder")
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in BENCHMARKS]:
        parser.error(f"there is no benchmark {unknown[0]}; there are {', '.join(BENCHMARKS)}")
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")

    failed = False
    print(table.HEADER, flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        rig = Rig(options.build.resolve(), Path(scratch), options.rounds)
        for name in options.names or BENCHMARKS:
            try:
                for row in BENCHMARKS[name](rig):
                    print(row, flush=True)
                    failed |= row.met is False
            except (RuntimeError, subprocess.CalledProcessError) as error:
                print(f"{name}: {error}", file=sys.stderr)
                failed = True
    print(f"\n{machine()}")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
