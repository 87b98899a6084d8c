"""The pattern IR: a frozen tree. A target left as None is filled in when the pattern is played."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from rabatz.ir.primitive import Primitive

Controls = tuple[tuple[str, float], ...]


@dataclass(frozen=True, slots=True)
class Control:
    """Sets a control. A label with no `/` names a control of the node that plays the pattern."""

    label: str | None
    value: float


@dataclass(frozen=True, slots=True)
class Play:
    node: str | None = None
    note: float | None = None
    sample: str | None = None
    controls: Controls = ()
    legato: float = 1.0


@dataclass(frozen=True, slots=True)
class Note:
    channel: int
    note: int
    velocity: int
    dur: float


@dataclass(frozen=True, slots=True)
class Cc:
    channel: int
    controller: int
    value: int


@dataclass(frozen=True, slots=True)
class Osc:
    address: str
    args: tuple[int | float | str, ...] = ()


Value = Control | Play | Note | Cc | Osc


@dataclass(frozen=True, slots=True)
class AtomParams:
    value: Value


@dataclass(frozen=True, slots=True)
class MiniParams:
    """Mini-notation, which the engine parses. At most one of the four targets is set."""

    text: str
    controls: Controls = ()
    legato: float = 1.0
    node: str | None = None
    sampler: str | None = None
    label: str | None = None
    channel: int | None = None


@dataclass(frozen=True, slots=True)
class ShapeParams:
    shape: str
    lo: float
    hi: float
    steps: int
    label: str | None = None


@dataclass(frozen=True, slots=True)
class FactorParams:
    factor: Fraction


@dataclass(frozen=True, slots=True)
class OffsetParams:
    offset: Fraction


@dataclass(frozen=True, slots=True)
class EveryParams:
    """The children are the transformed pattern and the plain one."""

    n: int


@dataclass(frozen=True, slots=True)
class EuclidParams:
    pulses: int
    steps: int
    rotation: int = 0


@dataclass(frozen=True, slots=True)
class DegradeParams:
    prob: float
    seed: int = 0


@dataclass(frozen=True, slots=True)
class SwingParams:
    amount: float
    grid: int


@dataclass(frozen=True, slots=True)
class MaskParams:
    """`steps` share `cycles` cycles; events that start in a false step are dropped."""

    steps: tuple[bool, ...]
    cycles: int = 1


PatternParams = (
    AtomParams
    | MiniParams
    | ShapeParams
    | FactorParams
    | OffsetParams
    | EveryParams
    | EuclidParams
    | DegradeParams
    | SwingParams
    | MaskParams
    | None
)


@dataclass(frozen=True, slots=True)
class PatternNode:
    """A leaf may give its params in place of its children: `PatternNode(atom_p, AtomParams(…))`."""

    primitive: Primitive
    children: tuple[PatternNode, ...] = ()
    params: PatternParams = None

    def __post_init__(self) -> None:
        second: object = self.children
        if isinstance(second, AtomParams | MiniParams | ShapeParams):
            object.__setattr__(self, "params", second)
            object.__setattr__(self, "children", ())


def map_leaves(tree: PatternNode, change: Callable[[PatternParams], PatternParams]) -> PatternNode:
    """The tree with the params of each leaf changed. A sub-tree that is repeated is visited once."""
    done: dict[int, PatternNode] = {}
    pending = [tree]
    while pending:
        node = pending[-1]
        if id(node) in done:
            pending.pop()
        elif waiting := [child for child in node.children if id(child) not in done]:
            pending += waiting
        elif node.children:
            done[id(node)] = replace(node, children=tuple(done[id(child)] for child in node.children))
        else:
            done[id(node)] = replace(node, params=change(node.params))
    return done[id(tree)]


def map_targets(
    tree: PatternNode,
    node: Callable[[str | None], str | None],
    label: Callable[[str | None], str | None],
) -> PatternNode:
    """The tree with each node name and control label changed. Mini-notation keeps its kind of target."""

    def change(params: PatternParams) -> PatternParams:
        match params:
            case AtomParams(Play() as play):
                return AtomParams(replace(play, node=node(play.node)))
            case AtomParams(Control() as control):
                return AtomParams(replace(control, label=label(control.label)))
            case ShapeParams() | MiniParams(label=str()):
                return replace(params, label=label(params.label))
            case MiniParams(node=str()):
                return replace(params, node=node(params.node))
            case MiniParams(sampler=str()):
                return replace(params, sampler=node(params.sampler))
        return params

    return map_leaves(tree, change)
