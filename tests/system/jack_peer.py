"""A JACK client that stands for the rest of the room: a keyboard, a clock, a microphone and a recorder.

It is a program of its own, so that libjack can take nothing else down with it. Each line of input is
`[method, argument]`, and gets one line of JSON.
"""

import collections
import ctypes
import json
import os
import sys
from ctypes import POINTER, c_char_p, c_int, c_size_t, c_ubyte, c_uint32, c_ulong, c_void_p

NO_START_SERVER, EXACT_NAME = 1, 2
INPUT, OUTPUT = 1, 2
AUDIO, MIDI = b"32 bit float mono audio", b"8 bit raw midi"


class MidiEvent(ctypes.Structure):
    _fields_ = (("time", c_uint32), ("size", c_size_t), ("buffer", POINTER(c_ubyte)))


Process = ctypes.CFUNCTYPE(c_int, c_uint32, c_void_p)
jack = ctypes.CDLL("libjack.so.0")
for function, result, *arguments in (
    (jack.jack_client_open, c_void_p, c_char_p, c_int, c_void_p),
    (jack.jack_port_register, c_void_p, c_void_p, c_char_p, c_char_p, c_ulong, c_ulong),
    (jack.jack_set_process_callback, c_int, c_void_p, Process, c_void_p),
    (jack.jack_activate, c_int, c_void_p),
    (jack.jack_client_close, c_int, c_void_p),
    (jack.jack_port_get_buffer, c_void_p, c_void_p, c_uint32),
    (jack.jack_midi_get_event_count, c_uint32, c_void_p),
    (jack.jack_midi_event_get, c_int, POINTER(MidiEvent), c_void_p, c_uint32),
    (jack.jack_midi_clear_buffer, None, c_void_p),
    (jack.jack_midi_event_write, c_int, c_void_p, c_uint32, c_char_p, c_size_t),
):
    function.restype, function.argtypes = result, arguments


class Peer:
    def __init__(self, name):
        self.frame = 0
        self.heard = []
        self.received = []
        self.sent = []
        self.waiting = collections.deque()
        self.pulse_frames = None
        self.next_pulse = 0
        self.client = jack.jack_client_open(name.encode(), NO_START_SERVER | EXACT_NAME, None)
        if not self.client:
            sys.exit("the peer cannot reach JACK")
        kinds = (
            (b"ear", AUDIO, INPUT),
            (b"voice", AUDIO, OUTPUT),
            (b"synth", MIDI, INPUT),
            (b"keys", MIDI, OUTPUT),
        )
        self.ports = [jack.jack_port_register(self.client, *kind, 0) for kind in kinds]
        self.callback = Process(self.process)
        jack.jack_set_process_callback(self.client, self.callback, None)
        jack.jack_activate(self.client)

    def process(self, frames, _):
        ear, voice, synth, keys = (jack.jack_port_get_buffer(port, frames) for port in self.ports)
        self.heard.append(ctypes.string_at(ear, 4 * frames))
        # A ramp, in which a lost or repeated frame shows.
        ramp = [(self.frame + i) % 4096 / 4096 for i in range(frames)]
        (ctypes.c_float * frames).from_address(voice)[:] = ramp

        event = MidiEvent()
        for index in range(jack.jack_midi_get_event_count(synth)):
            jack.jack_midi_event_get(event, synth, index)
            self.received.append((self.frame + event.time, event.buffer[: event.size]))

        jack.jack_midi_clear_buffer(keys)
        while self.waiting:
            self.write(keys, 0, self.waiting.popleft())
        self.next_pulse = max(self.next_pulse, self.frame)
        while (spacing := self.pulse_frames) and self.next_pulse < self.frame + frames:
            self.write(keys, self.next_pulse - self.frame, [0xF8])
            self.next_pulse += spacing
        self.frame += frames
        return 0

    def write(self, buffer, offset, message):
        jack.jack_midi_event_write(buffer, offset, bytes(message), len(message))
        self.sent.append((self.frame + offset, message))

    def send(self, messages):
        self.waiting.extend(messages)

    def clock(self, pulse_frames):
        self.pulse_frames = pulse_frames

    def get(self, name):
        value = getattr(self, name)
        return value.copy() if isinstance(value, list) else value

    def save_sound(self, path):
        with open(path, "wb") as file:
            file.writelines(self.heard.copy())


if __name__ == "__main__":
    peer = Peer(sys.argv[1])
    for line in sys.stdin:
        method, argument = json.loads(line)
        print(json.dumps(getattr(peer, method)(argument)), flush=True)
    jack.jack_client_close(peer.client)
    os._exit(0)
