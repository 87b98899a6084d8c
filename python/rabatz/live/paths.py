"""What a name such as "drums", "drums/kick" or "drums/kick/decay" refers to."""

import re
from dataclasses import dataclass

from rabatz.ir.errors import ControlError, GraphError, suggest
from rabatz.ir.module import OUTPUT
from rabatz.live.change import Change
from rabatz.live.patch import FADER, Patch

LOUDEST = 4.0


@dataclass(frozen=True, slots=True)
class NodePath:
    name: str


@dataclass(frozen=True, slots=True)
class GroupPath:
    name: str


@dataclass(frozen=True, slots=True)
class ControlPath:
    """`control` is None for the node's fader."""

    node: str
    control: str | None = None
    lo: float = 0.0
    hi: float = LOUDEST
    default: float = 1.0

    @property
    def label(self) -> str:
        return f"{self.node}{FADER}/gain" if self.control is None else f"{self.node}/{self.control}"


def check_name(name: object) -> str:
    if not isinstance(name, str) or not re.fullmatch(r"\w[\w .-]*(/\w[\w .-]*)*", name):
        raise GraphError(
            f"a name is made of letters, digits, spaces and _ . -, with / between groups, unlike {name!r:.60}"
        )
    if name.partition("/")[0] == OUTPUT:
        raise GraphError(f"{OUTPUT!r} is the name of the output")
    return name


def names_in(patch: Patch) -> set[str]:
    """Every node and group."""
    return {name[: cut.start()] for name in patch.nodes for cut in re.finditer(r"/|$", name)}


def members(patch: Patch, name: str) -> list[str]:
    """The nodes that a name covers; there is at least one, unless it names the output."""
    if (found := patch.members(name)) or name == OUTPUT:
        return found
    raise GraphError(f"no node or group is named {name!r}{suggest(name, names_in(patch))}")


def resolve_path(change: Change, path: str) -> NodePath | GroupPath | ControlPath:
    """Nodes come first, then groups, then controls. `gain` is the fader, unless the sound has its own."""
    patch = change.patch
    if path in patch.nodes:
        return NodePath(path)
    if path in patch.exposed and patch.exposed[path][0] in patch.nodes:
        return _control(change, *patch.exposed[path])
    if (faded := path.removesuffix(f"{FADER}/gain")) in patch.nodes:
        return ControlPath(faded)
    if path == OUTPUT or patch.members(path):
        return GroupPath(path)
    # A FAUST label may hold a slash of its own.
    for cut in reversed([slash.start() for slash in re.finditer("/", path)]):
        if path[:cut] in patch.nodes:
            return _control(change, path[:cut], path[cut + 1 :])
    owner, _, last = path.rpartition("/")
    if last == "gain" and (owner == OUTPUT or patch.members(owner)):
        return GroupPath(owner)
    nearest = suggest(owner if owner and not patch.members(owner) else path, names_in(patch))
    raise GraphError(f"no node, group or control is named {path!r}{nearest}")


def resolve_control(change: Change, path: str) -> ControlPath | GroupPath:
    """As `resolve_path`, with a node standing for its fader."""
    found = resolve_path(change, path)
    return ControlPath(found.name) if isinstance(found, NodePath) else found


def _control(change: Change, node: str, control: str) -> ControlPath:
    known = change.controls(node)
    if spec := known.get(control):
        return ControlPath(node, control, spec["min"], spec["max"], spec["default"])
    if control == "gain":
        return ControlPath(node)
    raise ControlError(f"{node} has no control {control!r}{suggest(control, {*known, 'gain'})}")
