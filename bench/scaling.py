"""How time and memory grow with ten times the work."""

import time
from collections.abc import Callable, Iterator

import scores
from daemon import Daemon, milliseconds_until
from playing import BUSY_SCORE
from rig import Message, Player, Rig, audible
from scores import VOICE
from table import Row, growth

MOST_GROWTH = 12
FEW_NODES, MANY_NODES = 400, 4000


def slots_score(slots: int) -> list[Message]:
    """Each slot plays eight notes a cycle, on an offset of its own."""
    patterns = [
        scores.mini(f"d{i}", f"~@{1 + i / slots} {scores.words(scores.melody(8, i))}", node="n", legato=0.1)
        for i in range(slots)
    ]
    return scores.pool(VOICE, 16) + patterns


def tenfold(rig: Rig) -> Iterator[Row]:
    """renders with ten times the voices, nodes, slots or seconds"""
    idle = rig.rabatz([scores.define(VOICE)])

    def milliseconds(play: Player, seconds: float) -> Callable[[], float]:
        """Loading the score counts, but launching the program does not."""
        return lambda: 1000 * (audible(play(seconds)).cpu_seconds - idle(0.01).cpu_seconds)

    sized: list[tuple[str, Callable[[int], list[Message]], int, float]] = [
        ("voices", lambda voices: scores.held_notes(VOICE, voices), 100, 60),
        ("nodes", lambda nodes: scores.separate_nodes(VOICE, nodes), FEW_NODES, 1),
        ("slots", slots_score, 100, 60),
    ]
    for what, score, size, seconds in sized:
        small, large = rig.medians(*(milliseconds(rig.rabatz(score(n)), seconds) for n in (size, 10 * size)))
        yield growth(f"A render of {10 * size:,} {what}", "ms", large, f"{size} {what}", small, MOST_GROWTH)

    busy = rig.rabatz(BUSY_SCORE)
    short, long = rig.medians(milliseconds(busy, 60), milliseconds(busy, 600))
    yield growth("A render of 600 s", "ms", long, "60 s", short, MOST_GROWTH)

    def mebibytes(seconds: float) -> float:
        report = rig.scratch / "memory"
        rig.run("time", "-f", "%M", "-o", report, *rig.render_command(rig.score(BUSY_SCORE), seconds))
        rig.listen()
        return int(report.read_text()) / 1024

    short, long = rig.medians(lambda: mebibytes(60), lambda: mebibytes(600))
    yield growth("Peak memory of a render of 600 s", "MiB", long, "60 s", short, 1.02)


def one_by_one(rig: Rig) -> Iterator[Row]:
    """ten times the nodes, added and removed by one request each"""
    with Daemon(rig.engine, rig.home()) as daemon:
        daemon.ask(type="load_graph", nodes=[{"id": "tone", "type_id": "oscillator"}, scores.DAC])

        def add(nodes: int) -> float:
            began = time.perf_counter()
            for i in range(nodes):
                daemon.ask(type="add_node", id=f"n{i}", type_id="gain")
                daemon.ask(type="connect", **scores.wire("tone", f"n{i}", 1))
                daemon.ask(type="connect", **scores.wire(f"n{i}", gain=0.5 / nodes))
            spent = 1000 * (time.perf_counter() - began)
            milliseconds_until(lambda: daemon.peak() > 0.499, time.perf_counter())
            return spent

        def remove(nodes: int) -> float:
            began = time.perf_counter()
            for i in range(nodes):
                daemon.ask(type="remove_node", id=f"n{i}")
            spent = 1000 * (time.perf_counter() - began)
            milliseconds_until(lambda: daemon.peak() == 0, time.perf_counter())
            return spent

        add_few, remove_few, add_many, remove_many = rig.medians(
            lambda: add(FEW_NODES),
            lambda: remove(FEW_NODES),
            lambda: add(MANY_NODES),
            lambda: remove(MANY_NODES),
        )
    for verb, many, few in [("added and connected", add_many, add_few), ("removed", remove_many, remove_few)]:
        work = f"{MANY_NODES:,} nodes {verb} live, one by one"
        yield growth(work, "ms", many, f"{FEW_NODES} nodes", few, MOST_GROWTH)
