"""The `REPORT` output."""

from ...core import Options, Plan
from ...core.report.briefing import Briefing
from ...core.report.page import render
from ...core.report.palette import colour
from ..parameters.plan_settings import offered_settings
from ..parameters.run import Run
from ..parameters.titles import titled
from ..read.flights.day import Flown
from ..read.job.layers import layers_of_run
from .colours import palette_places
from .sinks import Sinks

INPUT_LAYERS = ("AREA", "LAND", "REGION", "FLEET", "SITES", "NO_FLY", "LINES")


def write_report(sinks: Sinks, plan: Plan) -> None:
    run = sinks.run
    run.progress.step("Writing the report", 0.98)
    places = palette_places(run.context.project(), (uav.name for uav in plan.access.fleet))
    briefing = Briefing(
        plan,
        {name: colour(place) for name, place in places.items()},
        [titled(run.algorithm, text) for text in run.progress.warnings],
        _settings(run, plan.options),
        sinks.frame.place,
        sinks.frame.to_degrees,
    )
    sinks.write_bytes("REPORT", render(briefing).encode("utf-8", "replace"))


def _settings(run: Run, options: Options) -> dict[str, str]:
    settings = {}
    for name in INPUT_LAYERS:
        if definition := run.algorithm.parameterDefinition(name):
            names = [layer.name for layer in layers_of_run(run, name)]
            settings[definition.description()] = ", ".join(names) or "none"
    if flown := Flown.if_given(run, "TRACKS"):
        settings["Flown so far"] = ", ".join(flown.names)
    for name in ("FLOWN_UNTIL", "COMPLETED"):
        if definition := run.algorithm.parameterDefinition(name):
            text = run.algorithm.parameterAsString(run.parameters, name, run.context)
            settings[definition.description()] = text or "–"
    for setting in offered_settings(run):
        value = getattr(options, setting.field)
        if isinstance(value, bool):
            value = "yes" if value else "no"
        settings[setting.title] = f"{value:g}" if isinstance(value, float | int) else value or "–"
    return settings
