"""An engine whose clock moves only when told to, and whose sound goes to a file."""

import math
import subprocess
import tempfile
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from rabatz.client.engine import Engine, Json, bar_seconds, encode
from rabatz.client.launch import find_engine
from rabatz.ir.errors import EngineUnavailable, FileError, RabatzWarning


class RenderFinished(BaseException):
    """Ends a script that waits past the end of its render. Like SystemExit, `except Exception` misses it."""


class Render(Engine):
    """With neither `bars` nor `seconds`, the render is as long as its waits."""

    def __init__(
        self, path: Path, bars: float | None, seconds: float | None, options: Sequence[str] = ()
    ) -> None:
        super().__init__()
        self.now = 0.0
        self._last_cycle = math.inf if bars is None else bars
        self._last_second = math.inf if seconds is None else seconds
        self._complaints = tempfile.TemporaryFile()  # noqa: SIM115
        command = [
            find_engine(),
            "render",
            "-",
            "-o",
            str(path.expanduser().absolute()),
            "--replies",
            *options,
        ]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._complaints
        )

    def status(self) -> Json:
        """With the position at which a command would act; the engine's is that of its last rendered frame."""
        status = super().status()
        transport, audio = status["transport"], status["audio"]
        behind = round(self.now * audio["sample_rate"]) - audio["frame"]
        transport["cycle"] += behind / audio["sample_rate"] / bar_seconds(transport)
        return status

    def wait_until(self, cycle: float) -> None:
        self._advance(min(cycle, self._last_cycle))
        if cycle >= self._last_cycle or self.now >= self._last_second:
            raise RenderFinished

    def finish(self) -> None:
        """Renders up to the end, and completes the file."""
        if min(self._last_cycle, self._last_second) < math.inf:
            self._advance(self._last_cycle)
        if self.now == 0:
            raise FileError("the render would be empty: give its length in bars or seconds, or call kr.wait")
        self.request({"cmd": "Ping"})
        self._process.communicate()
        if self._process.returncode != 0:
            raise FileError(self._failure())
        for line in self._standard_error().splitlines():
            if line.startswith("warning: "):
                warnings.warn(line.removeprefix("warning: "), RabatzWarning, stacklevel=2)

    def close(self) -> None:
        """Abandons a render that has not finished, which leaves its file as it was."""
        if self._process.poll() is None:
            self._process.terminate()
            with suppress(subprocess.TimeoutExpired):
                self._process.communicate(timeout=5)  # closes its input, on which it may be waiting
            self._process.kill()
            self._process.wait()
        self._complaints.close()

    def _advance(self, cycle: float) -> None:
        """A beat at a time, since a tempo change may be waiting for its bar line."""
        while self.now < self._last_second:
            status = self.status()
            transport, rate = status["transport"], status["audio"]["sample_rate"]
            frames_a_cycle = bar_seconds(transport) * rate
            beat = 1 / max(1, round(transport["meter"]))
            next_beat = (math.floor((transport["cycle"] + 1 / frames_a_cycle) / beat) + 1) * beat
            frames = round((min(cycle, next_beat) - transport["cycle"]) * frames_a_cycle)
            if frames <= 0:
                return
            self.now = min((round(self.now * rate) + frames) / rate, self._last_second)

    def _exchange(self, message: Json) -> bytes:
        if self._complaints.closed:
            raise EngineUnavailable("this render is over")
        assert self._process.stdin and self._process.stdout
        with suppress(BrokenPipeError):
            self._process.stdin.write(encode({**message, "at": self.now}))
            self._process.stdin.flush()
        if reply := self._process.stdout.readline():
            return bytes(reply)
        raise EngineUnavailable(self._failure())

    def _failure(self) -> str:
        return f"the render failed: {self._standard_error() or f'exit status {self._process.returncode}'}"

    def _standard_error(self) -> str:
        self._process.wait()
        self._complaints.seek(0)
        return self._complaints.read().decode(errors="replace").strip()
