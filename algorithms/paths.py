"""`coastcover:paths`: the fourth single step."""

from typing import Any

from .base import Algorithm, Run
from .layers import plan_outputs
from .layers.plan_outputs import ZONES
from .layers.step_inputs import add_step_inputs
from .options import FLIGHT_SETTINGS, MESH_SETTINGS, PATH_SETTINGS, read_options
from .setting import add_settings


class Paths(Algorithm):
    TITLE = "4. Plan paths over the zones"
    GROUP = "Single steps"
    TAGS = ("spiral", "sweep", "route", "sortie", "waypoints")
    IS_A_PLAN = True
    HELP = (
        "Plans each UAV's sorties over its zone, from its start and back, inside the airspace.\n"
        "The zones are any polygons with a uav field: the zones or cells of step 3, edited or "
        "not, or polygons of your own. The mesh settings matter only to the cells pattern."
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        add_step_inputs(self, (ZONES, "Polygons whose uav field names a UAV of the fleet."))
        add_settings(self, (*PATH_SETTINGS, *FLIGHT_SETTINGS, *MESH_SETTINGS))
        plan_outputs.add_flight_outputs(self)

    def execute(self, run: Run) -> dict[str, Any]:
        from ..core.planner import fly
        from .layers.plan_writer import WRITING, write_flights
        from .layers.step_layers import read_access, read_zones, region_settings

        options = region_settings(run, read_options(run))
        sinks, access = read_access(run, options)
        zones = read_zones(run, sinks.frame, access.fleet)
        flights = fly(access, zones, options, run.progress.step("Routing", 0.1, WRITING))
        return write_flights(sinks, access, zones, flights, options)
