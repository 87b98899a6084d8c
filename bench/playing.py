"""The speed of voices, nodes and samples in `rabatz-engine render`, against the peers."""

import subprocess
from collections.abc import Iterator

import numpy as np
import scores
import scsynth
import soundfile
from rabatz import krs
from rabatz.signal.transpile import transpile
from rig import RATE, ROOT, Message, Player, Rig, audible, steady
from scores import CYCLE_SECONDS, RELEASE_SECONDS, SMOOTHED_VOICE, VOICE
from table import Row, figure, growth, speed_up

HELD = 256
NOTES_A_SECOND = 200
NOTE_VOICES = 64
# With its release, each note keeps a voice for just as long as the voices allow.
NOTE_SECONDS = NOTE_VOICES / NOTES_A_SECOND - RELEASE_SECONDS
NOTES = scores.melody(NOTES_A_SECOND * CYCLE_SECONDS)
BUSY_SCORE = [
    *scores.pool(VOICE, NOTE_VOICES),
    scores.mini("d1", scores.words(NOTES), node="n", legato=NOTE_SECONDS * NOTES_A_SECOND),
]
LONE_PROGRAMS = {
    "the voice": ("voice", 1, 600),
    "`dm.zita_light`": ("no.noise <: dm.zita_light", 2, 200),
    "`re.stereo_freeverb`": ("no.noise <: re.stereo_freeverb(0.8, 0.5, 0.5, 23)", 2, 200),
    "`ve.moog_vcf`": ("voice : ve.moog_vcf(0.5, cutoff)", 1, 300),
}


def fm() -> krs.Signal:
    freq, gate = krs.control("freq", 55), krs.control("gate")
    envelope = krs.adsr(0.005, 0.15, 0.3, 0.08, gate)
    return krs.sine(freq, krs.sine(freq * 2) * envelope * 4) * envelope


def bare_loop(rig: Rig, code: str, source: str, instances: int) -> Player:
    return rig.self_timed(rig.build / "bench_faust_loop", code, rig.file(".dsp", source), instances)


def scsynth_held(rig: Rig) -> Player:
    notes = [(0.0, scsynth.new_synth(i + 1, "freq", f)) for i, f in enumerate(scores.frequencies(HELD))]
    return scsynth.player(rig, scsynth.voice(), lambda _: notes)


def hand_written(rig: Rig) -> Player:
    program = rig.scratch / "hand_lanes"
    flags = ["-std=c++20", "-O3", "-march=native", "-ffast-math", f"-I{ROOT}"]
    subprocess.run(
        ["g++", *flags, ROOT / "bench/peers/hand_lanes.cpp", "-lsndfile", "-o", program], check=True
    )
    return rig.self_timed(program, HELD)


def held(rig: Rig) -> Iterator[Row]:
    """256 held voices, against scsynth, libfaust and lanes written by hand"""
    times = rig.race(
        (steady(rig.rabatz(scores.held_notes(VOICE, HELD))), 60),
        (steady(scsynth_held(rig)), 10),
        (bare_loop(rig, "libfaust", VOICE, HELD), 4),
        (hand_written(rig), 60),
    )
    ours, server, libfaust, by_hand = (time / HELD for time in times)
    yield speed_up(f"{HELD} held voices, a voice and frame", "ns", ours, "scsynth", server, 5)
    yield speed_up("The same", "ns", ours, "libfaust", libfaust)
    yield speed_up("The same", "ns", ours, "hand-written lanes", by_hand)


def modulated(rig: Rig) -> Iterator[Row]:
    """the voice with smoothed controls, and an FM voice in Python, against libfaust"""
    for work, source in [("with `si.smoo`", SMOOTHED_VOICE), ("of FM in Python", transpile(fm))]:
        ours, theirs = rig.race(
            (steady(rig.rabatz(scores.held_notes(source, HELD))), 30),
            (bare_loop(rig, "libfaust", source, HELD), 2),
        )
        yield speed_up(
            f"{HELD} voices {work}, a voice and frame", "ns", ours / HELD, "libfaust", theirs / HELD, 5
        )


