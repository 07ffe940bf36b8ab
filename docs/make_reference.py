"""Write reference.md from the algorithms themselves.

Run it after changing a parameter, a field or a help text:
python3 scripts/environment.py python docs/make_reference.py
"""

import re
import sys
from collections import defaultdict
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

from coastcover.algorithms.parameters.fleet_fields import FIELDS, SECTIONS
from coastcover.algorithms.parameters.output import Output
from coastcover.algorithms.parameters.packages import REQUIREMENTS
from coastcover.algorithms.parameters.zone_fields import ZONE_FIELDS
from coastcover.algorithms.provider import ALGORITHMS, Provider
from coastcover.algorithms.read.flights import heights, pieces
from coastcover.algorithms.read.table import points
from coastcover.algorithms.read.table.record import key
from coastcover.core.environment.leeway import OBJECTS
from coastcover.core.fleet.aircraft import VEHICLES, Aircraft
from coastcover.core.fleet.catalogue import PRESETS
from coastcover.core.job import sizes
from coastcover.core.missions.link.preflight import ardupilot, px4
from coastcover.core.recordings import onboard
from coastcover.core.site.geozones import openair, recognise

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
OTHER_DEFAULTS = {"none": ", but as planned if left empty", "required": ", but required"}
# A parameter's name, values and meaning, with the first algorithm that has it and its default.
Told = dict[tuple[str, str, str], tuple[str, str]]
INTRODUCTION = """# Reference

This page lists every algorithm, parameter and field. `docs/make_reference.py` writes it from the
code.

[From a shell](tutorial.md#from-the-toolbox-or-a-shell), name the parameters as they are here. An
optional output that is not named is not made. Output layers are in the project's CRS or, without a
project, in that of the input.
"""
# The readers match headings by patterns, so the page shows what they make of these examples.
HEIGHT_HEADINGS = (
    "altitude_m",
    "ele",
    "height_above_takeoff(feet)",
    "rel_alt (m)",
    "AGL (ft)",
    "altitude",
    "ellipsoid_height",
    "terrain_alt",
)
CAMERA_HEADINGS = (
    "gimbal_pitch(degrees)",
    "GIMBAL.pitch",
    "gimbalPitchRaw",
    "isVideo",
    "isTakingVideo",
    "recording",
    "isPhoto",
    "photo_count",
)
PACKAGE_USES = {
    **dict.fromkeys(("numpy", "scipy", "shapely"), "everything"),
    "charset-normalizer": "tables in text files",
    "pymavlink": "`upload`, `track`, and reading a `.tlog`, `.BIN` or `.ulg`",
    "pyserial": "serial links",
    "pyulog": "PX4's `.ulg` logs",
    "networkx": "the paper's partitions `rws` and `awp`",
    "triangle": "nothing, but it plans faster; read [its licence](install.md#licences)",
}


