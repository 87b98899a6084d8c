"""Every exception that rabatz raises. Their text is written for the person at the prompt."""

from collections.abc import Iterable
from difflib import get_close_matches


class RabatzError(Exception):
    """The base of them all."""


class SignalError(RabatzError, TypeError):
    """A function cannot be traced into a signal graph."""


class PatternError(RabatzError, ValueError):
    """A pattern is malformed, or does not suit its target."""


class ModuleError(RabatzError, ValueError):
    """A module or scene is inconsistent, missing, or stored in a form that cannot be read."""


class EngineError(RabatzError):
    """The engine refused a command, or would have."""


class CompileError(EngineError):
    """A sound does not compile. The previous version plays on."""


class GraphError(EngineError):
    """A node, type or connection is unknown or impossible."""


class ControlError(EngineError):
    """A control is unknown, or its value is unusable."""


class FileError(EngineError):
    """A session, recording or sample folder cannot be read or written."""


class EngineUnavailable(EngineError):
    """The engine cannot be found or started, or has gone away."""


class RabatzWarning(UserWarning):
    """A command worked, but probably not as meant."""


def suggest(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or else a few of them."""
    names = sorted(known)
    if nearest := get_close_matches(name, names, n=1):
        return f"; did you mean {nearest[0]!r}?"
    if not names:
        return "; there are none"
    return f"; choose from {', '.join(names[:12])}{', …' if len(names) > 12 else ''}"
