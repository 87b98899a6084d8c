"""The speed of pattern queries, against Strudel."""

import json
from collections.abc import Iterator

from rig import ROOT, Rig
from table import Row, speed_up

PATTERN = "[1 [2 3] <4 5> 6(3,8)]*2, [7 8 9]*4"
ONSETS_A_CYCLE = 26


def queries(rig: Rig) -> Iterator[Row]:
    """pattern queries, against Strudel"""

    def nanoseconds(*command: object) -> float:
        result = json.loads(rig.run(*command, PATTERN, 1, folder=rig.build / "strudel")[0])
        if result["onsets"] != ONSETS_A_CYCLE * result["queries"]:
            raise RuntimeError(f"{command[-1]} found the wrong number of events: {result}")
        return float(1e9 * result["seconds"] / result["onsets"])

    ours, theirs = rig.medians(
        lambda: nanoseconds(rig.build / "bench_pattern_query"),
        lambda: nanoseconds("node", ROOT / "bench/peers/strudel_query.mjs"),
    )
    yield speed_up("Pattern queries of a cycle each, an onset", "ns", ours, "Strudel", theirs, 50)
