"""Aims a pattern, written with no target, at a node or a control."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from rabatz.ir import pattern as ir
from rabatz.ir.errors import PatternError


@dataclass(frozen=True, slots=True)
class Target:
    """A node, a sampler's node or a control's label. With none, only MIDI and OSC can play."""

    name: str
    node: str | None = None
    is_sampler: bool = False
    label: str | None = None


def bind_pattern(
    tree: ir.PatternNode, target: Target, find_label: Callable[[str], str] = str
) -> ir.PatternNode:
    """`find_label` turns a path such as "bass/cutoff" into the engine's label."""

    def node() -> str:
        if target.node is None:
            raise PatternError(f'{target.name} takes numbers, such as "200 800" or sine(200, 800), not notes')
        return target.node

    def label(given: str | None) -> str:
        if given is not None:
            return find_label(given if "/" in given or target.node is None else f"{target.node}/{given}")
        if target.label is None:
            raise PatternError(
                f'say which control these numbers are for: {target.name} @ ("cutoff", pattern)'
            )
        return target.label

    def aim(params: ir.PatternParams) -> ir.PatternParams:
        match params:
            case ir.AtomParams(ir.Play(node=None) as play):
                return ir.AtomParams(replace(play, node=node()))
            case ir.AtomParams(ir.Control() as control):
                return ir.AtomParams(replace(control, label=label(control.label)))
            case ir.ShapeParams() | ir.MiniParams(label=str()):
                return replace(params, label=label(params.label))
            case ir.MiniParams(node=None, sampler=None, channel=None):
                if target.label is not None:
                    return replace(params, label=target.label)
                return replace(params, sampler=node()) if target.is_sampler else replace(params, node=node())
        return params

    return ir.map_leaves(tree, aim)


def unbind_pattern(tree: ir.PatternNode, target: Target) -> ir.PatternNode:
    """The inverse of `bind_pattern`, so that the pattern can play on another target."""
    return ir.map_targets(
        tree,
        node=lambda name: None if name == target.node else name,
        label=lambda label: None if label == target.label else label,
    )


def needs_target(tree: ir.PatternNode) -> bool:
    try:
        bind_pattern(tree, Target(""))
    except PatternError:
        return True
    return False