def notes(rig: Rig) -> Iterator[Row]:
    """64 voices under 200 notes a second, against scsynth"""

    def commands(seconds: float) -> Iterator[scsynth.Timed]:
        for i in range(int(seconds * NOTES_A_SECOND)):
            onset, freq = i / NOTES_A_SECOND, 440 * 2 ** ((NOTES[i % len(NOTES)] - 69) / 12)
            yield onset, scsynth.new_synth(i + 1, "freq", freq)
            yield onset + NOTE_SECONDS, ["/n_set", i + 1, "gate", 0.0]

    ours, theirs = rig.race(
        (steady(rig.rabatz(BUSY_SCORE)), 120), (steady(scsynth.player(rig, scsynth.voice(), commands)), 30)
    )
    work = f"{NOTE_VOICES} voices under {NOTES_A_SECOND} notes a second, a frame"
    yield speed_up(work, "ns", ours, "scsynth", theirs, 3)


def sleeping(rig: Rig) -> Iterator[Row]:
    """256 voices of which 8 sound, against a node with 8"""
    many, few = rig.race(*((steady(rig.rabatz(scores.held_notes(VOICE, 8, n))), 400) for n in (256, 8)))
    yield growth("256 voices of which 8 sound, a frame", "ns", many, "8 voices", few, 1.2)


def single(rig: Rig) -> Iterator[Row]:
    """single instances, against libfaust"""
    for name, (program, channels, seconds) in LONE_PROGRAMS.items():
        source = f"{scores.VOICE_DEFINITIONS}process = {program};\n"
        node: Message = {"id": "n", "type_id": "voice"}
        if "voice" in program:
            node["controls"] = {"freq": scores.frequencies(1)[0], "gate": 1}
        ours, theirs = rig.race(
            (steady(rig.rabatz([scores.define(source), scores.into_dac([node])], channels)), seconds),
            (bare_loop(rig, "libfaust", source, 1), seconds),
        )
        yield speed_up(f"One instance of {name}, a frame", "ns", ours, "libfaust", theirs, 1)


def nodes(rig: Rig) -> Iterator[Row]:
    """256 separate nodes, against a bare loop over the same code"""
    ours, bare = rig.race(
        (steady(rig.rabatz(scores.separate_nodes(VOICE, HELD))), 8),
        (bare_loop(rig, "rabatz", VOICE, HELD), 8),
    )
    work = f"{HELD} separate nodes into a dac, a node and frame"
    yield growth(work, "ns", ours / HELD, "a bare loop", bare / HELD, 1.15)


def sampler(rig: Rig) -> Iterator[Row]:
    """64 sampler voices, against scsynth's PlayBuf"""
    voices, seconds_each = 64, 2
    hits_a_second = voices // seconds_each
    for work, rate, length in [("at the engine's rate", RATE, 120), ("resampled from 44.1 kHz", 44100, 30)]:
        file = rig.home() / "noise.wav"
        noise = np.random.default_rng(1).normal(0, 0.5, (seconds_each * rate, 2))
        # Dull noise is as loud through any interpolation.
        soundfile.write(file, sum(np.roll(noise, i, axis=0) for i in range(8)) / 8, rate, "FLOAT")
        score = [
            {"type": "load_samples", "dir": str(file.parent)},
            scores.into_dac([{"id": "n", "type_id": "sampler", "voices": voices}]),
            scores.mini("d1", f"noise*{hits_a_second * CYCLE_SECONDS}", sampler="n"),
        ]

        def commands(seconds: float, path: str = str(file), rate: int = rate) -> Iterator[scsynth.Timed]:
            yield 0, ["/b_allocRead", 0, path]
            for i in range(int(seconds * hits_a_second)):
                yield i / hits_a_second, scsynth.new_synth(i + 1, "speed", rate / RATE)

        server = scsynth.player(rig, scsynth.sample_player(), commands, channels=2)
        ours, theirs = rig.race((steady(rig.rabatz(score, channels=2)), length), (steady(server), 30))
        work = f"{voices} stereo samples {work}, a voice and frame"
        yield speed_up(work, "ns", ours / voices, "scsynth", theirs / voices)


def whole(rig: Rig) -> Iterator[Row]:
    """whole runs of a minute, with start-up"""

    def minutes(*players: Player) -> list[float]:
        return rig.medians(*(lambda play=play: 1000 * audible(play(60)).cpu_seconds for play in players))

    ours, theirs = minutes(rig.rabatz(scores.held_notes(VOICE, HELD)), scsynth_held(rig))
    yield speed_up(f"A minute of {HELD} held voices, from launch to exit", "ms", ours, "scsynth", theirs, 5)
    (house,) = minutes(rig.rabatz(ROOT / "examples/house.jsonl", channels=2))
    work = "A minute of `examples/house.jsonl`, from launch to exit"
    yield Row(work, f"{figure(house)} ms", "real time", f"{figure(60_000 / house)} times the speed")
