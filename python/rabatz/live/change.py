"""One edit of the set: gathered and checked first, then sent, or else dropped whole."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from copy import deepcopy
from dataclasses import asdict
from fractions import Fraction
from threading import RLock

from rabatz.client.engine import Engine, Json
from rabatz.ir.errors import GraphError, RabatzError
from rabatz.ir.module import OUTPUT
from rabatz.live.levels import mute_levels
from rabatz.live.patch import FADER, LIVE_KEYS, MIX_VERSION, MUTE, Patch, read_patch
from rabatz.live.wiring import graph_commands


class Change:
    """Edits work on `patch` and fill the queues. Only new sounds reach the engine before `commit`."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.patch = read_patch(engine)
        self.values: dict[str, float] = {}
        self.automations: dict[str, Json | None] = {}
        """By id; None clears."""
        self.patterns: dict[str, Json | None] = {}
        """By slot; None hushes."""
        self.transport_keys: set[str] = set()
        self.meta: dict[str, object] = {}
        self.mute_fade_seconds: dict[str, float] = {}
        self.undo: list[Callable[[], object]] = []
        self.quantize: Fraction | None = None
        self.from_zero = False
        self.types: dict[str, Json] = {}
        self.before: Patch = deepcopy(self.patch)

    def describe(self, type_id: str) -> Json:
        if type_id not in self.types:
            self.types[type_id] = self.engine.request({"type": "describe_node", "type_id": type_id})
        return self.types[type_id]

    def controls(self, node: str) -> dict[str, Json]:
        return {
            control["name"]: control for control in self.describe(self.patch.nodes[node].type_id)["controls"]
        }

    def commit(self) -> None:
        before, after, send = self.before, self.patch, self.engine.request
        self._settle_mutes()
        if after.dac is None and any(route.target == OUTPUT for route in after.routes):
            after.dac = OUTPUT

        # The graph goes first because it alone can still be refused, for a loop or for want of memory.
        if commands := graph_commands(before, after):
            self._rewire(commands)
        # A value or a modulation starts at once, so the pattern that it replaces cannot wait for a bar line.
        for slot in [slot for slot, pattern in self.patterns.items() if pattern is None]:
            if self.quantize and (slot in self.values or self.automations.get(slot)):
                send({"cmd": "Hush", "slot": slot})
        if commands := self._pattern_commands():
            send({"cmd": "Batch", "commands": commands, **self._timing()})
        self.undo.clear()
        for name in self.automations.keys() & before.automations:
            send({"type": "clear_automation", "id": name}, warn=False)
        if values := [{"type": "set_control", "label": k, "value": v} for k, v in self.values.items()]:
            send(values[0] if len(values) == 1 else {"type": "graph_batch", "commands": values})
        for name, automation in self.automations.items():
            if automation:
                send({"type": "set_automation", "id": name, "label": name, **automation})
        if "master" in self.transport_keys:
            send({"type": "set_master_gain", "gain": after.transport["master"]})
        for key, value in self._changed_meta().items():
            send({"type": "set_meta", "key": key, "value": value})

    def roll_back(self) -> None:
        for undo in reversed(self.undo):
            with suppress(RabatzError):
                undo()

    def _rewire(self, commands: list[Json]) -> None:
        try:
            self.engine.request({"type": "graph_batch", "commands": commands})
        except GraphError as error:
            # The user wrote neither the list of commands nor a node's fader and mute.
            text = re.sub(rf"^commands\[\d+\][\w.]*: |{FADER}|{MUTE}", "", str(error))
            raise GraphError(re.sub(r"(?<=[:>] )([^:>]+)(?: -> \1)+(?= ->|$)", r"\1", text)) from None

    def _timing(self) -> Json:
        return {"quantize": [self.quantize.numerator, self.quantize.denominator]} if self.quantize else {}

    def _pattern_commands(self) -> list[Json]:
        after = self.patch.transport
        commands: list[Json] = []
        if "bpm" in self.transport_keys:
            commands.append({"cmd": "SetBpm", "bpm": after["bpm"]})
        if "meter" in self.transport_keys:
            commands.append({"cmd": "SetBeatsPerCycle", "beats": after["meter"]})
        play = "SetPatternFromZero" if self.from_zero else "SetPattern"
        for slot, pattern in self.patterns.items():
            commands.append(
                {"cmd": play, "slot": slot, "pattern": pattern} if pattern else {"cmd": "Hush", "slot": slot}
            )
        return commands

    def _settle_mutes(self) -> None:
        was = mute_levels(self.before)
        for name, level in mute_levels(self.patch).items():
            strip, label = self.patch.nodes[name], f"{name}{MUTE}/gain"
            if level == was.get(name) and name in self.before.nodes:
                continue
            strip.has_fader = True
            if seconds := self.mute_fade_seconds.get(name):
                self.automations[label] = ramp(strip.mute_level, level, seconds)
            else:
                strip.mute_level = level
                if name in self.before.nodes:
                    self.automations[label], self.values[label] = None, level

    def _changed_meta(self) -> dict[str, object]:
        before, after, meta = self.before, self.patch, dict(self.meta)
        if after.mix != before.mix:
            meta[LIVE_KEYS + "mix"] = {"version": MIX_VERSION, **asdict(after.mix)}
        for name in before.sounds | after.sounds:
            if after.sounds.get(name) != before.sounds.get(name):
                meta[f"{LIVE_KEYS}sound/{name}"] = after.sounds.get(name)
        return meta


def ramp(start: float, end: float, seconds: float) -> Json:
    shape = "ramp" if start <= end else "ramp_down"
    return {
        "shape": shape,
        "lo": min(start, end),
        "hi": max(start, end),
        "period_secs": seconds,
        "one_shot": True,
    }


class Editor:
    """Hands out changes. One opened inside another joins it, and other threads wait their turn."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self._turn = RLock()
        self._open: Change | None = None

    @property
    def is_open(self) -> bool:
        with self._turn:
            return self._open is not None

    @contextmanager
    def change(self) -> Iterator[Change]:
        with self._turn:
            if self._open:
                yield self._open
                return
            change = self._open = Change(self.engine)
            try:
                yield change
                change.commit()
            except BaseException:
                change.roll_back()
                raise
            finally:
                self._open = None
