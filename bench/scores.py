"""The sounds and messages that several benchmarks share."""

from rig import Message

_VOICE = """import("stdfaust.lib");
freq = hslider("freq", 55, 20, 8000, 0.001){0}; cutoff = hslider("cutoff", 800, 100, 4000, 1){0};
voice = os.lf_saw(freq) : fi.lowpass(2, cutoff) : *(en.adsr(0.005, 0.15, 0.3, 0.08, button("gate")));
"""
VOICE_DEFINITIONS = _VOICE.format("")
VOICE = VOICE_DEFINITIONS + "process = voice;\n"
SMOOTHED_VOICE = _VOICE.format(" : si.smoo") + "process = voice;\n"
RELEASE_SECONDS = 0.08
CYCLE_SECONDS = 2
# Keeps a sum of many voices from clipping. The bench programs use it too.
GAIN = 1 / 512
DAC = {"id": "out", "type_id": "dac"}


def frequencies(count: int) -> list[float]:
    """Three octaves from 110 Hz. The bench programs use the same."""
    return [110 * 2 ** (3 * i / count) for i in range(count)]


def wire(source: str, target: str = "out", gain: float = GAIN) -> Message:
    return {"from_node": source, "from_port": "out", "to_node": target, "to_port": "in", "gain": gain}


def define(source: str, type_id: str = "voice") -> Message:
    return {"type": "define_node", "type_id": type_id, "faust": source}


def into_dac(nodes: list[Message], gain: float = GAIN) -> Message:
    wires = [wire(node["id"], gain=gain) for node in nodes]
    return {"type": "load_graph", "nodes": [*nodes, DAC], "connections": wires}


def mini(slot: str, text: str, **fields: object) -> Message:
    return {"cmd": "SetPattern", "slot": slot, "pattern": {"op": "Mini", "text": text, **fields}}


def pool(source: str, voices: int) -> list[Message]:
    """The node `n`, with so many voices."""
    return [define(source), into_dac([{"id": "n", "type_id": "voice", "voices": voices}])]


def held_notes(source: str, notes: int, voices: int | None = None) -> list[Message]:
    hold = {"type": "play", "node": "n", "dur_secs": 10_000}
    return pool(source, voices or notes) + [hold | {"controls": {"freq": f}} for f in frequencies(notes)]


def separate_nodes(source: str, count: int) -> list[Message]:
    nodes = [
        {"id": f"n{i}", "type_id": "voice", "controls": {"freq": freq, "gate": 1}}
        for i, freq in enumerate(frequencies(count))
    ]
    return [define(source), into_dac(nodes)]


def melody(count: int, start: int = 0) -> list[int]:
    """MIDI notes that wander over three octaves."""
    return [45 + (start + 7 * i) % 37 for i in range(count)]


def words(notes: list[int]) -> str:
    return " ".join(map(str, notes))
