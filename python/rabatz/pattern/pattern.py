"""Pattern: the operators and methods that build a tree of PatternNodes."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from rabatz.ir import pattern as ir
from rabatz.ir.errors import PatternError
from rabatz.ir.numbers import fraction, number, positive, whole
from rabatz.ir.pattern import PatternNode
from rabatz.ir.primitive import Primitive
from rabatz.pattern import primitives as prims
from rabatz.pattern import roll
from rabatz.pattern.serialize import MOST_NODES
from rabatz.pattern.summary import summarize

MOST_SHAPE_STEPS = 2048
MOST_MASK_STEPS = 1024
CHANCE_PERIOD = 37
"""The bars after which `sometimes` repeats: a prime, so that it drifts against every usual phrase."""


@dataclass(frozen=True, slots=True, repr=False)
class Pattern:
    """Events over time, one cycle to the bar. Every method returns a new pattern."""

    node: PatternNode

    def __add__(self, other: PatternLike) -> Pattern:
        """One after the other. The steps of `a + b + c` share the bar equally."""
        return _join(prims.cat_p, self, other)

    def __radd__(self, other: PatternLike) -> Pattern:
        return _join(prims.cat_p, other, self)

    def __or__(self, other: PatternLike) -> Pattern:
        """Both at once."""
        return _join(prims.stack_p, self, other)

    def __ror__(self, other: PatternLike) -> Pattern:
        return _join(prims.stack_p, other, self)

    def __mul__(self, times: int) -> Pattern:
        """`a * 3` is `a + a + a`."""
        steps = _parts(prims.cat_p, self)
        count = whole(
            times, "the count after * (fast() takes fractions)", PatternError, 1, MOST_NODES // len(steps)
        )
        return Pattern(PatternNode(prims.cat_p, steps * count))

    __rmul__ = __mul__

    def freeze(self) -> Pattern:
        """Counts as a single step under `+`."""
        return self._under(prims.freeze_p)

    def over(self, bars: float) -> Pattern:
        """Stretched over so many bars."""
        factor, stretched = positive(bars, "over's bars", PatternError), self
        if isinstance(shape := self.node.params, ir.ShapeParams) and factor > 1:
            steps = max(shape.steps, min(MOST_SHAPE_STEPS, round(shape.steps * factor / 2) * 2))
            stretched = Pattern(replace(self.node, params=replace(shape, steps=steps)))
        return stretched._under(prims.slow_p, ir.FactorParams(factor))

    def fast(self, factor: float) -> Pattern:
        """So many times as fast."""
        return self._under(prims.fast_p, ir.FactorParams(positive(factor, "fast's factor", PatternError)))

    def shift(self, bars: float) -> Pattern:
        """Later by a part of a bar, or earlier if that is negative."""
        offset = fraction(bars, "shift's bars", PatternError)
        return self._under(prims.late_p if offset >= 0 else prims.early_p, ir.OffsetParams(abs(offset)))

    def reverse(self) -> Pattern:
        """Each bar backwards."""
        return self._under(prims.rev_p)

    def every(self, n: int, change: Callable[[Pattern], PatternLike]) -> Pattern:
        """`change(pattern)` in the first of every `n` bars."""
        params = ir.EveryParams(whole(n, "every's n", PatternError, 1))
        return Pattern(PatternNode(prims.every_p, (self._changed(change).node, self.node), params))

    def spread(self, pulses: int, steps: int, rotation: int = 0) -> Pattern:
        """A Euclidean rhythm: the pattern on `pulses` of `steps` steps, as evenly as they fit."""
        steps = whole(steps, "spread's steps", PatternError, 1)
        pulses = whole(pulses, "spread's pulses", PatternError, 0, steps)
        rotation = whole(rotation, "spread's rotation", PatternError, -(2**31)) % steps
        return self._under(prims.euclid_p, ir.EuclidParams(pulses, steps, rotation))

    def thin(self, chance: float = 0.5, seed: int = 0) -> Pattern:
        """Drops each event by chance. The same seed drops the same events."""
        params = ir.DegradeParams(
            number(chance, "thin's chance", PatternError, 0, 1), whole(seed, "a seed", PatternError, 0)
        )
        return self._under(prims.degrade_p, params)

    def swing(self, amount: float = 2 / 3, grid: int = 8) -> Pattern:
        """Moves every second of `grid` steps to `amount` of its pair: 0.5 is straight, 2/3 a shuffle."""
        amount = number(amount, "swing's amount", PatternError, 0.01, 0.99)
        if whole(grid, "swing's grid", PatternError, 2) % 2:
            raise PatternError(f"swing's grid must be even, not {grid}")
        return self._under(prims.warp_p, ir.SwingParams(amount, int(grid)))

    def mask(self, steps: str | Iterable[object], bars: int = 1) -> Pattern:
        """Keeps the events that start in the open steps of, say, "1 1 0 1" or "xx.x", laid over `bars`."""
        if isinstance(steps, str):
            marks = "".join(steps.split())
            if stray := set(marks) - set("1xX0.~-"):
                raise PatternError(f"a mask has 1 or x for open and 0 . ~ or - for shut, not {min(stray)!r}")
            steps = [mark in "1xX" for mark in marks]
        opened = tuple(map(bool, steps))
        whole(len(opened), "a mask's length", PatternError, 1, MOST_MASK_STEPS)
        return self._under(prims.mask_p, ir.MaskParams(opened, whole(bars, "mask's bars", PatternError, 1)))

    def sometimes(self, chance: float, change: Callable[[Pattern], PatternLike], seed: int = 0) -> Pattern:
        """`change(pattern)` in a share of the bars, picked at random by the seed."""
        chance = number(chance, "sometimes's chance", PatternError, 0, 1)
        if chance in (0, 1):
            return self._changed(change) if chance else self
        dice = random.Random(whole(seed, "a seed", PatternError, 0))
        ranks = sorted(range(CHANCE_PERIOD), key=lambda _: dice.random())
        picks = min(max(1, round(chance * CHANCE_PERIOD)), CHANCE_PERIOD - 1)
        plain = self.mask([rank >= picks for rank in ranks], CHANCE_PERIOD)
        return plain | self._changed(change).mask([rank < picks for rank in ranks], CHANCE_PERIOD)

    def draw(self, bars: int = 1) -> roll.Roll:
        """A piano roll in text, of the events as the engine would play them."""
        return roll.draw(self.node, bars)

    def __repr__(self) -> str:
        return summarize(self.node)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(f"{self!r}\n{roll.preview(self.node)}")

    def _under(self, primitive: Primitive, params: ir.PatternParams = None) -> Pattern:
        return Pattern(PatternNode(primitive, (self.node,), params))

    def _changed(self, change: Callable[[Pattern], PatternLike]) -> Pattern:
        if not callable(change):
            raise PatternError("the change must be a function, such as lambda p: p.reverse()")
        return as_pattern(change(self))


PatternLike = Pattern | PatternNode | str


def as_pattern(value: object) -> Pattern:
    """A string is mini-notation."""
    if isinstance(value, Pattern):
        return value
    if isinstance(value, PatternNode):
        return Pattern(value)
    if isinstance(value, str) and not value.strip():
        return Pattern(PatternNode(prims.silence_p))
    if isinstance(value, str):
        return Pattern(PatternNode(prims.mini_p, (), ir.MiniParams(value)))
    hint = (
        "; call it"
        if callable(value)
        else "; krp.seq(*items) plays a list"
        if isinstance(value, list)
        else ""
    )
    raise PatternError(f'expected a pattern or a string such as "c3 e3", not {value!r:.40}{hint}')


def _parts(primitive: Primitive, value: PatternLike) -> tuple[PatternNode, ...]:
    node = as_pattern(value).node
    return node.children if node.primitive == primitive else (node,)


def _join(primitive: Primitive, first: PatternLike, second: PatternLike) -> Pattern:
    children = _parts(primitive, first) + _parts(primitive, second)
    whole(len(children), "the number of a pattern's parts", PatternError, 0, MOST_NODES)
    return Pattern(PatternNode(primitive, children))
