"""Tracing Python functions into signal graphs. `rabatz.dsp` is the public face."""
