"""Imports point one way, and only what is meant to be public is exported."""

import ast
import graphlib
from collections import Counter
from pathlib import Path

import netdesign as nd

PACKAGE = Path(nd.__file__).parent
LAYERS = [
    *("model", "jit", "runtime", "geo", "intake", "formats"),
    *("graph", "functions", "problem", "presolve", "bounds", "search", "engines", "solving"),
    *("output", "plots", "sweep", "cli"),
]
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.glob("*/**/*.py")
}


def imported_by(module):
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from {name if name in MODULES else node.module for name in names} & MODULES.keys()


def test_each_layer_imports_only_from_those_before_it():
    def layer(module):
        return LAYERS.index(module.split(".")[1])

    assert [(a, b) for a in MODULES for b in imported_by(a) if layer(b) > layer(a)] == []


def test_no_modules_import_each_other():
    order = graphlib.TopologicalSorter({module: set(imported_by(module)) for module in MODULES}).static_order()
    assert set(order) == MODULES.keys()


def test_no_class_name_is_used_twice():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in MODULES.values())
    names = Counter(node.name.lstrip("_") for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_manual_covers_every_public_name():
    manual = (Path(__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in nd.__all__ if f"`{name}" not in manual] == []
    assert {name for name in vars(nd) if not name.startswith("_")} | set(LAYERS) == {*nd.__all__, *LAYERS}
