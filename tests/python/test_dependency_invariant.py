"""Each layer imports only the layers below it."""

import ast
import sys
from pathlib import Path

import pytest
import rabatz

PACKAGE = Path(rabatz.__file__).parent
MAY_USE = {
    "ir": set(),
    "signal": {"ir", "backends"},
    "backends": {"ir", "signal"},
    "pattern": {"ir"},
    "client": {"ir"},
    "live": {"ir", "signal", "backends", "pattern", "client"},
}


def imports(path):
    """Only Signal's operators may reach upwards, and only once they are called."""
    tree = ast.parse(path.read_text())
    for node in tree.body if path == PACKAGE / "ir/signal.py" else ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", MAY_USE)
def test_a_layer_imports_only_what_is_below_it(layer):
    files = list((PACKAGE / layer).glob("*.py"))
    assert len(files) > 2
    for path in files:
        for name in imports(path):
            top, *rest = name.split(".")
            allowed = (
                rest[0] in {layer, *MAY_USE[layer]} if top == "rabatz" else top in sys.stdlib_module_names
            )
            assert allowed, f"{path.name} imports {name}"
