"""`kr`, and the ways to get one."""

import os
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from rabatz.client.connection import Connection
from rabatz.client.engine import Engine, Json
from rabatz.client.launch import default_socket
from rabatz.client.offline import Render, RenderFinished
from rabatz.commands.clock import ClockCommands
from rabatz.commands.devices import DeviceCommands
from rabatz.commands.playing import PlayingCommands
from rabatz.commands.scenes import SceneCommands
from rabatz.commands.sounds import SoundCommands
from rabatz.ir.errors import FileError, RabatzError, suggest
from rabatz.ir.numbers import number
from rabatz.live.change import Editor
from rabatz.live.display import describe_set
from rabatz.live.paths import names_in
from rabatz.pattern.pattern import PatternLike


class Mixer(SoundCommands, PlayingCommands, ClockCommands, SceneCommands, DeviceCommands):
    """The set that an engine plays. It keeps no copy, so any number of clients can share one engine."""

    def __init__(self, engine: Engine) -> None:
        self._editor = Editor(engine)
        self._awaited = Fraction(0)

    def status(self) -> Json:
        """The engine's own account: graph, slots, transport, load, levels and problems."""
        return self._editor.engine.status()

    def send(self, message: Json) -> Json:
        """Sends any protocol message at once, and returns the reply."""
        return self._editor.engine.request(message)

    def close(self) -> None:
        """Disconnects. The set plays on."""
        self._editor.engine.close()

    def shutdown(self) -> None:
        """Fades out and ends the engine. In a render, it ends the script."""
        if not isinstance(self._editor.engine, Connection):
            raise RenderFinished
        self._editor.engine.shut_down()

    def __setitem__(self, path: str, value: float | PatternLike) -> None:
        owner, _, control = path.rpartition("/")
        if owner:
            self._handle(owner)[control] = value
        else:
            self.set(path, value)  # type: ignore[arg-type]

    def __setattr__(self, name: str, value: object) -> None:
        settable = ("tempo", "meter", "master")
        if not name.startswith("_") and name not in settable:
            raise AttributeError(f"kr.{name} cannot be set{suggest(name, settable)}")
        super().__setattr__(name, value)

    def __str__(self) -> str:
        with self._editor.change() as change:
            return describe_set(change, self.status())

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        try:
            printer.text(str(self))
        except RabatzError as error:
            printer.text(f"({error})")

    def _ipython_key_completions_(self) -> list[str]:
        with self._editor.change() as change:
            return sorted(names_in(change.patch))


_current: list[Mixer] = []


def connect(
    socket: str | os.PathLike[str] | None = None, *, start: bool = True, options: Sequence[str] = ()
) -> Mixer:
    """Joins the engine on a socket. If none runs there, it starts one with these command-line options."""
    mixer = Mixer(Connection(default_socket() if socket is None else Path(socket), start, options))
    mixer.send({"cmd": "Ping"})
    return mixer


@contextmanager
def render(
    path: str | os.PathLike[str],
    *,
    bars: float | None = None,
    seconds: float | None = None,
    options: Sequence[str] = (),
) -> Iterator[Mixer]:
    """A set that plays into a sound file, faster than real time. An error leaves the file as it was."""
    for length in (bars, seconds):
        if length is not None:
            number(length, "a render's length", FileError, 0)
    with closing(Render(Path(path), bars, seconds, options)) as engine, using(Mixer(engine)) as mixer:
        with suppress(RenderFinished):
            yield mixer
        engine.finish()


@contextmanager
def using(mixer: Mixer) -> Iterator[Mixer]:
    """Makes it the one that `from rabatz import kr` gives."""
    _current.append(mixer)
    try:
        yield mixer
    finally:
        _current.remove(mixer)


def current() -> Mixer:
    """It reaches for its engine only on its first command."""
    if not _current:
        _current.append(Mixer(Connection(default_socket())))
    return _current[-1]


def query_events(pattern: Json, bars: int) -> list[Json]:
    """Asks the engine in use, or else a brief offline one: drawing should not open a sound device."""
    if _current:
        engine = _current[-1]._editor.engine
        if not isinstance(engine, Connection) or engine.is_running():
            return engine.events(pattern, bars)
    with TemporaryDirectory() as folder, closing(Render(Path(folder, "unused.wav"), None, None)) as engine:
        return engine.events(pattern, bars)
