"""Tempo, meter and master gain. They are checked here so that a batch fails before any of it is sent."""

from rabatz.ir.errors import ControlError
from rabatz.ir.numbers import number
from rabatz.live.change import Change


def set_transport(
    change: Change, tempo: float | None = None, meter: float | None = None, master: float | None = None
) -> None:
    for key, value, what, lo, hi in (
        ("bpm", tempo, "the tempo", 1, 1000),
        ("meter", meter, "the meter", 0.001, 128),
        ("master", master, "the master gain", 0, 1),
    ):
        if value is not None:
            change.patch.transport[key] = number(value, what, ControlError, lo, hi)
            change.transport_keys.add(key)
