"""The `REPORT` output."""

from collections.abc import Sequence
from pathlib import Path

from shapely import Geometry

from ...core import Access, Briefing, Flights, InputError, Options, Search, colour, render
from ..parameters.plan_settings import offered_settings
from ..parameters.run import Run
from .colours import palette_places
from .sinks import Sinks

INPUT_LAYERS = ("AREA", "LAND", "NO_FLY", "REGION", "FLEET", "TRACKS")


def write_report(
    sinks: Sinks,
    access: Access,
    zones: Sequence[Geometry],
    flights: Flights,
    options: Options,
    search: Search | None = None,
) -> None:
    run = sinks.run
    run.progress.step("Writing the report", 0.98)
    settings = _settings(run, options)
    places = palette_places(run.context.project(), (uav.name for uav in access.fleet))
    briefing = Briefing(
        "Search briefing" if search else "Flight briefing",
        access,
        zones,
        flights,
        {name: colour(place) for name, place in places.items()},
        run.progress.warnings,
        settings,
        sinks.frame.place,
        search=search,
    )
    page = render(briefing).encode("utf-8", "replace")
    path = run.algorithm.parameterAsFileOutput(run.parameters, "REPORT", run.context)
    try:
        run.staging.path_for(Path(path).resolve()).write_bytes(page)
    except OSError as error:
        raise InputError(
            f"REPORT cannot be written to {path}: {error.strerror or error}. No output has been "
            "replaced. Check that the disk has room, or choose another file."
        ) from None
    sinks.results["REPORT"] = path


def _settings(run: Run, options: Options) -> dict[str, str]:
    settings = {}
    for name in INPUT_LAYERS:
        if definition := run.algorithm.parameterDefinition(name):
            source = run.algorithm.parameterAsSource(run.parameters, name, run.context)
            settings[definition.description()] = "none" if source is None else source.sourceName()
    if run.parameters.get("MORE_NO_FLY"):
        more = run.algorithm.parameterAsLayerList(run.parameters, "MORE_NO_FLY", run.context)
        settings["More no-fly zones"] = ", ".join(layer.name() for layer in more)
    start = run.algorithm.parameterAsDateTime(run.parameters, "START_TIME", run.context)
    if start.isValid():
        settings["Time of the first take-off"] = start.toUTC().toString("yyyy-MM-dd HH:mm 'UTC'")
    for setting in offered_settings(run):
        value = getattr(options, setting.field)
        if isinstance(value, bool):
            value = "yes" if value else "no"
        settings[setting.title] = f"{value:g}" if isinstance(value, float | int) else value or "–"
    return settings
