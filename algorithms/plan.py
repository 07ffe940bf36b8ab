"""`coastcover:plan`: from layers to paths, in one run."""

from typing import Any

from .base import Algorithm
from .parameters import inputs, plan_outputs
from .parameters.conditions import add_conditions
from .parameters.counts import add_lines
from .parameters.definitions import show_only
from .parameters.launch import LAUNCHED, add_launch, add_launch_sites
from .parameters.plan_outputs import CELLS, DIVISION_FIGURES, REST, ZONES
from .parameters.plan_settings import ALL_SETTINGS, read_options
from .parameters.run import Run
from .parameters.setting import add_settings

# What a first plan needs. All else is under Advanced.
SHOWN = [
    "AREA",
    "LAND",
    "NO_FLY",
    "LAUNCH",
    "AIRCRAFT",
    "COUNT",
    "FLEET",
    "WIND_SPEED",
    "WIND_FROM",
]


class Plan(Algorithm):
    TITLE = "Plan coverage flights"
    GROUP = "Plan"
    TAGS = ("survey", "search", "coast", "mission", "path", "fleet")
    IS_A_PLAN = True
    HELP = (
        "Divides the water of a survey area among a fleet of UAVs, and plans paths that see all "
        "of it and keep clear of land and no-fly zones.\n"
        "Choose a polygon round the area. Press … beside the launch point and click the map. Then "
        "choose your aircraft, and say how many. Without a land layer, all counts as water.\n"
        "To fly transects or lines of your own, and not all the water, give survey lines.\n"
        "For UAVs that differ, or start apart, choose a fleet layer in place of that point.\n"
        "They fly 100 m above the water, from a start at its level, and 20 m clear of land and "
        "no-fly zones. Those and all other settings are under Advanced Parameters.\n"
        "On the map, solid lines survey, dashed lines are transits, and red is water that stays "
        "unseen. Then export the paths as missions, or upload them."
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        inputs.add_site(self)
        inputs.add_short_day(self)
        add_lines(self)
        add_launch(self)
        inputs.add_fleet(self, optional=True)
        add_launch_sites(self)
        add_settings(self, ALL_SETTINGS)
        add_conditions(self)
        plan_outputs.add_flight_outputs(self, ZONES, CELLS, REST)
        plan_outputs.add_layers(self, [LAUNCHED])
        plan_outputs.add_figures(self, DIVISION_FIGURES)
        show_only(self, SHOWN)

    def execute(self, run: Run) -> dict[str, Any]:
        from ..core.planning.plan import plan_job
        from .read.site.area import read_job
        from .write.plan import WRITING, write_launched, write_plan
        from .write.sinks import Sinks

        frame, job = read_job(run, read_options(run))
        if not run.gives("LAND"):
            run.feedback.pushInfo("No land layer was given, so all of the area is taken for water.")
        sinks, progress = Sinks.like(run, frame, "AREA"), run.progress.step("", 0.02, WRITING)
        if job.launch_sites:
            from ..core.planning.itinerary import plan_on_the_move  # whose solver is slow to load

            planned = plan_on_the_move(job, progress)
        else:
            planned = plan_job(job, progress)
        write_launched(sinks, planned.job.fleet)
        return write_plan(sinks, planned)
