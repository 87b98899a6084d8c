"""The three IRs as frozen data. Importing this layer needs only the standard library."""

from rabatz.ir.canonical import canonicalize, graph_key
from rabatz.ir.module import (
    AutomationDef,
    ControlDef,
    ModuleIr,
    MutedDef,
    NodeDef,
    PatternDef,
    RouteDef,
    flatten,
    prefix_ir,
)
from rabatz.ir.pattern import PatternNode
from rabatz.ir.primitive import Primitive
from rabatz.ir.registry import RuleRegistry
from rabatz.ir.signal import DspGraph, Equation, Precision, Signal, SignalType

__all__ = [
    "AutomationDef",
    "ControlDef",
    "DspGraph",
    "Equation",
    "ModuleIr",
    "MutedDef",
    "NodeDef",
    "PatternDef",
    "PatternNode",
    "Precision",
    "Primitive",
    "RouteDef",
    "RuleRegistry",
    "Signal",
    "SignalType",
    "canonicalize",
    "flatten",
    "graph_key",
    "prefix_ir",
]
