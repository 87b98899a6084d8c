"""The socket to a live engine. It is opened when needed, and again after any mishap."""

import socket
import subprocess
import time
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from rabatz.client.engine import Engine, Json, bar_seconds, encode
from rabatz.client.launch import dial, launch, state_folder
from rabatz.ir.errors import EngineUnavailable, RabatzWarning

REPLY_SECONDS = 120
LEAD_SECONDS = 0.06
"""How early a wait ends, so that the lines after it reach the engine before the downbeat."""


class Connection(Engine):
    def __init__(self, path: Path, start: bool = True, options: Sequence[str] = ()) -> None:
        super().__init__()
        self.path = path.expanduser().absolute()
        self.process: subprocess.Popen[bytes] | None = None
        """The engine, if this client started it."""
        self._start = start
        self._options = tuple(options)
        self._link: tuple[socket.socket, BinaryIO] | None = None
        self._had_engine = False

    def is_running(self) -> bool:
        if probe := dial(self.path):
            probe.close()
        return probe is not None

    def wait_until(self, cycle: float) -> None:
        while True:
            transport = self.status()["transport"]
            left = (cycle - transport["cycle"]) * bar_seconds(transport) - LEAD_SECONDS
            if left <= 0:
                return
            time.sleep(min(left + 0.002, 0.1))  # the tempo may change meanwhile

    def shut_down(self) -> None:
        """Returns once the engine has faded out and let go of its socket."""
        if self.is_running():
            self.request({"type": "shutdown"})
            deadline = time.monotonic() + 10
            while self.path.exists() and time.monotonic() < deadline:
                time.sleep(0.01)
        self.close()
        if self.process:
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(10)

    def close(self) -> None:
        link, self._link = self._link, None
        for end in link or ():
            end.close()

    def _exchange(self, message: Json) -> bytes:
        line = encode(message)
        try:
            replies = self._send(line)
            reply = replies.readline()
            if b'"protocol"' in reply[:64] and b'"status"' not in reply:  # the optional greeting
                reply = replies.readline()
            if not reply.endswith(b"\n"):
                raise ConnectionResetError("it closed the connection")
            return reply
        except BaseException as error:
            # After Ctrl-C too: the late reply would otherwise answer the next request.
            self.close()
            if isinstance(error, OSError):
                raise EngineUnavailable(f"no reply from the engine at {self.path}: {error}") from None
            raise

    def _send(self, line: bytes) -> BinaryIO:
        if self._link:
            with suppress(BrokenPipeError, ConnectionResetError):
                self._link[0].sendall(line)
                return self._link[1]
            self.close()
        connection = dial(self.path) or self._launch()
        connection.settimeout(REPLY_SECONDS)
        self._link, self._had_engine = (connection, connection.makefile("rb")), True
        connection.sendall(line)
        return self._link[1]

    def _launch(self) -> socket.socket:
        if not self._start:
            raise EngineUnavailable(f"no engine is running at {self.path}")
        crashed = self._had_engine and self.path.exists()  # an orderly end removes the socket
        connection, self.process = launch(self.path, self._options, resume=crashed)
        if crashed:
            log = state_folder(self.path) / "engine.log"
            warnings.warn(f"the engine died and was started again; see {log}", RabatzWarning, stacklevel=2)
        return connection
