"""The pattern primitives, and the registries of their rules."""

from collections.abc import Callable
from typing import Any

from rabatz.ir.primitive import Primitive
from rabatz.ir.registry import RuleRegistry

atom_p = Primitive("atom")
silence_p = Primitive("silence")
mini_p = Primitive("mini")
shape_p = Primitive("shape")
cat_p = Primitive("cat")
alt_p = Primitive("alt")
stack_p = Primitive("stack")
freeze_p = Primitive("freeze")
fast_p = Primitive("fast")
slow_p = Primitive("slow")
early_p = Primitive("early")
late_p = Primitive("late")
rev_p = Primitive("rev")
every_p = Primitive("every")
euclid_p = Primitive("euclid")
degrade_p = Primitive("degrade")
warp_p = Primitive("warp")
mask_p = Primitive("mask")

ALL_PRIMITIVES = frozenset(value for value in list(globals().values()) if isinstance(value, Primitive))

Json = dict[str, Any]
SerializeRule = Callable[[Any, list[Json]], Json]
"""From a node's params and its children's JSON to its own."""
SummaryRule = Callable[[Any, list[str]], str]
"""From a node's params and its children's text to its own."""

serialize_rules = RuleRegistry[Primitive, SerializeRule]("serialize")
summary_rules = RuleRegistry[Primitive, SummaryRule]("summary")
def_serialize = serialize_rules.register
def_summary = summary_rules.register
