"""`coastcover:replan`: the water not yet seen, shared among the UAVs that are left."""

from dataclasses import replace
from typing import Any

from qgis.core import Qgis, QgsProcessingParameterBoolean, QgsProcessingParameterFeatureSource

from .base import Algorithm
from .parameters import inputs, plan_outputs
from .parameters.conditions import add_conditions
from .parameters.counts import add_lines
from .parameters.definitions import add_parameter, show_only
from .parameters.flown import ASSUMED_FIGURE, add_flown
from .parameters.last_plan import open_with_last_plan
from .parameters.launch import add_launch_fields, add_launch_sites
from .parameters.plan_outputs import DIVISION_FIGURES, REST, ZONES
from .parameters.plan_settings import ALL_SETTINGS, read_options
from .parameters.run import Run
from .parameters.setting import add_settings

# What a day changes. All else is as planned, and under Advanced.
SHOWN = (
    *("TRACKS", "MORE_FLIGHTS", "FLOWN_UNTIL", "COMPLETED", "POSITIONS", "START_TIME"),
    *("FLEET", "NO_FLY", "WIND_SPEED", "WIND_FROM"),
)


class Replan(Algorithm):
    TITLE = "Replan from what was flown"
    GROUP = "Plan"
    TAGS = ("resume", "continue", "lost", "failure", "unseen")
    IS_A_PLAN = True
    HELP = (
        "Shares the water that is still unseen among the UAVs that are left, so that they finish "
        "together, and brings each to its start.\n"
        "Give it the plan's paths, which bring the whole job, and what has changed. What you leave "
        "empty is as planned.\n"
        "Add the tracks, logs, video subtitles or photos of all UAVs, also the lost ones. With no "
        "records, give the minute or the sorties up to which the plan was flown. Give a fleet to "
        "leave out a UAV or to add one, and any new no-fly zones.\n"
        "The new sorties go on with the day's clock and numbers.\n"
        "A UAV that cannot get home is left out, and a warning says what to do with it.\n"
        "The coverage and the gaps that it reports are those of the tracks and the new paths "
        "together."
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        add_flown(self, "TRACKS", "Tracks or paths flown so far")
        inputs.add_site(self, as_planned=True)
        inputs.add_short_day(self)
        add_lines(self)
        inputs.add_fleet(self, optional=True)
        self.parameterDefinition("FLEET").setHelp(
            "Leave it empty for the plan's fleet. Give it to leave out a lost UAV or to add a "
            "spare. The plan fills in its empty fields."
        )
        points = [Qgis.ProcessingSourceType.VectorPoint]
        add_parameter(
            self,
            QgsProcessingParameterFeatureSource(
                "POSITIONS", "Present positions", points, optional=True
            ),
            "A point per UAV, with its name in the field uav and the minutes left in its battery "
            "in remaining_min. The field time says when that was, and heading_deg how a fixed-wing "
            "aircraft heads. A UAV without a point is where its track ends. Its battery runs down "
            "from then until START_TIME.",
        )
        going_on = QgsProcessingParameterBoolean(
            "CONTINUE_DAY", "Go on with the day's clock and sortie numbers", optional=True
        )
        going_on.setGuiDefaultValueOverride(True)
        add_parameter(
            self,
            going_on,
            "Then the new mission files stand beside the earlier ones, and Verify can take the day "
            "together. A script that leaves it out goes on, unless it gives just one layer of "
            "flights, with neither FLOWN_UNTIL nor COMPLETED: that starts from 1 again.",
            advanced=True,
        )
        add_launch_fields(self, ["ENDURANCE"])
        add_launch_sites(self)
        add_settings(self, ALL_SETTINGS, as_planned=True)
        add_conditions(self)
        plan_outputs.add_flight_outputs(self, ZONES, REST)
        plan_outputs.add_figures(self, DIVISION_FIGURES | ASSUMED_FIGURE)
        show_only(self, SHOWN)
        open_with_last_plan(self, "MORE_FLIGHTS")

    def execute(self, run: Run) -> dict[str, Any]:
        from ..core.planning.replan import resume
        from .read.fleet.positions import read_state
        from .read.flights.day import Flown, remembering
        from .read.site.area import read_job, read_site, starts_of
        from .write.plan import WRITING, write_plan
        from .write.sinks import Sinks

        flown = Flown.given(run, "TRACKS").as_planned()
        run = flown.run
        frame, job = read_job(run, read_options(run))
        day = flown.read(frame, job.site, job.fleet, is_whole=False, changes={})
        state = read_state(run, frame, job, day)
        if any(uav.airborne or uav.site for uav in state.fleet):  # with the land round those too
            starts = (*state.fleet, *starts_of(job))
            site = read_site(run, frame, job.options, starts)
            job = replace(job, site=replace(site, lines=job.site.lines))
        afresh = not self.parameterAsBoolean(run.parameters, "CONTINUE_DAY", run.context)
        if not run.gives("CONTINUE_DAY") and (afresh := flown.is_one_whole_layer):
            run.progress.note("The sorties count from 1 again. CONTINUE_DAY would go on.")
        progress = run.progress.step("", 0.02, WRITING)
        planned, assumed_pct = resume(job, day, state, progress, afresh)
        sinks = Sinks(remembering(run, day), frame, flown.crs)
        return write_plan(sinks, planned) | {"ASSUMED_PCT": assumed_pct}
