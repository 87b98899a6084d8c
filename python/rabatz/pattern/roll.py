"""A pattern's events as a piano roll in text. The engine works the events out; this only draws."""

import math
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from rabatz.ir.errors import EngineUnavailable, PatternError, RabatzError
from rabatz.ir.numbers import whole
from rabatz.ir.pattern import MiniParams, PatternNode, PatternParams, map_leaves, map_targets
from rabatz.pattern.binding import Target, bind_pattern
from rabatz.pattern.pitch import pitch_name
from rabatz.pattern.primitives import Json
from rabatz.pattern.serialize import serialize

Query = Callable[[Json, int], list[Json]]
"""Gives the events of a pattern's first bars."""

COLUMNS = 64
MOST_ROWS = 24
LEVELS = "▁▂▃▄▅▆▇█"
_queries: list[Query] = []


class Roll(str):
    """Text that shows as itself at a prompt."""

    __repr__ = str.__str__


def set_query(query: Query) -> None:
    """The package calls this on import, since this layer knows no engine."""
    _queries[:] = [query]


def draw(tree: PatternNode, bars: int) -> Roll:
    if not _queries:
        raise EngineUnavailable("drawing a pattern needs an engine")
    bars = whole(bars, "draw's bars", PatternError, 1, 32)
    failures = []
    for is_sampler in (False, True):
        aimed = map_targets(
            map_leaves(tree, _guess_numbers), lambda node: node, lambda label: label or "value"
        )
        bound = bind_pattern(aimed, Target("", "node", is_sampler))
        try:
            return draw_events(_queries[0](serialize(bound), bars), bars)
        except PatternError as failure:
            failures.append(failure)
    raise failures[0]


def preview(tree: PatternNode) -> str:
    """The first bars, or else what is wrong with the pattern."""
    try:
        return draw(tree, 2)
    except RabatzError as error:
        return f"({error})"


def _guess_numbers(params: PatternParams) -> PatternParams:
    """With no target to go by, mini-notation that could not be MIDI notes is taken for a control's values."""
    if isinstance(params, MiniParams) and params == MiniParams(params.text):
        tokens = re.findall(r"(?<![\w.*/!@?%(])[\w#.]*\w", params.text)
        numeric = all(re.fullmatch(r"[\d.]+", token) for token in tokens)
        if numeric and any("." in token or not 12 <= float(token) <= 127 for token in tokens):
            return replace(params, label="value")
    return params


def draw_events(events: list[Json], bars: int) -> Roll:
    if not events:
        return Roll("(silence)")
    width = _columns_a_bar(events, bars)
    rows: dict[tuple[float, str], list[tuple[int, int, Json]]] = defaultdict(list)
    for event in events:
        begin, end = (Fraction(*event[edge]) * width for edge in ("begin", "end"))
        first = min(round(begin), (math.floor(begin / width) + 1) * width - 1)
        rows[_row_of(event["value"])].append((first, min(round(end), width * bars), event["value"]))

    names = sorted(rows)
    margin = max(len(name) for _, name in names[:MOST_ROWS])
    lines = []
    for key in names[:MOST_ROWS]:
        cells, legend = _cells(rows[key], width * bars)
        barred = "│".join("".join(cells[bar * width : (bar + 1) * width]) for bar in range(bars))
        lines.append(f"{key[1]:>{margin}} │{barred}│{legend}")
    if len(names) > MOST_ROWS:
        lines.append(f"… and {len(names) - MOST_ROWS} more rows")
    return Roll("\n".join(lines))


def _columns_a_bar(events: list[Json], bars: int) -> int:
    """As near to 16 as puts every onset on a column, if that fits."""
    most = max(8, min(32, COLUMNS // bars))
    grid = math.lcm(*{Fraction(*event["begin"]).denominator for event in events})
    return most if grid > most else grid * max(1, min(16, most) // grid)


def _row_of(value: Json) -> tuple[float, str]:
    if value.get("sample"):
        return 0, value["sample"]
    if value.get("note") is not None:
        return -value["note"], pitch_name(value["note"])
    if value["type"] == "Control":
        return 1, value["label"].rpartition("/")[2]
    if value["type"] == "Cc":
        return 1, f"cc{value['controller']}"
    return 0, value.get("address", "x")


def _cells(spans: list[tuple[int, int, Json]], columns: int) -> tuple[list[str], str]:
    cells = ["·"] * columns
    levels = {first: value["value"] for first, _, value in reversed(spans) if "value" in value}
    if levels:
        lo, hi = (extreme(value["value"] for _, _, value in spans) for extreme in (min, max))
        for column in range(min(levels), columns):
            held = column not in levels
            cells[column] = (
                cells[column - 1] if held else LEVELS[round(7 * (levels[column] - lo) / (hi - lo or 1))]
            )
        return cells, f" {lo:g} to {hi:g}" if hi > lo else f" {lo:g}"
    for first, last, value in spans:
        if value.get("note") is not None:
            cells[first:last] = "─" * max(0, last - first)
    for first, _, _ in spans:
        cells[first] = "●"
    return cells, ""
