"""Runs programs on one core, takes their CPU time, and listens to what they wrote."""

import itertools
import json
import os
import resource
import statistics
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

ROOT = Path(__file__).resolve().parents[1]
RATE = 48000
BLOCK = 256
# By then a piece of work has reached its steady state.
SETTLING_SECONDS = 3

Message = dict[str, Any]


@dataclass(frozen=True)
class Take:
    cpu_seconds: float
    level: float
    """The RMS of the last second."""


Player = Callable[[float], Take]
"""Plays a piece of work for so many seconds."""


class Rig:
    def __init__(self, build: Path, scratch: Path, rounds: int) -> None:
        self.build, self.scratch, self.rounds = build, scratch, rounds
        self.engine = build / "rabatz-engine"
        self.sound = scratch / "sound.wav"
        self.environment = {"PATH": os.environ["PATH"], "HOME": str(scratch), "XDG_CACHE_HOME": str(scratch)}
        self._serials = itertools.count()

    def file(self, suffix: str, content: str | bytes) -> Path:
        path = self.scratch / f"file{next(self._serials)}{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def score(self, messages: Sequence[Message]) -> Path:
        return self.file(".jsonl", "".join(json.dumps(message) + "\n" for message in messages))

    def home(self) -> Path:
        """A new folder, with an empty `dsp` in it."""
        home = Path(tempfile.mkdtemp(dir=self.scratch))
        (home / "dsp").mkdir()
        return home

    def run(self, *command: object, folder: Path | None = None) -> tuple[str, float]:
        """Runs a program on one core. Returns its standard output, and its user and system time."""
        words = ["taskset", "--cpu-list", str(max(os.sched_getaffinity(0))), *map(str, command)]
        before = _children_seconds()
        done = subprocess.run(words, capture_output=True, text=True, cwd=folder, env=self.environment)
        if done.returncode != 0:
            raise RuntimeError(f"{command[0]} failed: {done.stderr or done.stdout}")
        return done.stdout, _children_seconds() - before

    def listen(self) -> float:
        """The level of the sound file, which is then removed, so that no run pays to replace it."""
        samples, _ = soundfile.read(self.sound, start=-RATE)
        self.sound.unlink()
        if samples.size and not np.abs(samples).max() < 1:
            raise RuntimeError("the sound is clipped or not finite")
        return float(np.sqrt(np.mean(samples**2))) if samples.size else 0

    def render_command(self, score: Path, seconds: float, channels: int = 1) -> list[object]:
        flags = ["--sample-rate", RATE, "--block-size", BLOCK, "--channels", channels]
        return [self.engine, "render", score, "-o", self.sound, "--seconds", seconds, *flags]

    def rabatz(self, score: Path | Sequence[Message], channels: int = 1) -> Player:
        """Whole runs of `rabatz-engine render`, with the score's code in the cache."""
        path = score if isinstance(score, Path) else self.score(score)

        def play(seconds: float) -> Take:
            _, cpu_seconds = self.run(*self.render_command(path, seconds, channels))
            return Take(cpu_seconds, self.listen())

        play(SETTLING_SECONDS)
        return play

    def self_timed(self, *command: object) -> Player:
        """A program that takes a sound file and a length, and prints the CPU time of its playing loop."""

        def play(seconds: float) -> Take:
            output, _ = self.run(*command, self.sound, seconds)
            return Take(float(output), self.listen())

        return play

    def medians(self, *measures: Callable[[], float]) -> list[float]:
        """Takes the measures in turn, so that a slow spell of the machine falls on all alike."""
        rounds = [[measure() for measure in measures] for _ in range(self.rounds)]
        return [statistics.median(column) for column in zip(*rounds, strict=True)]

    def race(self, *entries: tuple[Player, float]) -> list[float]:
        """Nanoseconds a frame for each player over its length. All must sound, and about equally loud."""
        levels: list[float] = []

        def measure(play: Player, seconds: float) -> Callable[[], float]:
            def once() -> float:
                take = play(seconds)
                levels.append(audible(take).level)
                return take.cpu_seconds * 1e9 / (seconds * RATE)

            return once

        times = self.medians(*(measure(*entry) for entry in entries))
        if max(levels) > 1.25 * min(levels):
            raise RuntimeError(f"the players did not do the same work: levels {levels[: len(entries)]}")
        return times


def audible(take: Take) -> Take:
    if not take.level > 1e-4:
        raise RuntimeError("a player made no sound")
    return take


def steady(play: Player) -> Player:
    """Leaves out start-up, as the difference between a long run and a short one."""

    def difference(seconds: float) -> Take:
        short, long = play(SETTLING_SECONDS), play(SETTLING_SECONDS + seconds)
        return Take(long.cpu_seconds - short.cpu_seconds, long.level)

    return difference


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
