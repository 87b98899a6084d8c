"""Samples, audio input, MIDI input and recording."""

import os
from collections.abc import Callable

from rabatz.commands.scenes import absolute
from rabatz.handle import Name, name_of
from rabatz.ir.errors import GraphError
from rabatz.live import drivers
from rabatz.live.change import Editor
from rabatz.node import Node


class DeviceCommands:
    _editor: Editor
    node: Callable[..., Node]

    def samples(
        self, folder: str | os.PathLike[str], name: str = "samples", *, gain: float | None = None
    ) -> Node:
        """Loads a folder and gives a sampler for it: `kr.samples("~/kit") @ "bd sd:2"`."""
        self._editor.engine.request({"type": "load_samples", "dir": absolute(folder)})
        return self.node(name, "sampler", gain=gain)

    def input(self, name: str = "input", channel: int = 0, *, gain: float | None = None) -> Node:
        """A channel of the audio input. Lest it howl, it is heard only after `>> kr.out` or `>> effect`."""
        self._editor.engine.request({"type": "start_input", "channel": channel})
        return self.node(name, "adc_input", gain=gain, channel=channel)

    def midi_map(
        self,
        cc: int,
        path: Name | None,
        lo: float | None = None,
        hi: float | None = None,
        *,
        channel: int = 0,
    ) -> None:
        """A knob moves a control, over its whole range unless given, or a fader up to 1. None frees it."""
        message = {"type": "midi_map", "channel": channel, "cc": cc, "label": None}
        if path is not None:
            with self._editor.change() as change:
                control = drivers.control_at(change, name_of(path))
            top = control.hi if control.control else 1.0
            message |= {
                "label": control.label,
                "lo": control.lo if lo is None else lo,
                "hi": top if hi is None else hi,
            }
        self._editor.engine.request(message)

    def midi_notes(self, node: Name | None, *, channel: int = 0) -> None:
        """A keyboard plays the node. None frees it."""
        name = None if node is None else name_of(node)
        with self._editor.change() as change:
            if name is not None and drivers.target_of(change, name).node is None:
                raise GraphError(f"{name} is a control; a keyboard plays a node")
        self._editor.engine.request({"type": "midi_notes", "channel": channel, "node": name})

    def record(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Records the output until `stop_recording`. The extension picks the format."""
        self._editor.engine.request(
            {"type": "start_recording", "path": absolute(path), "overwrite": overwrite}
        )

    def stop_recording(self) -> None:
        """Completes the file."""
        self._editor.engine.request({"type": "stop_recording"})
