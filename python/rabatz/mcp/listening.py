"""Records a few bars of the live output, and reports on them."""

import math
import time
from pathlib import Path
from typing import Any

import soundfile

from rabatz.client.engine import bar_seconds
from rabatz.ir.errors import EngineError
from rabatz.mcp import analysis
from rabatz.mixer import Mixer

LONGEST_SECONDS = 40
MOST_ONSETS = 256
PRE_ROLL_SECONDS = 0.05


def listen(mixer: Mixer, bars: int, take: Path) -> tuple[dict[str, Any], bytes]:
    """Starts at once, so onsets are placed by their beat in the bar, not by their time in the take."""
    status = mixer.status()
    bar = bar_seconds(status["transport"])
    if bars * bar > LONGEST_SECONDS:
        raise EngineError(f"{bars} bars last {bars * bar:.0f} s; listen for at most {LONGEST_SECONDS} s")
    if status["recording"]:
        raise EngineError(f"the engine is recording to {status['recording']}; it can listen once that ends")

    mixer.record(take, overwrite=True)
    try:
        started = mixer.status()["transport"]["cycle"]
        wanted = started + bars + (PRE_ROLL_SECONDS + 0.03) / bar
        deadline = time.monotonic() + 2 * LONGEST_SECONDS  # an external clock may stand still
        while (left := wanted - mixer.status()["transport"]["cycle"]) > 0 and time.monotonic() < deadline:
            time.sleep(min(0.1, left * bar + 0.002))
    finally:
        mixer.stop_recording()

    audio, rate = soundfile.read(take, always_2d=True)
    if len(audio) <= 2 * PRE_ROLL_SECONDS * rate:
        raise EngineError("the engine recorded nothing; see status for problems")
    # An onset needs a little sound before it, so the bars are counted from after the pre-roll.
    first, meter = started + PRE_ROLL_SECONDS / bar, status["transport"]["meter"]
    heard = [
        t - PRE_ROLL_SECONDS for t in analysis.onsets(audio, rate) if 0 <= t - PRE_ROLL_SECONDS < bars * bar
    ]
    audio = audio[round(PRE_ROLL_SECONDS * rate) :][: round(bars * bar * rate)]
    report = {
        "seconds": round(len(audio) / rate, 3),
        **analysis.levels(audio, rate),
        "onset_count": len(heard),
        "onset_seconds": [round(seconds, 3) for seconds in heard[:MOST_ONSETS]],
        "onset_beats": [
            round(1 + round((first + t / bar) % 1 * meter, 1) % meter, 1) for t in heard[:MOST_ONSETS]
        ],
        "problems": mixer.status()["problems"],
    }
    lines = [(math.ceil(first) + i - first) * bar for i in range(bars)]
    return report, analysis.picture(audio, rate, lines)
