"""Errors and warnings as a musician needs them: the cause, and the line of theirs that met it."""

import sys
import traceback
import warnings
from difflib import get_close_matches
from pathlib import Path

from rabatz.ir.errors import RabatzError, RabatzWarning
from rabatz.node import Node

_PACKAGE = str(Path(__file__).parents[1])
RED, YELLOW = 31, 33


def report_error(error: BaseException) -> None:
    """Prints the innermost lines that the user wrote, and then the message."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if _is_users(frame.filename)]
    for frame in frames[-3:]:
        at_prompt = frame.filename.startswith("<ipython-input")
        if frame.line and not (at_prompt and frame.name == "<module>" and frame.lineno == 1):
            place = f"line {frame.lineno}" if at_prompt else f"{frame.filename}:{frame.lineno}"
            inside = "" if frame.name == "<module>" else f", in {frame.name}"
            print(f"{place}{inside}: {frame.line}", file=sys.stderr)
    if isinstance(error, RabatzError):
        _say(type(error).__name__, str(error), RED)
    else:
        # The standard text has Python's own suggestions, and the place of a syntax error.
        *before, last = traceback.TracebackException.from_exception(error).format_exception_only()
        print("".join(before), end="", file=sys.stderr)
        kind, _, text = last.rstrip().partition(": ")
        _say(kind, text + ("" if "Did you mean" in text else _hint(error)), RED)


def warn(text: str) -> None:
    _say("warning", text, YELLOW)


def _hint(error: BaseException) -> str:
    if not isinstance(error, AttributeError) or error.name is None:
        return ""
    if nearest := get_close_matches(error.name, dir(error.obj), n=1, cutoff=0.7):
        return f"; did you mean {nearest[0]!r}?"
    if isinstance(error.obj, Node):
        return f'; controls go by key, as in node["{error.name}"], and commands are on kr'
    return ""


def show_warnings_briefly() -> None:
    standard = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *args: object, **kwargs: object) -> None:
        if issubclass(category, RabatzWarning):
            warn(str(message))
        else:
            standard(message, category, *args, **kwargs)  # type: ignore[arg-type]

    warnings.showwarning = show
    warnings.simplefilter("always", RabatzWarning)


def _say(kind: str, text: str, colour: int) -> None:
    print(
        f"\033[{colour}m{kind}\033[0m" if sys.stderr.isatty() else kind,
        *([text] if text else []),
        sep=": ",
        file=sys.stderr,
    )


def _is_users(filename: str) -> bool:
    libraries = (_PACKAGE, str(Path(traceback.__file__).parent), "<frozen")
    return not filename.startswith(libraries) and "site-packages" not in filename
