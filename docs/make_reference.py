"""Write reference.md from the algorithms themselves.

Run it after changing a parameter, a field or a help text:
python3 scripts/environment.py python docs/make_reference.py
"""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterNumber,
    QgsWkbTypes,
)

from coastcover.algorithms.parameters.fleet_fields import SECTIONS
from coastcover.algorithms.parameters.output import Output
from coastcover.algorithms.provider import ALGORITHMS, Provider

REFERENCE = Path(__file__).with_name("reference.md")
NO_LIMIT = 1e9
KINDS = {
    "source": "layer",
    "multilayer": "layers",
    "boolean": "true or false",
    "string": "text",
    "datetime": "date and time",
    "sink": "output layer",
    "vectorDestination": "output layer",
    "fileDestination": "output file",
    "folderDestination": "output folder",
}
INTRODUCTION = """# Reference

Every algorithm, parameter and field. `docs/make_reference.py` writes this page from the code.

From a shell, name the parameters as they are here. An optional output that is not named is not
made. Output layers are in the project's CRS or, without a project, in that of the input.

```sh
qgis_process run coastcover:plan -- AREA=area.gpkg LAND=land.gpkg FLEET=fleet.gpkg PATHS=paths.gpkg
```
"""


def table(headings: tuple[str, ...], rows: Iterable[Iterable[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(c.replace('|', '&#124;') for c in line)} |\n" for line in lines)


def written(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value).lower()


def allowed(parameter: QgsProcessingParameterDefinition) -> str:
    if isinstance(parameter, QgsProcessingParameterEnum):
        return ", ".join(f"`{option}`" for option in parameter.options())
    if isinstance(parameter, QgsProcessingParameterNumber):
        low, high = parameter.minimum(), parameter.maximum()
        if high < NO_LIMIT:
            return f"{low:g} to {high:g}"
        return f"{low:g} or more" if low > -NO_LIMIT else "number"
    return KINDS.get(parameter.type(), parameter.type())


def row_of(parameter: QgsProcessingParameterDefinition) -> tuple[str, ...]:
    optional = parameter.flags() & Qgis.ProcessingParameterFlag.Optional
    default = "none" if optional else "required"
    if isinstance(parameter.defaultValue(), str | float | int):
        default = written(parameter.defaultValue())
    meaning = f"**{parameter.description()}.** {parameter.help()}"
    return f"`{parameter.name()}`", allowed(parameter), default, meaning


def section(algorithm: QgsProcessingAlgorithm, told: dict[tuple[str, ...], str]) -> Iterator[str]:
    """One algorithm. A parameter that an earlier one has in just the same form is only named."""
    name = algorithm.name()
    yield f"## {name}\n"
    yield f"*{algorithm.displayName()}*, in the group {algorithm.group()}.\n"
    yield from (f"{paragraph}\n" for paragraph in algorithm.shortHelpString().splitlines())
    rows = [row_of(parameter) for parameter in algorithm.parameterDefinitions()]
    if own := [row for row in rows if told.setdefault(row, name) == name]:
        yield table(("parameter", "values", "default", "meaning"), own)
    for other in dict.fromkeys(told[row] for row in rows if told[row] != name):
        shared = ", ".join(row[0] for row in rows if told[row] == other)
        yield f"As in [{other}](#{other}): {shared}.\n"
    figures = [
        o for o in algorithm.outputDefinitions() if not algorithm.parameterDefinition(o.name())
    ]
    if figures:
        yield table(("result", "meaning"), ((f"`{o.name()}`", o.description()) for o in figures))


def layers() -> Iterator[str]:
    modules = [m for name, m in sys.modules.items() if name.startswith("coastcover.algorithms.")]
    outputs = {v for module in modules for v in vars(module).values() if isinstance(v, Output)}
    rows = {
        (
            output.title,
            QgsWkbTypes.displayString(output.geometry),
            ", ".join(f"`{field}`" for field in output.fields),
        )
        for output in outputs
    }
    yield "## Output layers\n"
    yield "A field's name ends in its unit. A Shapefile cuts names to ten letters.\n"
    yield table(("layer", "geometry", "fields"), sorted(rows))


def fleet_fields() -> Iterator[str]:
    yield "## Fleet fields\n"
    yield "All are optional. [Inputs](inputs.md) tells how they may be typed.\n"
    for title, fields in SECTIONS.items():
        rows = (
            (f"`{f.name}`", f.allowed, "" if f.default is None else written(f.default), f.help)
            for f in fields
        )
        yield f"### {title}\n"
        yield table(("field", "values", "default", "meaning"), rows)


def reference(provider: Provider) -> str:
    algorithms = [provider.algorithm(name) for name in ALGORITHMS]
    index = ((f"[`{a.name()}`](#{a.name()})", a.displayName()) for a in algorithms)
    told: dict[tuple[str, ...], str] = {}
    sections = [block for algorithm in algorithms for block in section(algorithm, told)]
    contents = table(("algorithm", "in the toolbox"), index)
    return "\n".join([INTRODUCTION, contents, *sections, *fleet_fields(), *layers()])


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    provider = Provider()
    provider.refreshAlgorithms()
    REFERENCE.write_text(reference(provider), "utf-8")
