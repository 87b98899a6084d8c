"""Hot reload and the cache of compiled code, on a running engine."""

import statistics
import subprocess
import time
from collections.abc import Iterator

import scores
from daemon import Daemon, milliseconds_until
from rig import Rig
from table import Row, deadline, figure

VOICE = "voice"
REVERB = 'button("gate") <: dm.zita_light :> _'
FILES = 50
MOST_MILLISECONDS_MORE = 50


def source(program: str, level: float) -> str:
    """The first channel tells one version from the next."""
    return f"{scores.VOICE_DEFINITIONS}process = {level}, ({program});\n"


def time_saves(rig: Rig, program: str, voices: int | None) -> list[float]:
    """Median milliseconds from a save to the first new samples, and of a bare compile of the same file."""
    home = rig.home()
    file = home / "dsp" / "live.dsp"
    file.write_text(source(program, 0))
    levels = (step / (rig.rounds + 1) for step in range(1, rig.rounds + 1))
    node = {"id": "n", "type_id": "faust:live"} | ({"voices": voices} if voices else {})
    with Daemon(rig.engine, home) as daemon:
        daemon.ask(**scores.into_dac([node], gain=1))
        daemon.ask(type="play", node="n", dur_secs=1000)

        def heard() -> float:
            time.sleep(0.4)  # for the last crossfade to end
            before, began = daemon.peak(), time.perf_counter()
            file.write_text(source(program, next(levels)))
            return milliseconds_until(lambda: daemon.peak() > before + 1e-5, began)

        def bare() -> float:
            time.sleep(0.2)
            return float(subprocess.check_output([rig.build / "bench_faust_compile", file]))

        return rig.medians(heard, bare)


def reload(rig: Rig) -> Iterator[Row]:
    """from saving a FAUST file to its sound, against a bare compile"""
    for name, program, voices in [
        ("voice", VOICE, None),
        ("voice, on 64 voices,", VOICE, 64),
        ("reverb", REVERB, None),
    ]:
        heard, bare = time_saves(rig, program, voices)
        yield Row(
            f"From saving a {name} to its sound",
            f"{figure(heard)} ms",
            f"libfaust's compile: {figure(bare)} ms",
            f"{round(heard - bare):+} ms",
            f"≤ +{MOST_MILLISECONDS_MORE} ms",
            heard - bare <= MOST_MILLISECONDS_MORE,
        )


def cache(rig: Rig) -> Iterator[Row]:
    """loading compiled code from the cache"""
    home = rig.home()
    texts = [source(VOICE if i % 10 else REVERB, i / FILES) for i in range(FILES)]
    for i, text in enumerate(texts):
        (home / "dsp" / f"file{i}.dsp").write_text(text)

    def one_run() -> tuple[list[float], float]:
        with Daemon(rig.engine, home) as daemon:
            ready = milliseconds_until(
                lambda: sum(":file" in name for name in daemon.ask(type="list_nodes")["types"]) == FILES,
                daemon.started,
            )
            loads = []
            for i, text in enumerate(texts):
                began = time.perf_counter()
                daemon.ask(**scores.define(text, f"copy{i}"))
                loads.append(1000 * (time.perf_counter() - began))
            return loads, ready

    one_run()  # fills the cache
    runs = [one_run() for _ in range(rig.rounds)]
    yield deadline(
        "Loading a cached type", statistics.median(load for loads, _ in runs for load in loads), 10
    )
    yield deadline(
        f"From launch until {FILES} cached files are ready", statistics.median(run[1] for run in runs), 500
    )
