"""A measured comparison, and its line in a Markdown table."""

import math
from dataclasses import dataclass

HEADER = "| Work | rabatz | Against | Ratio | Target | |\n| --- | --- | --- | --- | --- | --- |"


def figure(value: float) -> str:
    """Three significant digits, and never an exponent."""
    decimals = max(0, 2 - math.floor(math.log10(abs(float(f"{value:.3g}"))))) if value else 0
    return f"{value:,.{decimals}f}"


@dataclass(frozen=True)
class Row:
    work: str
    ours: str
    against: str = ""
    ratio: str = ""
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        verdict = {None: "", True: "met", False: "**missed**"}[self.met]
        return f"| {' | '.join([self.work, self.ours, self.against, self.ratio, self.target, verdict])} |"


def speed_up(work: str, unit: str, ours: float, peer: str, theirs: float, least: float | None = None) -> Row:
    """Compares two times, where rabatz should be `least` times as fast."""
    ratio = theirs / ours
    target, met = (f"≥ {least:g}", ratio >= least) if least else ("", None)
    against = f"{peer}: {figure(theirs)} {unit}"
    return Row(work, f"{figure(ours)} {unit}", against, f"{figure(ratio)} times the speed", target, met)


def growth(work: str, unit: str, ours: float, base: str, theirs: float, most: float) -> Row:
    """Compares two costs, where the first should be at most `most` times the second."""
    ratio = ours / theirs
    against = f"{base}: {figure(theirs)} {unit}"
    cost = f"{figure(ratio)} times the cost"
    return Row(work, f"{figure(ours)} {unit}", against, cost, f"≤ {most:g}", ratio <= most)


def deadline(work: str, milliseconds: float, limit: float) -> Row:
    return Row(work, f"{figure(milliseconds)} ms", target=f"< {limit:.3g} ms", met=milliseconds < limit)
