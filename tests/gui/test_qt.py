"""QGIS 4 has Qt 6, which knows an enum's member only by its full name."""

import ast
import enum
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SOURCES = [ROOT / "plugin.py", *ROOT.glob("gui/*.py"), *ROOT.glob("algorithms/**/*.py")]
GONE = {"exec_", "QRegExp", "QDesktopWidget", "QVariant", "setMargin", "toTime_t", "fromTime_t"}


def class_members(file):
    """Each `Class.member` of a class that the file imports from QGIS or Qt."""
    nodes = list(ast.walk(ast.parse(file.read_text())))
    classes = {
        alias.name: getattr(import_module(node.module), alias.name, None)
        for node in nodes
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith(("qgis.", "PyQt"))
        for alias in node.names
    }
    assert not any(
        "PyQt" in getattr(n, "module", "")[:4] for n in nodes if getattr(n, "module", None)
    ), file
    assert GONE.isdisjoint([*classes, *(n.attr for n in nodes if isinstance(n, ast.Attribute))]), (
        file
    )
    for node in nodes:
        if isinstance(node, ast.Attribute) and isinstance(
            owner := classes.get(getattr(node.value, "id", "")), type
        ):
            yield f"{file.name}: {owner.__name__}.{node.attr}", getattr(owner, node.attr)


def test_every_enum_has_its_full_name(qgis_app):
    members = dict(pair for file in SOURCES for pair in class_members(file))
    assert len(members) > 100
    short = [
        n
        for n, value in members.items()
        if isinstance(value, int | enum.Enum) and type(value) is not int
    ]
    assert short == []
