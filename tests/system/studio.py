"""Runs the built rabatz-engine in a home folder of its own."""

import json
import os
import socket
import subprocess
import time
from pathlib import Path

import soundfile

ROOT = Path(__file__).resolve().parents[2]
ENGINE = Path(os.environ.get("RABATZ_ENGINE", ROOT / "build" / "rabatz-engine")).resolve()
RATE = 48000
FOREIGN_SETTINGS = ("KRACH_", "NOISE_", "PATTERN_ENGINE_", "JACK_", "XDG_", "PULSE_")


def eventually(probe, seconds=20):
    """Calls `probe` until it gives something true, and returns that."""
    deadline = time.monotonic() + seconds
    while not (result := probe()):
        assert time.monotonic() < deadline, f"still false after {seconds} s"
        time.sleep(0.02)
    return result


class Connection:
    def __init__(self, path):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(40)
        try:
            self.socket.connect(str(path))
        except OSError:
            self.socket.close()
            raise
        self.reader = self.socket.makefile("rb")

    def post(self, message):
        self.socket.sendall((message if isinstance(message, bytes) else json.dumps(message).encode()) + b"\n")

    def receive(self):
        return json.loads(self.reader.readline())

    def ask(self, message):
        self.post(message)
        return self.receive()

    def do(self, *messages):
        """Sends messages that must be accepted, and returns the last reply."""
        for message in messages:
            reply = self.ask(message)
            assert reply["status"] != "Error", (message, reply)
        return reply

    def refusal(self, message):
        reply = self.ask(message)
        assert reply["status"] == "Error", reply
        return reply["msg"]

    def status(self):
        return self.do({"cmd": "Status"})

    def problems(self):
        return "\n".join(self.status()["problems"])

    def await_peak(self, level, channel=0, within=1e-3):
        eventually(lambda: abs(self.status()["audio"]["peak"][channel] - level) <= within)

    def close(self):
        self.reader.close()
        self.socket.close()


class Engine(Connection):
    """A serving engine, and a first connection to it."""

    def __init__(self, process, path):
        super().__init__(path)
        self.process = process


class Studio:
    def __init__(self, home):
        self.home = home
        self.dsp = home / "dsp"
        self.dsp.mkdir()
        self.socket = home / "engine.sock"
        self.log = home / "engine.log"
        self.env = {
            name: value for name, value in os.environ.items() if not name.startswith(FOREIGN_SETTINGS)
        }
        self.env.update(
            HOME=str(home),
            TMPDIR=str(home),
            NOISE_DSP_DIR=str(self.dsp),
            NOISE_SOCKET=str(self.socket),
            JACK_DEFAULT_SERVER="rabatz-absent",
            JACK_NO_START_SERVER="1",
        )
        # OSC goes to a port of the test's own, never to the default one.
        self.osc = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.osc.bind(("127.0.0.1", 0))
        self.osc.settimeout(20)
        self._processes = []
        self._connections = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for connection in self._connections:
            connection.close()
        for process in reversed(self._processes):
            process.terminate()
            try:
                process.wait(6)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
        self.osc.close()

    def run(self, *arguments, **options):
        """Runs rabatz-engine to its end."""
        command = [ENGINE, *map(str, arguments)]
        return subprocess.run(
            command, env=self.env, cwd=self.home, capture_output=True, text=True, timeout=180, **options
        )

    def spawn(self, *command, **options):
        """Starts any program, to be ended with the test."""
        with self.log.open("a") as log:
            options = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log, **options}
            self._processes.append(
                subprocess.Popen(list(map(str, command)), env=self.env, cwd=self.home, **options)
            )
        return self._processes[-1]

    def command(self, *arguments, audio="null", midi="none"):
        """The words that start an engine which keeps off the machine's devices and ports."""
        osc = f"127.0.0.1:{self.osc.getsockname()[1]}"
        return [ENGINE, "--audio", audio, "--midi", midi, "--osc-out", osc, *arguments]

    def start(self, *arguments, audio="null", midi="none", **options):
        process = self.spawn(*self.command(*arguments, audio=audio, midi=midi), **options)

        def connected():
            assert process.poll() is None, self.log.read_text()
            try:
                return Engine(process, self.socket)
            except OSError:
                return None

        self._connections.append(eventually(connected, 40))
        return self._connections[-1]

    def connect(self):
        self._connections.append(Connection(self.socket))
        return self._connections[-1]

    def write_score(self, messages, name="score.jsonl"):
        path = self.home / name
        path.write_text("".join(json.dumps(message) + "\n" for message in messages))
        return path

    def render(self, score, seconds, *arguments):
        """Renders a score, given as a path or as messages. Returns samples[frame, channel]."""
        path = score if isinstance(score, Path) else self.write_score(score)
        done = self.run("render", path, "-o", "render.wav", "--seconds", seconds, *arguments)
        assert done.returncode == 0, done.stderr
        return soundfile.read(self.home / "render.wav", always_2d=True)[0]
