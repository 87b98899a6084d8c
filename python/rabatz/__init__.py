"""Live coding with the rabatz engine.

    from rabatz import kr, krp, krs

`kr` is the playing set, `krp` has patterns, and `krs` has signals.
"""

from typing import TYPE_CHECKING

from rabatz import dsp as krs
from rabatz import mixer as _mixer
from rabatz import pattern as krp
from rabatz.ir.errors import (
    CompileError,
    ControlError,
    EngineError,
    EngineUnavailable,
    FileError,
    GraphError,
    ModuleError,
    PatternError,
    RabatzError,
    RabatzWarning,
    SignalError,
)
from rabatz.ir.module import ModuleIr, flatten, prefix_ir
from rabatz.mixer import Mixer, connect, render
from rabatz.module_proxy import ModuleProxy
from rabatz.node import Node
from rabatz.pattern import roll as _roll

_roll.set_query(_mixer.query_events)

if TYPE_CHECKING:
    kr: Mixer
else:

    def __getattr__(name: str) -> Mixer:
        if name == "kr":
            return _mixer.current()
        raise AttributeError(f"module 'rabatz' has no attribute {name!r}")


__all__ = [
    "CompileError",
    "ControlError",
    "EngineError",
    "EngineUnavailable",
    "FileError",
    "GraphError",
    "Mixer",
    "ModuleError",
    "ModuleIr",
    "ModuleProxy",
    "Node",
    "PatternError",
    "RabatzError",
    "RabatzWarning",
    "SignalError",
    "connect",
    "flatten",
    "kr",
    "krp",
    "krs",
    "prefix_ir",
    "render",
]