def table(headings: tuple[str, ...], rows: Iterable[Iterable[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(c.replace('|', '&#124;') for c in line)} |\n" for line in lines)


def listed(names: Iterable[object]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def written(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value).lower()


def allowed(parameter: QgsProcessingParameterDefinition) -> str:
    if isinstance(parameter, QgsProcessingParameterEnum):
        return listed(parameter.options())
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


def section(algorithm: QgsProcessingAlgorithm, told: Told) -> Iterator[str]:
    """One algorithm. A parameter that an earlier one has described is only named."""
    name = algorithm.name()
    yield f"## {name}\n"
    yield f"*{algorithm.displayName()}*, in the group {algorithm.group()}.\n"
    yield from (f"{paragraph}\n" for paragraph in algorithm.shortHelpString().splitlines())
    own, shared = [], defaultdict(list)
    for row in map(row_of, algorithm.parameterDefinitions()):
        parameter, values, default, meaning = row
        first, its_default = told.setdefault((parameter, values, meaning), (name, default))
        difference = "" if default == its_default else OTHER_DEFAULTS.get(default)
        if first == name or difference is None:
            own.append(row)
        else:
            shared[f"As in [{first}](#{first}){difference}"].append(parameter)
    if own:
        yield table(("parameter", "values", "default", "meaning"), own)
    yield from (f"{where}: {', '.join(names)}.\n" for where, names in shared.items())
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
            listed(output.fields),
        )
        for output in outputs
    }
    yield "## Output layers\n"
    yield "A field's name ends in its unit. A Shapefile cuts names to ten letters.\n"
    yield table(("layer", "geometry", "fields"), sorted(rows))


def fleet_fields() -> Iterator[str]:
    yield "## Fleet fields\n"
    yield "All are optional. [Describe your fleet](fleet.md) tells how to fill them in.\n"
    for title, fields in SECTIONS.items():
        rows = (
            (f"`{f.name}`", f.allowed, "" if f.default is None else written(f.default), f.help)
            for f in fields
        )
        yield f"### {title}\n"
        yield table(("field", "values", "default", "meaning"), rows)


def lookalike_columns() -> Iterator[str]:
    rows = ((f"`{f.name}`", ", ".join(f.lookalikes)) for f in FIELDS.values() if f.lookalikes)
    yield "## Lookalike columns\n"
    yield "Besides misspellings and other units, these words make a heading look like a field.\n"
    yield table(("field", "words"), rows)


def named_aircraft() -> Iterator[str]:
    figures = tuple(dict.fromkeys(name for preset in PRESETS.values() for name in preset.figures))
    rows = (
        (
            f"`{each.aircraft}`",
            each.sensor,
            each.title,
            "`dji`, for DJI Fly" if each.dji_model == "dji-fly" else f"`{each.format}`",
            written(each.mission_speed_ms) if each.mission_speed_ms < NO_LIMIT else "",
            written(each.mission_items or ""),
            *(
                written(each.figures.get(name, "")) + ("?" if name in each.unconfirmed else "")
                for name in figures
            ),
        )
        for each in PRESETS.values()
    )
    limits = ("top mission speed, m/s", "most waypoints")
    yield "## Named aircraft\n"
    yield (
        "The field `aircraft` takes either name. **A figure with a question mark is not "
        "confirmed.** [Inputs](inputs.md#aircraft) tells where the figures come from.\n"
    )
    yield table(("aircraft", "sensor", "maker's name", "format", *limits, *figures), rows)


def zone_fields() -> Iterator[str]:
    rows = ((f"`{f.name}`", f.unit or f.allowed, f.help) for f in ZONE_FIELDS.values())
    yield "## Zone fields\n"
    yield "All are optional. A height may also be text, such as `400 ft AGL` or `FL65`.\n"
    yield table(("field", "values", "meaning"), rows)


def openair_classes() -> Iterator[str]:
    rows = ((name.replace("none", "unrestricted"), kinds) for name, kinds in openair.KINDS.items())
    yield "## OpenAir classes\n"
    yield table(("restriction", "classes and types"), rows)


def log_columns() -> Iterator[str]:
    def height(heading: str) -> str:
        if not heights.is_height(heading):
            return "nothing"
        column = heights.HeightColumn(heading)
        unit = {1.0: "metres", 0.3048: "feet", None: "metres or feet"}[column.unit_m]
        return f"{unit} above the {'take-off' if column.is_above_start else 'sea'}"

    def camera_state(heading: str) -> str:
        meanings = {
            pieces.PITCH: "the gimbal's pitch",
            pieces.VIDEO: "whether video runs",
            pieces.PHOTO: "a photo, or the count of photos",
        }
        return next(text for pattern, text in meanings.items() if pattern.fullmatch(key(heading)))

    rows = [(f"`{heading}`", height(heading)) for heading in HEIGHT_HEADINGS]
    rows += [(f"`{heading}`", camera_state(heading)) for heading in CAMERA_HEADINGS]
    yield "## Log columns\n"
    yield (
        "Similar headings work too. Of several heights, `altitude_m` or `ele` wins, and then one "
        "above the take-off.\n"
    )
    yield table(("heading", "is read as"), rows)


def autopilot_parameters() -> Iterator[str]:
    failsafes = {
        "ArduCopter": ardupilot.COPTER_FAILSAFES,
        "ArduPlane": ardupilot.PLANE_FAILSAFES,
        "PX4": px4.FAILSAFES,
    }
    further_battery = re.compile(r"BATT\d")
    rows = (
        (name, f"`{each.parameter}`", each.cause, listed(each.ditching), listed([each.safe]))
        for name, own in failsafes.items()
        for each in own
        if not further_battery.match(each.parameter)
    )
    read: dict[str, Iterable[str]] = {
        "ArduPilot": (name for name in ardupilot.EVERY if not further_battery.match(name)),
        "ArduCopter, also": ardupilot.COPTER,
        "ArduPlane, also": ardupilot.PLANE,
        "QuadPlane, also": ardupilot.QUADPLANE,
        "PX4": dict.fromkeys(
            name for kind in VEHICLES for name in px4.names(Aircraft(vehicle=kind))
        ),
    }
    yield "## Autopilot parameters\n"
    yield "An upload refuses these failsafes. ArduPilot's further batteries count like its first.\n"
    yield table(("autopilot", "parameter", "acts on", "refused values", "safe value"), rows)
    yield "It reads these for [its checks](missions.md#checks-before-an-upload).\n"
    yield table(("autopilot", "parameters"), ((name, listed(own)) for name, own in read.items()))


def drifting_objects() -> Iterator[str]:
    rows = (
        (f"`{name}`", each.title, f"{each.downwind.slope_pct:g}", f"{each.crosswind.slope_pct:g}")
        for name, each in OBJECTS.items()
    )
    yield "## Drifting objects\n"
    yield (
        "The leeway is the US Coast Guard's (Allen and Plourde 1999; Allen 2005), as OpenDrift "
        "1.14 lists it. Oil's is OpenOil's.\n"
    )
    yield table(("object", "is", "downwind, % of the wind", "crosswind, %"), rows)


def limits_on_size() -> Iterator[str]:
    limits = {
        "cells, estimated from the water, the swaths and the overlap": sizes.MAX_CELLS,
        "vertices near the area, in the land or in one no-fly layer": sizes.MAX_SHORE_VERTICES,
        "UAVs": sizes.MAX_UAVS,
        "launch sites within reach of the water": sizes.MAX_SITES,
        "transects, or other lines to fly": sizes.MAX_LINES,
        "sightings": sizes.MAX_SIGHTINGS,
        "cells of a terrain near the area": sizes.MAX_HEIGHTS,
        "points of a recording": sizes.MAX_FIXES,
        "an authority's file of zones, MB": recognise.MAX_ZONE_FILE_MB,
        "a text table of UAVs or zones, MB": points.PLACES.most_mb,
        "a flight log as a text table, MB": points.FIXES.most_mb,
        "an autopilot's own log, MB": onboard.MOST_MB,
        "width of the survey area, km": 2 * sizes.MAX_AREA_RADIUS_M / 1000,
        "distance of a start from the area, km": sizes.MAX_START_DISTANCE_M / 1000,
    }
    yield "## Limits on size\n"
    yield "A larger job is refused before it is planned, with a value that would work.\n"
    yield table(("what", "limit"), ((what, f"{most:,.0f}") for what, most in limits.items()))


def python_packages() -> Iterator[str]:
    oldest = re.findall(r"(?m)^([\w-]+)>=([\d.]+)", REQUIREMENTS.read_text("utf-8"))
    rows = ((name, version, PACKAGE_USES[name]) for name, version in oldest)
    yield "## Python packages\n"
    yield table(("package", "oldest version", "needed for"), rows)


def reference(provider: Provider) -> str:
    algorithms = [provider.algorithm(name) for name in ALGORITHMS]
    index = ((f"[`{a.name()}`](#{a.name()})", a.displayName()) for a in algorithms)
    told: Told = {}
    sections = [block for algorithm in algorithms for block in section(algorithm, told)]
    tables = [
        *fleet_fields(),
        *lookalike_columns(),
        *named_aircraft(),
        *zone_fields(),
        *openair_classes(),
        *log_columns(),
        *autopilot_parameters(),
        *drifting_objects(),
        *layers(),
        *limits_on_size(),
        *python_packages(),
    ]
    titles = [block[3:].strip() for block in tables if block.startswith("## ")]
    links = ", ".join(f"[{title}](#{title.lower().replace(' ', '-')})" for title in titles)
    contents = table(("algorithm", "in the toolbox"), index), f"The tables at the end: {links}.\n"
    return "\n".join([INTRODUCTION, *contents, *sections, *tables])


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    provider = Provider()
    provider.refreshAlgorithms()
    REFERENCE.write_text(reference(provider), "utf-8")
