"""Tables of one rule for each primitive."""

from typing import Generic, TypeVar

P = TypeVar("P")
R = TypeVar("R")


class RuleRegistry(Generic[P, R]):
    """The module that fills a registry ends with `check_complete`, so a gap fails on import."""

    def __init__(self, name: str = "registered") -> None:
        self._name = name
        self._rules: dict[P, R] = {}

    def register(self, prim: P, rule: R) -> R:
        if prim in self._rules:
            raise ValueError(f"{prim} already has a {self._name} rule")
        self._rules[prim] = rule
        return rule

    def lookup(self, prim: P) -> R:
        try:
            return self._rules[prim]
        except KeyError:
            raise KeyError(f"{prim} has no {self._name} rule") from None

    def check_complete(self, expected: frozenset[P]) -> None:
        if missing := expected - self._rules.keys():
            raise RuntimeError(f"no {self._name} rule for {', '.join(sorted(map(str, missing)))}")
