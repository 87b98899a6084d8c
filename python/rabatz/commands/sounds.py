"""Nodes and their connections."""

from typing import Any, cast

from rabatz.handle import Name, name_of
from rabatz.ir.module import OUTPUT, RouteDef
from rabatz.live import drivers, nodes, routing
from rabatz.live.change import Editor
from rabatz.live.paths import ControlPath, check_name, resolve_path
from rabatz.live.sources import Source
from rabatz.module_proxy import node_def
from rabatz.node import Node


class SoundCommands:
    _editor: Editor

    def node(
        self,
        name: str,
        source: Source | None = None,
        *,
        gain: float | None = None,
        voices: int | None = None,
        **controls: float,
    ) -> Node:
        """Makes a node that plays to the output, or changes the one of that name while it plays.

        `source` is a Python function, FAUST text, a gen-dsp graph, a Path to either, or a type id from
        `kr.types`. Left out, it is the node's present sound, or else the type of the same name.
        `voices` makes it polyphonic, and 0 undoes that. Other keywords set its controls.
        """
        with self._editor.change() as change:
            if source is None:
                known = change.patch.nodes.get(check_name(name))
                source = known.type_id if known else name.rpartition("/")[2]
            title = f"{source.__name__}()" if callable(source) and hasattr(source, "__name__") else None
            nodes.put_node(change, node_def(name, source, gain, voices), title)
            for control, value in controls.items():
                drivers.set_value(change, f"{name}/{control}", value)
        return self._handle(name)

    def remove(self, name: Name, *more: Name) -> None:
        """Removes nodes or groups, with their patterns. `kr.remove(kr.out)` empties the set."""
        with self._editor.change() as change:
            for each in (name, *more):
                nodes.remove(change, name_of(each))

    def connect(
        self, source: Name, target: Name, level: float = 1.0, *, send: bool = False, port: str = "in"
    ) -> None:
        """`source >> target`, or with `send`, `source >> (target, level)`. `port="in1"` feeds one input."""
        with self._editor.change() as change:
            routing.connect(change, RouteDef(name_of(source), name_of(target), level, port, send))

    def disconnect(self, source: Name, target: Name | None = None) -> None:
        """Removes one connection, or all to other nodes. A freed node returns to the output."""
        with self._editor.change() as change:
            routing.disconnect(change, name_of(source), None if target is None else name_of(target))

    @property
    def out(self) -> Node:
        """The output, as a target for `>>` and as the group of all nodes."""
        return self._handle(OUTPUT)

    @property
    def nodes(self) -> dict[str, Node]:
        """Every node, by name."""
        with self._editor.change() as change:
            return {name: self._handle(name) for name in change.patch.nodes}

    @property
    def types(self) -> list[str]:
        """The type ids that `node` takes."""
        found = self._editor.engine.request({"type": "list_nodes"})["types"]
        return sorted(name for name in found if name != "dac" and not name.startswith(nodes.own_type("")))

    def __getitem__(self, path: str) -> Any:
        """`kr["bass"]` is a node or a group, and `kr["bass/cutoff"]` a value."""
        with self._editor.change() as change:
            found = resolve_path(change, name_of(path))
            if isinstance(found, ControlPath) or found.name != path:
                return drivers.get_value(change, path)
        return self._handle(path)

    def __contains__(self, name: Name) -> bool:
        with self._editor.change() as change:
            return bool(change.patch.members(name_of(name)))

    def _handle(self, name: str) -> Node:
        return Node(cast(Any, self), name)
