"""A pattern tree as a short line, close to the Python that builds it."""

from collections.abc import Callable
from itertools import groupby
from typing import Any

from rabatz.ir import pattern as ir
from rabatz.ir.primitive import Primitive
from rabatz.pattern import primitives as prims
from rabatz.pattern.pitch import pitch_name
from rabatz.pattern.primitives import def_summary

WIDEST = 200
_INFIX = (prims.cat_p, prims.stack_p)


def summarize(tree: ir.PatternNode, width: int = WIDEST) -> str:
    done: dict[int, str] = {}

    def visit(node: ir.PatternNode, depth: int) -> str:
        if depth > WIDEST:
            return "…"
        if id(node) not in done:
            listed = node.primitive == prims.alt_p
            children = [
                f"({visit(child, depth + 1)})"
                if child.primitive in _INFIX and not listed
                else visit(child, depth + 1)
                for child in node.children
            ]
            done[id(node)] = prims.summary_rules.lookup(node.primitive)(node.params, children)[: WIDEST + 1]
        return done[id(node)]

    text = visit(tree, 0)
    return text if len(text) <= width else text[: width - 1] + "…"


def _call(name: str, first: list[str], controls: ir.Controls = (), legato: float = 1.0) -> str:
    keywords = [
        f"{key}={value:g}" for key, value in (*controls, ("legato", legato)) if (key, value) != ("legato", 1)
    ]
    return f"{name}({', '.join(first + keywords)})"


def _atom(params: ir.AtomParams, _: object) -> str:
    match params.value:
        case ir.Play(_, None, sample, controls, legato):
            return _call("hit", [repr(sample)] if sample else [], controls, legato)
        case ir.Play(_, float() | int() as pitch, _, controls, legato):
            return _call("note", [repr(pitch_name(pitch))], controls, legato)
        case ir.Control(label, value):
            return f"value({value:g})" if label is None else f"{label}={value:g}"
        case ir.Note(channel, pitch, velocity, _):
            return f"midi_note({pitch_name(pitch)!r}, {velocity}, channel={channel})"
        case ir.Cc(channel, controller, value):
            return f"cc({controller}, {value}, channel={channel})"
    assert isinstance(params.value, ir.Osc)
    return _call("osc", list(map(repr, (params.value.address, *params.value.args))))


def _mini(params: ir.MiniParams, _: object) -> str:
    if params.channel is not None:
        return f"midi_mini({params.text!r}, channel={params.channel})"
    return _call("mini", [repr(params.text)], params.controls, params.legato)


def _cat(_: object, children: list[str]) -> str:
    runs = ((text, len(list(run))) for text, run in groupby(children))
    return " + ".join(text if count == 1 else f"{text} * {count}" for text, count in runs)


def _method(prim: Primitive, call: Callable[[Any], str]) -> None:
    def_summary(prim, lambda params, children: f"{children[-1]}.{call(params)}")


def_summary(prims.atom_p, _atom)
def_summary(prims.mini_p, _mini)
def_summary(prims.cat_p, _cat)
def_summary(prims.silence_p, lambda *_: "rest()")
def_summary(prims.shape_p, lambda p, _: f"{p.shape}({p.lo:g}, {p.hi:g})")
def_summary(prims.alt_p, lambda _, children: _call("cat", children))
def_summary(prims.stack_p, lambda _, children: " | ".join(children))
_method(prims.freeze_p, lambda _: "freeze()")
_method(prims.fast_p, lambda p: f"fast({p.factor})")
_method(prims.slow_p, lambda p: f"over({p.factor})")
_method(prims.early_p, lambda p: f"shift({-p.offset})")
_method(prims.late_p, lambda p: f"shift({p.offset})")
_method(prims.rev_p, lambda _: "reverse()")
_method(prims.every_p, lambda p: f"every({p.n}, …)")
_method(prims.euclid_p, lambda p: f"spread({p.pulses}, {p.steps}{f', {p.rotation}' if p.rotation else ''})")
_method(prims.degrade_p, lambda p: f"thin({p.prob:g})")
_method(prims.warp_p, lambda p: f"swing({p.amount:.2g}, {p.grid})")
_method(
    prims.mask_p,
    lambda p: f"mask('{''.join('01'[step] for step in p.steps)}'{f', {p.cycles}' * (p.cycles > 1)})",
)
prims.summary_rules.check_complete(prims.ALL_PRIMITIVES)
