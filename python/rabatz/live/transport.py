"""Tempo, meter and master gain. They are checked here so that a batch fails before any of it is sent."""

from rabatz.ir.errors import ControlError
from rabatz.ir.numbers import number
from rabatz.live.change import Change


def set_transport(
    change: Change, tempo: float | None = None, meter: float | None = None, master: float | None = None
) -> None:
    transport = change.patch.transport
    if tempo is not None:
        transport["bpm"] = number(tempo, "the tempo", ControlError, 1, 1000)
    if meter is not None:
        transport["meter"] = number(meter, "the meter", ControlError, 0.001, 128)
    if master is not None:
        transport["master"] = number(master, "the master gain", ControlError, 0, 1)
