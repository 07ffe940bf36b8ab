"""The `REPORT` output."""

from collections.abc import Sequence
from pathlib import Path

from shapely import Geometry

from ...core import Access, Briefing, Flights, InputError, Options, colour, render
from ..parameters.plan_settings import offered_settings
from ..parameters.run import Run
from ..read.site.no_fly.sources import no_fly_names
from .colours import palette_places
from .sinks import Sinks

INPUT_LAYERS = ("AREA", "LAND", "REGION", "FLEET", "TRACKS")


def write_report(
    sinks: Sinks, access: Access, zones: Sequence[Geometry], flights: Flights, options: Options
) -> None:
    run = sinks.run
    run.progress.step("Writing the report", 0.98)
    settings = _settings(run, options)
    places = palette_places(run.context.project(), (uav.name for uav in access.fleet))
    briefing = Briefing(
        "Flight briefing",
        access,
        zones,
        flights,
        {name: colour(place) for name, place in places.items()},
        run.progress.warnings,
        settings,
        sinks.frame.place,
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
    if run.algorithm.parameterDefinition("NO_FLY"):
        settings["No-fly zones"] = ", ".join(no_fly_names(run)) or "none"
    start = run.algorithm.parameterAsDateTime(run.parameters, "START_TIME", run.context)
    if start.isValid():
        settings["Time of the first take-off"] = start.toUTC().toString("yyyy-MM-dd HH:mm 'UTC'")
    for setting in offered_settings(run):
        value = getattr(options, setting.field)
        if isinstance(value, bool):
            value = "yes" if value else "no"
        settings[setting.title] = f"{value:g}" if isinstance(value, float | int) else value or "–"
    return settings
