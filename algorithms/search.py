"""`coastcover:search`: the flights that most likely find what drifts, and soon."""

from dataclasses import replace
from typing import Any

from .base import Algorithm
from .parameters import inputs, plan_outputs
from .parameters.conditions import add_conditions
from .parameters.definitions import show_only
from .parameters.launch import LAUNCHED, add_launch
from .parameters.plan_outputs import GAPS, RETURNS, ZONES
from .parameters.plan_settings import (
    FLIGHT_SETTINGS,
    HEIGHT_SETTINGS,
    PATH_SETTINGS,
    REGION_SETTINGS,
    WIND_SETTINGS,
    read_options,
)
from .parameters.run import Run
from .parameters.search_outputs import (
    CURVE,
    DRIFT_FIGURES,
    DRIFT_LAYERS,
    SEARCH_FIGURES,
    add_team_files,
)
from .parameters.search_settings import (
    INCIDENT_SETTINGS,
    SEARCH_PATTERN,
    add_incident,
    add_miss,
    make_optional,
)
from .parameters.setting import add_settings

# These say which water to cover, and how. In a search, the probability does.
NOT_OF_A_SEARCH = ("SHORE_STRIP", "TRANSIT_OUTSIDE")
SHOWN = (
    *("LAST_SEEN", "LAST_SEEN_AT", "WIND_SPEED", "WIND_FROM", "KNOTS"),
    *(setting.name for setting in INCIDENT_SETTINGS if setting.name != "CURRENT_ERROR"),
    *("LAND", "NO_FLY", "LAUNCH", "AIRCRAFT", "COUNT", "FLEET", "TRACKS"),
)
OF_THE_LANES = ("OVERLAP", "SWEEP_ANGLE")


class Search(Algorithm):
    TITLE = "Search for what drifts"
    GROUP = "Search"
    TAGS = ("rescue", "sar", "person", "overboard", "oil", "square", "sector", "creeping")
    IS_A_PLAN = True
    HELP = (
        "Flies the fleet so that it most likely finds a person, a boat or oil, and soon, while "
        "that drifts. The paths are lanes over the likeliest water, and passes along the shores "
        "where it may have stranded, or else a standard pattern.\n"
        "You need the place where it was last seen, the wind, the current, a land layer, and "
        "a launch point or a fleet. An area, under Advanced Parameters, bounds the search.\n"
        "Export or upload the paths as those of any plan. After a miss, run it again with the "
        "paths or tracks, which bring this job, and the new elapsed time. An empty setting is "
        "then as planned, and otherwise has the default of Plan coverage flights."
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        add_incident(self)
        add_settings(self, WIND_SETTINGS)
        add_conditions(self, current=True)
        inputs.add_site(self)
        make_optional(self, "AREA", "Without it, the drift and the starts bound the search.")
        add_settings(self, [inputs.KEEP_NO_FLY])
        add_launch(self)
        inputs.add_fleet(self, optional=True)
        settings = (
            *(s for s in REGION_SETTINGS if s.name not in NOT_OF_A_SEARCH),
            SEARCH_PATTERN,
            *(s for s in PATH_SETTINGS if s.name in OF_THE_LANES),
            *(s for s in FLIGHT_SETTINGS + HEIGHT_SETTINGS if s not in WIND_SETTINGS),
        )
        add_settings(self, settings, as_planned=True)
        add_miss(self)
        plan_outputs.add_flight_outputs(self, *DRIFT_LAYERS, CURVE, ZONES)
        plan_outputs.add_layers(self, [LAUNCHED])
        add_team_files(self)
        for output in (GAPS, RETURNS, ZONES):  # which would bury the probability on the map
            self.parameterDefinition(output.name).setCreateByDefault(False)
        plan_outputs.add_figures(self, SEARCH_FIGURES | DRIFT_FIGURES)
        show_only(self, SHOWN)

    def execute(self, run: Run) -> dict[str, Any]:
        from ..core.planning.search import last_landings, search_area, search_job
        from .read.drift.incident import read_drift
        from .read.drift.misses import read_misses
        from .read.drift.times import by_the_clock
        from .read.fleet.planned import sailed_on
        from .read.fleet.uavs import read_fleet
        from .read.flights.day import Flown, remembering
        from .read.site.area import job_at, read_job, read_site_round
        from .write.plan import WRITING, write_launched
        from .write.search import write_search
        from .write.sinks import Sinks

        if flown := Flown.if_given(run, "TRACKS"):
            flown = flown.as_planned()
            run = flown.run
        run = by_the_clock(run)
        options = replace(
            read_options(run),
            shore_strip_m=0.0,
            beach_m=0.0,
            transit_outside=False,
            max_tide_m=None,
        )
        last = run.stored
        if run.gives("AREA") or (last and last.job.incident and last.layers_for("AREA")):
            frame, job = read_job(run, options)
            _, _, incident, particles, land = read_drift(run, options, frame, job.site)
            sinks = Sinks(run, frame, flown.crs) if flown else Sinks.like(run, frame, "AREA")
        else:
            frame, crs, incident, particles, land = read_drift(run, options)
            fleet, sinks = read_fleet(run, frame, particles.outline()), Sinks(run, frame, crs)
            site = read_site_round(run, frame, options, fleet, search_area(particles, fleet))
            job = job_at(run, frame, site, fleet, options)
        incident = replace(incident, search_pattern=SEARCH_PATTERN.read(run))
        environment = replace(
            job.environment,
            current_speed_ms=incident.current_speed_ms,
            current_to_deg=incident.current_to_deg,
        )
        job = replace(job, incident=incident, environment=environment, launch_sites=())
        progress = run.progress.step("", 0.1, WRITING)
        if flown:
            misses = read_misses(flown, frame, incident, particles, job.fleet, options)
            fleet = tuple(
                replace(u, first_sortie=misses.day.next_sorties.get(u.name, 1)) for u in job.fleet
            )
            clock = job.clock.going_on(max(misses.from_s, 0))
            job = replace(job, fleet=sailed_on(run, fleet, clock, clock.from_s), clock=clock)
            earlier = last_landings(misses.sorties, job, progress) if misses.is_timed else []
            search = search_job(job, incident, particles, progress, misses.sorties, earlier)
            sinks = replace(sinks, run=remembering(sinks.run, misses.day))
        else:
            search = search_job(job, incident, particles, progress)
        write_launched(sinks, search.job.fleet)
        return write_search(sinks, search, land)
