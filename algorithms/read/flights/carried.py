"""The settings and layers that a plan's paths carry, and whether a later step still has them."""

from collections.abc import Callable, Iterable
from typing import Any

from qgis.PyQt.QtCore import QDateTime

from ...parameters.fleet_fields import SHAPEFILE_NAME_LENGTH
from ...parameters.paths_output import LAYER_FIELDS, NAMES_APART
from ...parameters.plan_outputs import DEFAULT_START
from ...parameters.plan_settings import ALL_SETTINGS
from ...parameters.run import Run
from ..layer.source import Source, open_source
from ..site.no_fly.sources import no_fly_names
from ..site.terrain import terrain_layer
from ..table.numbers import parse_number
from ..table.record import is_blank

# Which of two values is the safer.
STRICTER: dict[str, Callable[..., Any]] = {
    "CLEARANCE": max,
    "MARGIN": min,
    "OVERFLY_LAND": min,
    "OVERLAP": max,
    "WIND_SPEED": max,
    "RESERVE": max,
    "MAX_ITEMS": lambda *limits: min(limits, key=lambda limit: limit or float("inf")),
    "HORIZONTAL_SEPARATION": max,
    "VERTICAL_SEPARATION": max,
    "CEILING": min,
    "VERTICAL_CLEARANCE": max,
    "TERRAIN_CLEARANCE": max,
    "SHORE_STRIP": lambda *widths: max(widths, key=lambda width: width or float("inf")),
    "TRANSIT_OUTSIDE": min,
}
OF_THE_JOB = ("SHORE_STRIP", "TRANSIT_OUTSIDE")  # with its default, each would be another job
SETTINGS = {setting.name: setting for setting in ALL_SETTINGS}
SHAPEFILE_BYTES = 250  # near the most that its text fields hold
ROLES = {"land_layer": "land", "no_fly_layers": "no-fly zones", "ground_layer": "terrain"}


def layer_names(run: Run) -> dict[str, str]:
    """Of the land, the no-fly zones and the terrain, under the fields that carry them."""
    land, terrain = open_source(run, "LAND"), terrain_layer(run)
    if region := open_source(run, "REGION"):
        return carried_names(region) | {"ground_layer": terrain.name() if terrain else ""}
    names = [[land.source.sourceName()] if land else [], no_fly_names(run)]
    names.append([terrain.name()] if terrain else [])
    return {
        field: NAMES_APART.join(name or "unnamed" for name in own)
        for field, own in zip(LAYER_FIELDS, names, strict=True)
    }


def carried_names(source: Source) -> dict[str, str]:
    return {field: NAMES_APART.join(map(str, _values(source, field))) for field in LAYER_FIELDS}


def carry_on(run: Run, paths: Source, always: Iterable[str] = ()) -> None:
    """Give the run the plan's value for each setting that it does not name.

    Unless it is in `always` or says what the job is, a setting keeps its default where that is the
    stricter. Whatever is laxer than in the plan gets a warning.
    """
    parameters = run.parameters
    for name, stricter in STRICTER.items():
        setting = SETTINGS[name]
        values = numbers_in(paths, setting.field)
        if not values or not run.algorithm.parameterDefinition(name):
            continue
        planned, now = type(setting.default)(stricter(*values, values[0])), setting.read(run)
        is_laxer = stricter(now, planned) != now
        if parameters.get(name) is None and (is_laxer or name in (*always, *OF_THE_JOB)):
            parameters[name] = planned
            if planned != now:
                run.feedback.pushInfo(f"{name} is {planned:g}, as in the plan.")
        elif is_laxer:
            run.progress.warn(
                f"The plan had {name} at {planned:g}, and this run has {now:g}. Unless that has "
                "changed, set it as it was."
            )
    if parameters.get("WIND_FROM") is None and (values := numbers_in(paths, "wind_from_deg")):
        parameters["WIND_FROM"] = values[0]
    warn_of_missing_layers(run, paths)


def carry_start_time(run: Run, paths: Source) -> None:
    """Unless the run names another, or the paths do not all count from one real time."""
    if run.parameters.get("START_TIME") or paths.source.fields().lookupField("start_s") < 0:
        return
    rows = paths.read(attributes=lambda name: name in ("start_time", "start_s")).attributes
    pairs: list[Any] = [(row.get("start_time"), row.get("start_s")) for row in rows]
    if rows and all(isinstance(at, QDateTime) and isinstance(s, float | int) for at, s in pairs):
        starts = sorted(at.addMSecs(-round(1000 * s)) for at, s in pairs)
        if starts[0].secsTo(starts[-1]) <= 1 < abs(starts[0].secsTo(DEFAULT_START)):
            run.parameters["START_TIME"] = starts[0]


def warn_of_missing_layers(run: Run, paths: Source, fields: Iterable[str] = LAYER_FIELDS) -> None:
    given, carried = layer_names(run), carried_names(paths)
    for field in fields:
        names, known = carried[field].split(NAMES_APART), given[field].split(NAMES_APART)
        if len(carried[field].encode()) >= SHAPEFILE_BYTES:
            names.pop()  # which may be cut short
        missing = [name for name in names if name and name not in known]
        if missing:
            run.progress.warn(
                f"The plan kept clear of the {ROLES[field]} in “{'”, “'.join(missing)}”, and this "
                "run has no such layer. Give it, unless it has been replaced or renamed."
            )


def _values(source: Source, field: str) -> list[Any]:
    fields = source.source.fields()
    index = max(fields.lookupField(name) for name in (field, field[:SHAPEFILE_NAME_LENGTH]))
    found = source.source.uniqueValues(index) if index >= 0 else ()
    return sorted((value for value in found if not is_blank(value)), key=str)


def numbers_in(source: Source, field: str) -> list[float]:
    """What is no number is left for the reader of the paths to name."""
    return [n for value in _values(source, field) if (n := parse_number(value)) is not None]
