"""A private engine on the null back end."""

import json
import os
import socket
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any


def milliseconds_until(holds: Callable[[], object], since: float) -> float:
    while not holds():
        if time.perf_counter() - since > 120:
            raise RuntimeError("the engine did not get there in two minutes")
        time.sleep(0.001)
    return 1000 * (time.perf_counter() - since)


class Daemon:
    """Its socket, its cache and its `dsp` folder are in `home`."""

    def __init__(self, program: Path, home: Path) -> None:
        self.path = home / "engine.sock"
        flags = ["--audio", "null", "--midi", "none", "--socket", self.path, "--dsp-dir", home / "dsp"]
        environment = {"HOME": str(home), "XDG_CACHE_HOME": str(home), "PATH": os.environ["PATH"]}
        self.started = time.perf_counter()
        self._process = subprocess.Popen(
            [program, *map(str, flags)], env=environment, stderr=subprocess.DEVNULL
        )
        self._socket = socket.socket(socket.AF_UNIX)
        self._replies = self._socket.makefile()

    def __enter__(self) -> "Daemon":
        try:
            milliseconds_until(self._connect, self.started)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._process.terminate()
        self._process.wait()
        self._replies.close()
        self._socket.close()

    def _connect(self) -> bool:
        if self._process.poll() is not None:
            raise RuntimeError("the engine did not start")
        return self._socket.connect_ex(str(self.path)) == 0

    def ask(self, **message: object) -> Any:
        self._socket.sendall(json.dumps(message).encode() + b"\n")
        reply = json.loads(self._replies.readline())
        if reply["status"] == "Error":
            raise RuntimeError(reply["msg"])
        return reply

    def peak(self) -> float:
        return float(self.ask(cmd="Status")["audio"]["peak"][0])
