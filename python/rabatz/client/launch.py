"""Finding the engine's program, and starting it so that it outlives its client."""

import fcntl
import hashlib
import os
import shutil
import socket
import subprocess
import sys
import sysconfig
import time
from collections.abc import Sequence
from pathlib import Path

from rabatz.ir.errors import EngineUnavailable

PROGRAM = "rabatz-engine"
START_SECONDS = 30


def find_engine() -> str:
    """RABATZ_ENGINE, else the program beside the interpreter, else the one on PATH."""
    if named := os.environ.get("RABATZ_ENGINE"):
        if found := shutil.which(os.path.expanduser(named)):
            return os.path.abspath(found)
        raise EngineUnavailable(f"RABATZ_ENGINE is {named}, which is no program")
    beside = os.pathsep.join([os.path.dirname(sys.executable), sysconfig.get_path("scripts")])
    if found := shutil.which(PROGRAM, path=beside) or shutil.which(PROGRAM):
        return found
    raise EngineUnavailable(
        f"{PROGRAM} is neither beside {sys.executable} nor on PATH; set RABATZ_ENGINE to it"
    )


def default_socket() -> Path:
    return Path(
        os.environ.get("NOISE_SOCKET") or Path(os.environ.get("TMPDIR") or "/tmp", "krach-engine.sock")
    )


def state_folder(socket_path: Path) -> Path:
    """Holds the log and the autosave of the engine that was started on this socket."""
    home = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state")
    return home / "rabatz" / hashlib.sha256(os.fsencode(socket_path)).hexdigest()[:8]


def dial(path: Path) -> socket.socket | None:
    """A connection, or None if nothing listens there."""
    connection = socket.socket(socket.AF_UNIX)
    try:
        connection.connect(str(path))
    except OSError as error:
        connection.close()
        if isinstance(error, FileNotFoundError | ConnectionRefusedError):
            return None
        raise EngineUnavailable(f"cannot reach {path}: {error.strerror or error}") from None
    return connection


def launch(
    path: Path, options: Sequence[str], resume: bool
) -> tuple[socket.socket, "subprocess.Popen[bytes] | None"]:
    """Starts an engine, unless another client just has. `resume` brings back the autosaved set."""
    folder = state_folder(path)
    log, autosave = folder / "engine.log", folder / "autosave.jsonl"
    try:
        folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        with open(folder / "lock", "w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if connection := dial(path):
                return connection, None
            if not resume and autosave.exists():
                autosave.replace(folder / "previous.jsonl")
            command = [find_engine(), "--socket", str(path), "--state", str(autosave), *options]
            with open(log, "ab" if resume else "wb") as output:
                # In a session of its own, Ctrl-C and a closed terminal do not reach it.
                process = subprocess.Popen(
                    command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, start_new_session=True
                )
            return _await_socket(path, process, log), process
    except OSError as error:
        raise EngineUnavailable(f"cannot start the engine: {error}") from None


def _await_socket(path: Path, process: "subprocess.Popen[bytes]", log: Path) -> socket.socket:
    deadline = time.monotonic() + START_SECONDS
    while (connection := dial(path)) is None:
        if process.poll() is not None or time.monotonic() > deadline:
            process.terminate()
            last_words = "\n".join(log.read_text(errors="replace").splitlines()[-5:])
            raise EngineUnavailable(f"the engine did not start: {last_words or 'it said nothing'}")
        time.sleep(0.01)
    return connection
