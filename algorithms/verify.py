"""`coastcover:verify`: coverage, gaps and breaches of any flights."""

from dataclasses import replace
from typing import Any

from .base import Algorithm
from .parameters import inputs, plan_outputs
from .parameters.inputs import add_flown
from .parameters.last_plan import open_with_last_plan
from .parameters.plan_outputs import BREACHES, CONFLICTS, COVERAGE_FIGURES, GAPS, SEEN
from .parameters.plan_settings import (
    FLIGHT_SETTINGS,
    HEIGHT_SETTINGS,
    REGION_SETTINGS,
    read_options,
)
from .parameters.run import Run
from .parameters.setting import add_settings

BREACH_FIGURES = {
    "BREACH_COUNT": "Breaches",
    "BREACH_M": "Length of all breaches (m)",
    "CONFLICT_COUNT": "Conflicts",
}
NOT_CHECKED = ("BATTERY_CHANGE", "MAX_ITEMS", "MAX_DELAY")
CHECKED = tuple(replace(s, advanced=True) for s in FLIGHT_SETTINGS if s.name not in NOT_CHECKED)
CHECKED += HEIGHT_SETTINGS


class Verify(Algorithm):
    TITLE = "Verify paths or tracks"
    GROUP = "Plan"
    TAGS = ("check", "coverage", "gaps", "breach", "gpx", "audit")
    HELP = (
        "Measures planned, edited or flown paths: the water that they see, the gaps, each "
        "breach of the airspace, a turn radius, a range or a battery, and where two UAVs meet. "
        "Give it the area, land and no-fly zones of the plan.\n"
        "Transits, holes in a recording and time on the ground see nothing. A line below its "
        "planned height sees a narrower swath. A UAV with sample_hz sees single footprints.\n"
        "A plan's paths carry their own swaths. For other layers, give the fleet or the swath."
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        add_flown(self, "PATHS", "Paths or tracks")
        inputs.add_site(self)
        inputs.add_fleet(self, optional=True)
        add_settings(self, (*REGION_SETTINGS, *CHECKED))
        plan_outputs.add_start_time(self, plan_outputs.PLANS_OWN_START)
        plan_outputs.add_layers(self, (GAPS, BREACHES, SEEN, CONFLICTS))
        plan_outputs.add_figures(self, COVERAGE_FIGURES | BREACH_FIGURES)
        open_with_last_plan(self)

    def execute(self, run: Run) -> dict[str, Any]:
        from ..core import homes_of, percent_seen, verify, with_settings
        from .read.fleet.uavs import read_fleet
        from .read.flights.carried import carry_on, carry_start_time
        from .read.flights.flown import beginning_of, read_flown
        from .read.layer.source import require_source
        from .read.site.area import choose_frame, read_site
        from .write.plan import write_conflicts, write_gaps
        from .write.sinks import Sinks

        paths = require_source(run, "PATHS")
        carry_on(run, paths, always=[setting.name for setting in CHECKED])
        carry_start_time(run, paths)
        options, frame = read_options(run), choose_frame(run)
        if "RESERVE" not in run.parameters:  # nobody has said how much was to be left
            options = replace(options, reserve_pct=0.0)
        site = read_site(run, frame, options)
        fleet = read_fleet(run, frame, site.area)
        lone = fleet[0] if len(fleet) == 1 else None
        sorties = read_flown(run, "PATHS", frame, site.area, fleet, lone)
        sorties = with_settings(sorties, {s.field: getattr(options, s.field) for s in CHECKED})
        if homes := homes_of(sorties, fleet, site.area):
            site = read_site(run, frame, options, homes)  # now with what lies round the starts
        verdict = verify(site, sorties, fleet, options, run.progress.step("", 0.05, 0.9))

        sinks = Sinks.like(run, frame, "AREA")
        if sinks.wants(GAPS):
            write_gaps(sinks, verdict.gaps)
        if sinks.wants(SEEN):
            sinks.write(SEEN, [verdict.seen], [{"area_m2": verdict.seen.area}])
        rows = (
            {
                "uav": breach.sortie.uav.name,
                "sortie": breach.sortie.number,
                "line": breach.source,
                "reason": breach.reason,
                "length_m": breach.shape.length,
            }
            for breach in verdict.breaches
        )
        sinks.write(BREACHES, [breach.shape for breach in verdict.breaches], rows)
        write_conflicts(sinks, verdict.conflicts, beginning_of(paths))
        run.feedback.pushInfo(f"Seen: {percent_seen(verdict.coverage_pct)} of the water.")
        return sinks.results | {
            "COVERAGE_PCT": verdict.coverage_pct,
            "LENGTH_M": float(sum(sortie.length_m for sortie in sorties)),
            "BREACH_COUNT": len(verdict.breaches),
            "BREACH_M": verdict.breach_m,
            "CONFLICT_COUNT": len(verdict.conflicts),
        }
