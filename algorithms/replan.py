"""`coastcover:replan`: the water not yet seen, shared among the UAVs that are left."""

from typing import Any

from qgis.core import Qgis, QgsProcessingParameterFeatureSource

from .base import Algorithm
from .parameters import inputs, plan_outputs
from .parameters.definitions import add_parameter
from .parameters.inputs import add_flown
from .parameters.last_plan import open_with_last_plan
from .parameters.plan_outputs import DIVISION_FIGURES, ZONES
from .parameters.plan_settings import ALL_SETTINGS, read_options
from .parameters.run import Run
from .parameters.setting import add_settings


class Replan(Algorithm):
    TITLE = "Replan from what was flown"
    GROUP = "Plan"
    TAGS = ("resume", "continue", "lost", "failure", "unseen")
    IS_A_PLAN = True
    HELP = (
        "Shares the water that is still unseen among the UAVs that are left, so that they finish "
        "together, and brings each to its start.\n"
        "Give it the tracks of all UAVs, also the lost ones, and a fleet of only those that still "
        "fly. Add any new no-fly zone to the old ones. The tracks are measured as in Verify.\n"
        "A UAV that cannot get home is left out, and a warning says what to do with it.\n"
        "The coverage and the gaps that it reports are those of the tracks and the new paths "
        "together."
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        add_flown(self, "TRACKS", "Tracks flown so far")
        inputs.add_site(self)
        inputs.add_fleet(self)
        points = [Qgis.ProcessingSourceType.VectorPoint]
        add_parameter(
            self,
            QgsProcessingParameterFeatureSource(
                "POSITIONS", "Present positions", points, optional=True
            ),
            "A point per UAV, with its name in the field uav and the minutes left in its battery "
            "in remaining_min. A UAV without a point is where its track ends, with the endurance "
            "that its last sortie left. One at its start has a fresh battery.",
        )
        add_settings(self, ALL_SETTINGS)
        plan_outputs.add_flight_outputs(self, ZONES)
        plan_outputs.add_figures(self, DIVISION_FIGURES)
        open_with_last_plan(self)

    def execute(self, run: Run) -> dict[str, Any]:
        from ..core import replan, water_seen
        from .read.fleet.positions import with_positions
        from .read.flights.carried import carry_on
        from .read.flights.flown import read_flown
        from .read.layer.source import require_source
        from .read.site.area import read_job, read_site
        from .write.plan import WRITING, write_plan
        from .write.sinks import Sinks

        carry_on(run, require_source(run, "TRACKS"))
        options = read_options(run)
        frame, site, fleet = read_job(run, options)
        flown = read_flown(run, "TRACKS", frame, site.area, fleet)
        fleet = with_positions(run, frame, fleet, flown)
        site = read_site(run, frame, options, fleet)  # now with the land round those positions
        seen = water_seen(flown, run.progress.step("Measuring the tracks", 0.02, 0.2))
        progress = run.progress.step("", 0.2, WRITING)
        planned = replan(site, fleet, site.area - seen, frame.placed(options), progress)
        return write_plan(Sinks.like(run, frame, "AREA"), planned)
