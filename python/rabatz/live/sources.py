"""The forms in which a node's sound can be given."""

import codecs
import json
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path

from rabatz.backends.faust_codegen import emit_faust
from rabatz.client.engine import Json
from rabatz.ir.canonical import canonicalize
from rabatz.ir.errors import CompileError, FileError
from rabatz.ir.signal import DspGraph
from rabatz.signal.transpile import make_graph

Source = Callable[..., object] | DspGraph | str | Mapping[str, object] | os.PathLike[str]


def normalize(source: Source) -> DspGraph | str:
    """As a NodeDef holds it."""
    if isinstance(source, DspGraph):
        return canonicalize(source)
    if isinstance(source, str):
        if re.fullmatch(r"[^=;{\n]*\.(dsp|json)", source, re.IGNORECASE):
            raise CompileError(f"a string is a type id or a program; for a file, give Path({source!r})")
        return source.lstrip("\ufeff")
    if isinstance(source, os.PathLike):
        return read_text(Path(source))
    if isinstance(source, Mapping):
        try:
            return json.dumps(source)
        except (TypeError, ValueError) as error:
            raise CompileError(f"the graph is no JSON: {error}") from None
    if callable(source):
        return canonicalize(make_graph(source))
    raise CompileError(f"a sound is a function, FAUST text, a graph, a Path or a type id, not {source!r:.40}")


def definition(source: DspGraph | str) -> Json | None:
    """The fields of `define_node`, or None for a type id."""
    if isinstance(source, DspGraph):
        return {"faust": emit_faust(source)}
    if source.lstrip().startswith("{"):
        try:
            return {"graph": json.loads(source)}
        except (ValueError, RecursionError) as error:
            raise CompileError(f"the graph is no JSON: {error}") from None
    return {"faust": source} if any(mark in source for mark in "=;\n") else None


def read_text(path: Path) -> str:
    """A text file as editors save it: UTF-8 with or without a mark, UTF-16, or else Latin-1."""
    try:
        data = path.expanduser().read_bytes()
    except OSError as error:
        raise FileError(f"cannot read {path}: {error.strerror}") from None
    try:
        text = data.decode(
            "utf-16" if data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
        )
    except UnicodeDecodeError:
        text = data.decode("latin-1")
    return text.replace("\r\n", "\n")
