"""`coastcover:repeat`: an earlier survey's lines, with today's fleet, wind and zones."""

from dataclasses import replace
from typing import Any

from qgis.core import Qgis, QgsProcessingParameterFeatureSource

from .base import Algorithm
from .parameters import inputs, plan_outputs
from .parameters.conditions import add_conditions
from .parameters.counts import DIFFERENCES, add_strip_width
from .parameters.definitions import add_parameter, show_only
from .parameters.last_plan import open_with_last_plan
from .parameters.launch import add_launch, add_launch_sites
from .parameters.plan_outputs import DIVISION_FIGURES, REST, ZONES
from .parameters.plan_settings import ALL_SETTINGS, read_options
from .parameters.run import Run
from .parameters.setting import add_settings

SHOWN = ("EARLIER", "FLEET", "NO_FLY", "START_TIME", "WIND_SPEED", "WIND_FROM")
OF_NEW_LINES = ("PARTITION", "SWEEP_ANGLE", "AVOID_GLINT", "COVERAGE_GOAL")


class Repeat(Algorithm):
    TITLE = "Repeat a survey"
    GROUP = "Plan"
    TAGS = ("again", "monitoring", "same", "lines", "month")
    IS_A_PLAN = True
    HELP = (
        "Flies an earlier plan's lines again, at the same heights and with the same camera "
        "settings, so that the two surveys can be compared.\n"
        "Give its paths, and today's fleet, wind, take-off and no-fly zones. The earlier zones "
        "count too, and the earlier wind does not. What else you leave empty is as it was.\n"
        "The table of differences lists all that is not as before."
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        lines = [Qgis.ProcessingSourceType.VectorLine]
        add_parameter(
            self,
            QgsProcessingParameterFeatureSource("EARLIER", "Paths of the earlier survey", lines),
            "Those of its first plan, which bring the whole job.",
        )
        inputs.add_site(self, as_planned=True)
        inputs.add_short_day(self)
        add_strip_width(self)
        add_launch(self)
        inputs.add_fleet(self, optional=True)
        self.parameterDefinition("FLEET").setHelp(
            "Leave it empty for the earlier fleet. Its empty fields are as they were. A new UAV "
            "gets the earlier height and gimbal angles."
        )
        add_launch_sites(self)
        add_settings(self, (s for s in ALL_SETTINGS if s.name not in OF_NEW_LINES), as_planned=True)
        add_conditions(self)
        plan_outputs.add_flight_outputs(self, ZONES, REST, DIFFERENCES)
        plan_outputs.add_figures(self, DIVISION_FIGURES | {"DIFFERENCE_COUNT": "Differences"})
        show_only(self, SHOWN)
        open_with_last_plan(self, "EARLIER")

    def execute(self, run: Run) -> dict[str, Any]:
        from ..core.planning.itinerary import plan_on_the_move
        from ..core.planning.plan import plan_job
        from ..core.planning.repeat import differences
        from .read.flights.earlier import Earlier
        from .read.site.area import read_job
        from .write.plan import WRITING, write_plan
        from .write.sinks import Sinks

        earlier = Earlier.given(run)
        run = earlier.run
        frame, job = read_job(run, read_options(run))
        job = replace(job, fleet=tuple(replace(u, share=None, area_m2=None) for u in job.fleet))
        plan = plan_on_the_move if job.launch_sites else plan_job
        planned = plan(job, run.progress.step("", 0.02, WRITING))
        found = [
            *differences(earlier.sorties, planned.flights.sorties),
            *earlier.other_settings(job),
        ]
        if found:
            listed = "; ".join(f"{each.subject}: {each.earlier} → {each.now}" for each in found)
            run.progress.warn(f"Not as in the earlier survey. {listed}.")
        sinks = Sinks.like(run, frame, "EARLIER")
        sinks.write(DIFFERENCES, None, (each._asdict() for each in found))
        return write_plan(sinks, planned) | {"DIFFERENCE_COUNT": len(found)}
