"""Lowering signal graphs to code that the engine compiles."""

from rabatz.backends.faust_codegen import emit_faust

__all__ = ["emit_faust"]
