"""What a live engine and an offline render have in common."""

import json
import warnings
from abc import ABC, abstractmethod
from threading import RLock
from typing import Any

from rabatz.ir import errors

Json = dict[str, Any]

_ERRORS: dict[type[errors.RabatzError], tuple[str, ...]] = {
    errors.CompileError: ("define_node",),
    errors.GraphError: (
        "graph_batch",
        "load_graph",
        "add_node",
        "remove_node",
        "connect",
        "disconnect",
        "describe_node",
    ),
    errors.ControlError: ("set_control", "set_automation", "set_master_gain", "midi_map"),
    errors.FileError: ("load_samples", "start_recording", "stop_recording", "save_session", "load_session"),
    errors.PatternError: ("SetPattern", "SetPatternFromZero", "Query"),
}
_ERROR_OF = {tag: error for error, tags in _ERRORS.items() for tag in tags}


class Engine(ABC):
    """Any thread may send; requests take turns."""

    def __init__(self) -> None:
        self._turn = RLock()

    def request(self, message: Json, *, warn: bool = True) -> Json:
        """Sends a protocol message and returns the reply. A refusal raises, and warnings are issued."""
        with self._turn:
            reply: Json = json.loads(self._exchange(message))
        if reply.get("status") == "Error":
            raise _ERROR_OF.get(str(message.get("cmd", message.get("type"))), errors.EngineError)(
                reply["msg"]
            )
        for text in reply.get("warnings", ()) if warn else ():
            warnings.warn(text, errors.RabatzWarning, stacklevel=2)
        return reply

    def status(self) -> Json:
        return self.request({"cmd": "Status"})

    def meta(self, prefix: str) -> Json:
        """The clients' own values whose keys start with `prefix`, by the rest of their keys."""
        values = self.request({"type": "get_meta", "prefix": prefix})["values"]
        return {key.removeprefix(prefix): value for key, value in values.items()}

    def events(self, pattern: Json, bars: int) -> list[Json]:
        query = {"cmd": "Query", "pattern": pattern, "from": [0, 1], "to": [bars, 1]}
        return list(self.request(query, warn=False)["events"])

    @abstractmethod
    def wait_until(self, cycle: float) -> None:
        """Returns when a command would still be in time for the events of that position."""

    @abstractmethod
    def close(self) -> None:
        """Lets go of the engine."""

    @abstractmethod
    def _exchange(self, message: Json) -> bytes:
        """The line that answers the message."""


def encode(message: Json) -> bytes:
    try:
        return json.dumps(message, allow_nan=False, separators=(",", ":")).encode() + b"\n"
    except (TypeError, ValueError) as error:
        raise errors.EngineError(f"this cannot be sent as JSON: {error}") from None


def bar_seconds(transport: Json) -> float:
    return float(60 * transport["meter"] / transport["bpm"])
