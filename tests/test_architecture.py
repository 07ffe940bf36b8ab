"""The order of the packages, read from the import statements."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import networkx

ROOT = Path(__file__).resolve().parents[1]
# From the bottom up.
CORE = """
errors progress threads memory options geometry environment site fleet job mesh airspace
trajectory checks access partition paths routing schedule search missions
recordings counts planning report
"""
ALGORITHMS = "parameters read write"


def imports_in(package):
    """Each importing module, the module that it imports from, and the name."""
    for file in sorted((ROOT / package).rglob("*.py")):
        parts = ("coastcover", *file.relative_to(ROOT).with_suffix("").parts)
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Import):
                yield from ((parts, tuple(alias.name.split(".")), None) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
                yield from ((parts, tuple(source.split(".")), alias.name) for alias in node.names)


IMPORTS = {package: list(imports_in(package)) for package in ("core", "algorithms", "gui")}


def upward(package, order):
    rank = {name: place for place, name in enumerate(order.split())}
    return [
        (".".join(module), ".".join(source))
        for module, source, name in IMPORTS[package]
        if source[:2] == module[:2]
        and rank.get((*source, name)[2], len(rank)) > rank.get(module[2], len(rank))
    ]


def test_the_order_names_all_of_the_engine():
    assert {path.stem for path in (ROOT / "core").glob("[a-z]*")} == set(CORE.split())


def test_a_package_imports_only_from_those_below_it():
    assert upward("core", CORE) == []
    assert upward("algorithms", ALGORITHMS) == []


def test_no_folders_import_each_other():
    graph = networkx.DiGraph()
    for module, source, _ in (each for imports in IMPORTS.values() for each in imports):
        # The first parts in which the two names differ are two neighbours in one folder.
        if depth := next(
            (n for n, (a, b) in enumerate(zip(module, source, strict=False)) if a != b), 0
        ):
            graph.add_edge(module[: depth + 1], source[: depth + 1])
    assert graph.number_of_edges() > 300
    assert list(networkx.simple_cycles(graph)) == []


def test_the_engine_knows_nothing_of_qgis():
    tops = {source[0] for _, source, _ in IMPORTS["core"]}
    assert "shapely" in tops
    assert not tops & {"qgis", "osgeo", "PyQt5", "PyQt6"}


def test_only_the_desktop_loads_the_panel_and_that_plans_nothing():
    assert not [module for module, source, _ in IMPORTS["algorithms"] if "gui" in source]
    of_the_engine = {
        source[2] for _, source, _ in IMPORTS["gui"] if source[1:2] == ("core",) and source[2:]
    }
    assert of_the_engine == {"environment", "fleet", "job", "progress", "report"}
