"""The name of an operation, on signals or on patterns."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Primitive:
    """Plain data: what a primitive does is found in rule registries."""

    name: str
    stateful: bool = False
