"""A private JACK server with no sound card, and peers on it."""

import contextlib
import fcntl
import json
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from studio import eventually

# JACK's registry holds few names and keeps those of killed servers, so all tests take turns at one.
SERVER = "rabatz-test-system"
OUTPUT = "rabatz:outport 0"
MIDI_OUT = "rabatz-midi-out:midi_out"
MIDI_IN = "rabatz-midi-in:midi_in"


def hide_sound_cards(studio):
    (studio.home / "alsa.conf").touch()
    studio.env.update(
        ALSA_CONFIG_PATH=str(studio.home / "alsa.conf"), PULSE_SERVER=f"unix:{studio.home}/none"
    )


class Peer:
    """Drives jack_peer.py, whose ports are NAME:ear, NAME:voice, NAME:synth and NAME:keys."""

    def __init__(self, studio, name):
        self.sound_file = studio.home / f"{name}.f32"
        script = Path(__file__).with_name("jack_peer.py")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.process = studio.spawn(sys.executable, script, name, **pipes)
        eventually(self.frame)

    def call(self, method, argument):
        print(json.dumps([method, argument]), file=self.process.stdin, flush=True)
        reply = self.process.stdout.readline()
        assert reply, "the peer has ended"
        return json.loads(reply)

    def frame(self):
        return self.call("get", "frame")

    def let_play(self, seconds):
        end = self.frame() + seconds * 48000
        eventually(lambda: self.frame() >= end)

    def send(self, *messages):
        self.call("send", messages)

    def messages(self):
        return [message for _, message in self.call("get", "received")]

    def sound(self):
        self.call("save_sound", str(self.sound_file))
        return np.fromfile(self.sound_file, np.float32)

    def leave(self):
        if self.process.poll() is None:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.communicate(timeout=5)


class JackRoom:
    def __init__(self, studio, rate=48000):
        self.studio = studio
        self.rate = rate
        self.peers = []
        self.server = None
        hide_sound_cards(studio)
        studio.env.update(JACK_DEFAULT_SERVER=SERVER, JACK_NO_AUDIO_RESERVATION="1")

    def __enter__(self):
        with contextlib.ExitStack() as stack:
            lock = stack.enter_context((Path(tempfile.gettempdir()) / f"{SERVER}.lock").open("a"))
            fcntl.flock(lock, fcntl.LOCK_EX)
            stack.callback(self._end_everything)
            self.start(self.rate)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_):
        self._stack.close()

    def _end_everything(self):
        if self.server:
            self.server.send_signal(signal.SIGCONT)
        for peer in self.peers:
            peer.leave()
        self.studio.__exit__()

    def start(self, rate=48000):
        # A synchronous server waits for a late client, so a busy machine loses time but no frames.
        driver = ["-d", "dummy", "-r", rate, "-p", 256]
        self.server = self.studio.spawn(
            "jackd", "-n", SERVER, "-r", "-S", "-t", 500, "--port-max", 64, *driver
        )
        eventually(lambda: "system:playback_1" in self.run("jack_lsp").stdout)

    def run(self, *command):
        words = list(map(str, command))
        options = {"capture_output": True, "text": True, "timeout": 15}
        return subprocess.run(words, env=self.studio.env, cwd=self.studio.home, **options)

    def connect(self, source, target):
        eventually(lambda: self.run("jack_connect", source, target) and self.is_connected(source, target))

    def is_connected(self, source, target):
        return target in map(str.strip, self.run("jack_lsp", "-c", source).stdout.splitlines())

    def peer(self, name="peer"):
        self.peers.append(Peer(self.studio, name))
        return self.peers[-1]

    def engine(self, *arguments, midi="none"):
        engine = self.studio.start(*arguments, audio="jack", midi=midi)
        eventually(lambda: self.is_connected(OUTPUT, "system:playback_1"))
        return engine
