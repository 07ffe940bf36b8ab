"""`coastcover:report`: one page for the client, after the flight."""

from typing import Any

from qgis.core import QgsProcessingParameterFileDestination, QgsProcessingParameterString

from .base import Algorithm
from .parameters.counts import add_sightings
from .parameters.definitions import add_parameter, show_only
from .parameters.flown import ASSUMED_FIGURE
from .parameters.last_plan import open_with_last_plan
from .parameters.measured import add_measured
from .parameters.plan_outputs import COVERAGE_FIGURES, add_figures
from .parameters.run import Run

SHOWN = (
    "PATHS",
    "MORE_FLIGHTS",
    "FLOWN_UNTIL",
    "COMPLETED",
    "SIGHTINGS",
    "STRATA",
    "TITLE",
    "NOTES",
)
NAMED = ("AREA", "LAND", "NO_FLY", "LINES", "STRATA", "SIGHTINGS")


class Report(Algorithm):
    TITLE = "Report on a survey"
    GROUP = "Count"
    TAGS = ("client", "print", "after", "flown", "effort", "sightings", "html")
    HELP = (
        "Writes one page that prints well: planned against flown, the water seen and missed, the "
        "effort, breaches, conditions, sightings and the estimate, with a map and the method.\n"
        "Give the plan's paths, which bring the job, and the records of the flights. With no "
        "records, say which sorties were completed. The page then says that this is the plan's "
        "word."
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        add_measured(self)
        add_parameter(
            self,
            QgsProcessingParameterString("TITLE", "Title", "Survey report", optional=True),
            "It heads the page.",
        )
        add_parameter(
            self,
            QgsProcessingParameterString("NOTES", "Crew's notes", multiLine=True, optional=True),
            "What no log tells, such as the sea state, the glare and who observed.",
        )
        add_parameter(
            self,
            QgsProcessingParameterFileDestination("REPORT", "Report", "HTML files (*.html)"),
            "It loads nothing, and can be sent or printed as it is.",
        )
        add_sightings(self, optional=True)
        add_figures(self, COVERAGE_FIGURES | ASSUMED_FIGURE)
        show_only(self, SHOWN)
        open_with_last_plan(self)

    def execute(self, run: Run) -> dict[str, Any]:
        from ..core import InputError
        from ..core.counts.estimate import Estimate, NoEstimate
        from ..core.report.debrief.debrief import Debrief
        from ..core.report.debrief.page import render
        from ..core.report.palette import colour
        from .parameters.titles import titled
        from .read.counts.layers import estimate_for, read_sightings
        from .read.flights.day import Flown
        from .read.flights.measured import measure
        from .read.job.layers import layers_of_run
        from .write.colours import palette_places
        from .write.counts import write_estimate
        from .write.sinks import Sinks

        flown = Flown.given(run, "PATHS").as_planned()
        run, measured = flown.run, measure(flown)
        frame, site, day, flights = measured.frame, measured.site, measured.day, measured.flights
        if day.assumed and not (day.recorded or flown.completed or flown.until_s is not None):
            raise InputError(
                "These are plans, and nothing says what was flown. Add the records under "
                "MORE_FLIGHTS or, if all went as planned, type all as COMPLETED."
            )
        sinks, results = Sinks(run, frame, flown.crs), {}
        sightings = read_sightings(run, frame) if run.gives("SIGHTINGS") else None
        whole: Estimate | str = ""
        if sightings is not None and site.lines and site.lines[0].width_m:
            try:
                whole = estimate_for(run, frame, site, measured.options, sightings, flights.seen)
                results = write_estimate(sinks, whole)
            except NoEstimate as error:  # a survey that finds nothing is still reported
                run.progress.warn(str(error))
                whole = f"{str(error).partition('. ')[0]}."
        names = {sortie.uav.name for sortie in (*day.planned, *flights.sorties)}
        sources = {"Flights": ", ".join(flown.names)} | {
            self.parameterDefinition(role).description(): ", ".join(each.name for each in layers)
            for role in NAMED
            if (layers := layers_of_run(run, role))
        }
        debrief = Debrief(
            run.given_text("TITLE") or "Survey report",
            run.given_text("NOTES"),
            site,
            measured.options,
            measured.environment,
            day,
            flights,
            measured.assumed_pct,
            sightings,
            whole,
            {name: colour(n) for name, n in palette_places(run.context.project(), names).items()},
            [titled(self, text) for text in run.progress.warnings],
            sources,
            frame.place,
        )
        sinks.write_bytes("REPORT", render(debrief).encode("utf-8", "replace"))
        figures = {"COVERAGE_PCT": flights.coverage_pct, "LENGTH_M": float(flights.length_m)}
        return results | sinks.results | figures | {"ASSUMED_PCT": measured.assumed_pct}
