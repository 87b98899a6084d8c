"""Plays SuperCollider's server offline, from synth definitions and a score that are written here.

The formats are those of SuperCollider's "Synth Definition File Format", "Server Command Reference" and
"Non-Realtime Synthesis".
"""

import struct
from collections.abc import Callable, Iterable, Sequence

from rig import BLOCK, RATE, Player, Rig, Take
from scores import GAIN, RELEASE_SECONDS

CONTROL_RATE, AUDIO_RATE = 1, 2
MULTIPLY = 2
FREE_SELF = 2

Output = tuple[int, int]
"""A unit generator's index, and which of its outputs."""
Command = Sequence[str | int | float | bytes]
Timed = tuple[float, Command]


def _name(text: str) -> bytes:
    return bytes([len(text)]) + text.encode()


def _counted(items: Sequence[bytes]) -> bytes:
    return struct.pack(">i", len(items)) + b"".join(items)


class SynthDef:
    """The definition named `synth`."""

    def __init__(self, **parameters: float) -> None:
        self._parameters = parameters
        self._constants: list[float] = []
        self._units: list[bytes] = []
        self.controls = self.add("Control", CONTROL_RATE, outputs=len(parameters))

    def add(
        self, name: str, rate: int, *inputs: Output | float, outputs: int = 1, operator: int = 0
    ) -> list[Output]:
        unit = _name(name) + struct.pack(">biih", rate, len(inputs), outputs, operator)
        for source in inputs:
            if not isinstance(source, tuple):
                self._constants.append(source)
                source = (-1, len(self._constants) - 1)
            unit += struct.pack(">ii", *source)
        self._units.append(unit + bytes([rate]) * outputs)
        return [(len(self._units) - 1, output) for output in range(outputs)]

    def __bytes__(self) -> bytes:
        lists = [
            [struct.pack(">f", value) for value in self._constants],
            [struct.pack(">f", value) for value in self._parameters.values()],
            [_name(name) + struct.pack(">i", index) for index, name in enumerate(self._parameters)],
            self._units,
        ]
        version, definitions, variants = 2, 1, 0
        body = _name("synth") + b"".join(map(_counted, lists)) + struct.pack(">h", variants)
        return b"SCgf" + struct.pack(">ih", version, definitions) + body


def voice() -> SynthDef:
    """The benchmark's voice. Its envelope runs once a block, which is the cheaper of scsynth's two ways."""
    synth = SynthDef(freq=55, cutoff=800, gate=1)
    freq, cutoff, gate = synth.controls
    filtered = synth.add("LPF", AUDIO_RATE, *synth.add("LFSaw", AUDIO_RATE, freq, 0), cutoff)
    linear, release_node, no_loop = 1, 2, -99
    stages = [(1, 0.005), (0.3, 0.15), (0, RELEASE_SECONDS)]
    shape = [0, len(stages), release_node, no_loop, *(x for stage in stages for x in (*stage, linear, 0))]
    envelope = synth.add("EnvGen", CONTROL_RATE, gate, GAIN, 0, 1, FREE_SELF, *shape)
    sound = synth.add("BinaryOpUGen", AUDIO_RATE, *filtered, *envelope, operator=MULTIPLY)
    synth.add("Out", AUDIO_RATE, 0, *sound, outputs=0)
    return synth


def sample_player() -> SynthDef:
    """Plays the stereo buffer 0 once."""
    synth = SynthDef(speed=1, gain=GAIN)
    speed, gain = synth.controls
    sides = synth.add("PlayBuf", AUDIO_RATE, 0, speed, 1, 0, 0, FREE_SELF, outputs=2)
    scaled = [synth.add("BinaryOpUGen", AUDIO_RATE, side, gain, operator=MULTIPLY)[0] for side in sides]
    synth.add("Out", AUDIO_RATE, 0, *scaled, outputs=0)
    return synth


def new_synth(node: int, control: str, value: float) -> Command:
    return ["/s_new", "synth", node, 0, 0, control, float(value)]


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)


def _sized(data: bytes) -> bytes:
    return struct.pack(">i", len(data)) + _padded(data)


def _argument(value: str | int | float | bytes) -> tuple[str, bytes]:
    if isinstance(value, str):
        return "s", _padded(value.encode() + b"\0")
    if isinstance(value, bytes):
        return "b", _sized(value)
    return ("i", struct.pack(">i", value)) if isinstance(value, int) else ("f", struct.pack(">f", value))


def _bundle(seconds: float, command: Command) -> bytes:
    (_, address), *arguments = map(_argument, command)
    _, tags = _argument("," + "".join(tag for tag, _ in arguments))
    message = address + tags + b"".join(data for _, data in arguments)
    return _sized(b"#bundle\0" + struct.pack(">Q", round(seconds * 2**32)) + _sized(message))


def player(
    rig: Rig, synth: SynthDef, commands: Callable[[float], Iterable[Timed]], channels: int = 1
) -> Player:
    """Whole runs of scsynth. `commands` gives the score for a length."""

    def play(seconds: float) -> Take:
        timed = sorted(
            (entry for entry in commands(seconds) if entry[0] < seconds), key=lambda entry: entry[0]
        )
        # The render ends with its last command.
        whole: list[Timed] = [(0, ["/d_recv", bytes(synth)]), *timed, (seconds, ["/c_set", 0, 0.0])]
        score = rig.file(".osc", b"".join(_bundle(*entry) for entry in whole))
        flags = ["-V", -1, "-D", 0, "-i", 0, "-o", channels, "-z", BLOCK]
        _, cpu_seconds = rig.run("scsynth", *flags, "-N", score, "_", rig.sound, RATE, "WAV", "float")
        return Take(cpu_seconds, rig.listen())

    return play
