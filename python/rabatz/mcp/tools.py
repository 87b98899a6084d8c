"""The tools that play. Their docstrings are what an assistant reads."""

import json
from typing import Any, Literal

from rabatz import pattern as krp
from rabatz.live import display
from rabatz.live.paths import members
from rabatz.live.sources import normalize
from rabatz.mcp.workspace import check_source
from rabatz.mixer import Mixer

Shape = Literal["sine", "tri", "ramp", "ramp_down", "square", "exp"]


class SoundTools:
    def __init__(self, mixer: Mixer) -> None:
        self._kr = mixer

    def start(self, tempo: float | None = None) -> str:
        """Joins the running engine, or starts one. Returns the set, and the built-in sounds."""
        if tempo is not None:
            self._kr.tempo = tempo
        return f"{self._kr}\ntypes: {', '.join(self._kr.types)}"

    def status(self) -> str:
        """The whole set: tempo, load, each node's sound, gain, routes and patterns, scenes, and problems."""
        scenes = self._kr.scenes
        return str(self._kr) + (f"\nscenes: {', '.join(scenes)}" if scenes else "")

    def node(
        self,
        name: str,
        source: str | dict[str, Any] | None = None,
        gain: float | None = None,
        voices: int | None = None,
        controls: dict[str, float] | None = None,
    ) -> str:
        """Makes a node that plays to the output, or changes one while it plays. Returns its controls.

        `source` is a type id such as faust:kick, a FAUST program, or a gen-dsp graph. Notes set the FAUST
        controls "freq" and "gate". Chords need `voices`. A name such as drums/kick puts it in a group.
        """
        if source is not None:
            check_source(normalize(source))
        with self._kr.batch():
            node = self._kr.node(name, source, gain=gain, voices=voices)
            for control, value in (controls or {}).items():
                node[control] = value
        return self.list_controls(name)

    def remove(self, name: str) -> str:
        """Removes a node or a group, with its patterns. The name "out" removes all."""
        self._kr.remove(name)
        return f"removed {name}"

    def connect(self, source: str, target: str, level: float = 1.0, send: bool = False) -> str:
        """Plays a node or a group through an effect, in place of the output. With `send`, the effect gets
        a copy at `level` and the source stays where it was. The target "out" is the output."""
        self._kr.connect(source, target, level, send=send)
        return self._describe(source)

    def disconnect(self, source: str, target: str | None = None) -> str:
        """Removes one connection, or all to other nodes. A freed node returns to the output."""
        self._kr.disconnect(source, target)
        return self._describe(source)

    def list_controls(self, name: str) -> str:
        """The value, range and unit of each control of a node, or of each node of a group."""
        with self._kr._editor.change() as change:
            lines = []
            for node in members(change.patch, name):
                lines += [self._describe(node).splitlines()[0], display.describe_controls(change, node)]
        return "\n".join(filter(None, lines)) or "no nodes yet"

    def _describe(self, name: str) -> str:
        with self._kr._editor.change() as change:
            return display.describe_nodes(change, name)


class PlayingTools:
    def __init__(self, mixer: Mixer) -> None:
        self._kr = mixer

    def play(
        self,
        target: str,
        pattern: str,
        legato: float = 1.0,
        controls: dict[str, float] | None = None,
        swing: float | None = None,
        swing_grid: int = 8,
        quantize: float | None = None,
    ) -> str:
        """Loops Tidal mini-notation, one cycle a bar, and returns its first bars as a piano roll.

        A node takes notes ("c3 [e3 g3] ~ <a3 b3>", chords "[c3,e3,g3]", hits "x(3,8)"), a sampler takes
        names ("bd sd:2"), and a path such as bass/cutoff takes numbers. `controls` hold for each note;
        `legato` is the share of its step that a note lasts; `swing` is 0.5 for straight and 0.67 for a
        shuffle; `quantize` waits for a multiple of so many bars.
        """
        notes = krp.mini(pattern, **{"legato": legato, **(controls or {})})
        notes = notes if swing is None else notes.swing(swing, swing_grid)
        self._kr.play(target, notes, quantize=quantize)
        return self._kr.out._show(target, notes)

    def hush(self, name: str) -> str:
        """Stops the patterns and modulation of a node, a group or a control."""
        self._kr.hush(name)
        return f"hushed {name}"

    def stop(self) -> str:
        """Stops all patterns and modulation. Nodes stay, and effects ring out."""
        self._kr.stop()
        return "stopped"

    def set_control(self, path: str, value: float) -> str:
        """Sets a control such as bass/cutoff, and stops whatever was moving it."""
        self._kr.set(path, value)
        return f"{path} = {self._kr.get(path):g}"

    def set_gain(self, name: str, gain: float) -> str:
        """Sets the fader of a node or a group, from 0 to 4. "out" is the master gain, from 0 to 1."""
        if name == self._kr.out.name:
            with self._kr.batch():
                self._kr.master = gain
                self._kr.out.gain = 1  # where a fade may have left it
            return f"master = {gain:g}"
        return self.set_control(name, gain)

    def fade(self, path: str, value: float, bars: float = 4.0) -> str:
        """Moves a control, or the fader of a node, a group or "out", to a value over so many bars."""
        self._kr.fade(path, value, bars)
        return f"fading {path} to {value:g} over {bars:g} bars"

    def modulate(self, path: str, shape: Shape, lo: float, hi: float, bars: float = 1.0) -> str:
        """Moves a control, or a node's fader, between two values every so many bars, until hushed."""
        self._kr.mod(path, getattr(krp, shape)(lo, hi), bars)
        return f"{path} follows a {shape} from {lo:g} to {hi:g}"

    def mute(self, name: str, muted: bool = True) -> str:
        """Mutes or unmutes a node or a group. Its patterns run on."""
        (self._kr.mute if muted else self._kr.unmute)(name)
        return f"{'muted' if muted else 'unmuted'} {name}"

    def solo(self, names: list[str]) -> str:
        """Leaves only these nodes or groups to be heard, with their effects. An empty list ends the solo."""
        if names:
            self._kr.solo(*names)
        else:
            self._kr.unsolo()
        return f"solo: {json.dumps(names)}"

    def set_tempo(self, bpm: float) -> str:
        """Sets the beats a minute."""
        self._kr.tempo = bpm
        return f"{bpm:g} BPM"

    def set_meter(self, beats: float) -> str:
        """Sets the beats a bar."""
        self._kr.meter = beats
        return f"{beats:g} beats a bar"
