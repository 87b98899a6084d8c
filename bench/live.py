"""The time that the audio thread takes while a busy set is edited."""

import json
import subprocess
from collections.abc import Iterator
from pathlib import Path

import scores
from rig import BLOCK, RATE, Message, Rig
from scores import VOICE
from table import Row, figure

SLOTS, POOLS, VOICES_EACH = 100, 4, 32
EDITS_A_SECOND = 20
SECONDS = 30


def slot(index: int, version: int = 0) -> Message:
    notes = scores.words(scores.melody(3 + index % 6, index + version))
    return scores.mini(f"d{index}", notes, node=f"n{index % POOLS}", legato=1.2)


def edit(step: int) -> Message:
    """New patterns, controls, tempos, connections, nodes, and now and then new code for all the voices."""
    turn, node = step // 6, f"n{step // 6 % POOLS}"
    if step % 96 == 1:
        return scores.define(f"{scores.VOICE_DEFINITIONS}process = voice * {1 + step / 1e4};")
    spare = [{"type": "add_node", "id": "x", "type_id": "lpf"}]
    spare += [{"type": "connect", **scores.wire(*ends)} for ends in [(node, "x"), ("x", "out")]]
    return [
        slot(turn % SLOTS, turn),
        {"type": "set_control", "label": f"{node}/cutoff", "value": 400 + 37 * turn % 2000},
        {"type": "graph_batch", "commands": spare},
        {"cmd": "SetBpm", "bpm": 120 + turn % 7},
        {"type": "remove_node", "id": "x"},
        {"type": "connect", **scores.wire(node, "hall", scores.GAIN * (1 + turn % 3))},
    ][step % 6]


def live(rig: Rig) -> Iterator[Row]:
    """100 slots and 128 voices in real time, under edits"""
    pools = [{"id": f"n{i}", "type_id": "voice", "voices": VOICES_EACH} for i in range(POOLS)]
    score = [
        scores.define(VOICE),
        scores.into_dac([*pools, {"id": "hall", "type_id": "faust:reverb"}]),
        *map(slot, range(SLOTS)),
        *(edit(step) | {"at": (step + 1) / EDITS_A_SECOND} for step in range((SECONDS - 1) * EDITS_A_SECOND)),
    ]
    command: list[Path | str] = [rig.build / "bench_engine_live", rig.score(score), rig.home(), str(SECONDS)]
    result = json.loads(subprocess.check_output(command))
    if not result["least_peak"] > 1e-3:
        raise RuntimeError("the live set fell silent")
    slow, block = 1000 * result["slow_callback"], 1000 * BLOCK / RATE
    work = f"{SLOTS} slots and {POOLS * VOICES_EACH} voices live under edits, 99.9th percentile of a callback"
    ours = f"{figure(slow)} ms (median {figure(1000 * result['median_callback'])} ms)"
    ours += f", {result['late_events']} late events"
    yield Row(
        work, ours, f"a block: {figure(block)} ms", f"{figure(slow / block)} of it", "< 0.5", slow < block / 2
    )
