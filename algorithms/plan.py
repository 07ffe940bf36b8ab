"""`coastcover:plan`: from layers to paths, in one run."""

from typing import Any

from .base import Algorithm
from .parameters import inputs, plan_outputs
from .parameters.plan_outputs import CELLS, DIVISION_FIGURES, ZONES
from .parameters.plan_settings import ALL_SETTINGS, read_options
from .parameters.run import Run
from .parameters.setting import add_settings


class Plan(Algorithm):
    TITLE = "Plan coverage flights"
    GROUP = "Plan"
    TAGS = ("survey", "search", "coast", "mission", "path", "fleet")
    IS_A_PLAN = True
    HELP = (
        "Divides the water of a survey area among a fleet of UAVs, and plans paths that see all "
        "of it and keep clear of land and no-fly zones.\n"
        "You need a polygon round the area and a point at each UAV's start. Without a land layer, "
        "the whole area counts as water. For UAVs that differ, make a fleet layer and fill in its "
        "form.\n"
        "On the map, solid lines survey, dashed lines are transits, and red is water that stays "
        "unseen. Then export the paths as missions, or upload them."
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        inputs.add_site(self)
        inputs.add_fleet(self)
        add_settings(self, ALL_SETTINGS)
        plan_outputs.add_flight_outputs(self, ZONES, CELLS)
        plan_outputs.add_figures(self, DIVISION_FIGURES)

    def execute(self, run: Run) -> dict[str, Any]:
        from ..core import plan
        from .read.site.area import read_job
        from .write.plan import WRITING, write_plan
        from .write.sinks import Sinks

        options = read_options(run)
        frame, site, fleet = read_job(run, options)
        if not run.parameters.get("LAND"):
            run.feedback.pushInfo("No land layer was given, so all of the area is taken for water.")
        sinks = Sinks.like(run, frame, "AREA")
        planned = plan(site, fleet, frame.placed(options), run.progress.step("", 0.02, WRITING))
        return write_plan(sinks, planned)
