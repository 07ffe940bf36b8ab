"""`coastcover:verify`: coverage, gaps and breaches of any flights."""

from typing import Any

from .base import Algorithm
from .parameters import plan_outputs
from .parameters.definitions import show_only
from .parameters.flown import ASSUMED_FIGURE
from .parameters.last_plan import open_with_last_plan
from .parameters.measured import add_measured
from .parameters.plan_outputs import BREACHES, CONFLICTS, COVERAGE_FIGURES, GAPS, SEEN, SILENCES
from .parameters.run import Run

BREACH_FIGURES = {
    "BREACH_COUNT": "Breaches",
    "BREACH_M": "Length of all breaches (m)",
    "CONFLICT_COUNT": "Conflicts",
    "SILENCE_COUNT": "Telemetry gaps and jumps in the records",
}
SHOWN = ("PATHS", "MORE_FLIGHTS", "FLOWN_UNTIL", "COMPLETED", "AREA", "LAND", "NO_FLY", "FLEET")


class Verify(Algorithm):
    TITLE = "Verify paths or tracks"
    GROUP = "Plan"
    TAGS = ("check", "coverage", "gaps", "breach", "gpx", "audit", "tlog", "srt", "photos")
    HELP = (
        "Measures planned, edited or flown paths: the water that they see, the gaps, each "
        "breach of the airspace, a turn radius, a range, a battery or a wind limit, and where two "
        "UAVs meet. "
        "A plan's paths bring their job, so what you leave empty is as planned. Other flights need "
        "the area, land and no-fly zones, or the plan's paths beside them.\n"
        "It takes a whole day together: plans and replans, tracks, flight logs, telemetry, DJI's "
        "video subtitles and geotagged photos.\n"
        "Transits, time on the ground, and a camera that is off or looks away see nothing. A "
        "telemetry gap is neither seen nor a breach. A line below its planned height sees a "
        "narrower swath. A photo, and a UAV with sample_hz, see single footprints.\n"
        "A record may be 3 m off at a clearance or at the area's edge, but never inside a zone."
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        add_measured(self)
        plan_outputs.add_layers(self, (GAPS, BREACHES, SEEN, CONFLICTS, SILENCES))
        plan_outputs.add_figures(self, COVERAGE_FIGURES | BREACH_FIGURES | ASSUMED_FIGURE)
        show_only(self, SHOWN)
        open_with_last_plan(self)

    def execute(self, run: Run) -> dict[str, Any]:
        from ..core.report.units import percent_seen
        from ..core.site.site import to_be_seen
        from .read.flights.day import Flown
        from .read.flights.measured import measure
        from .write.day import second_zero, write_telemetry_gaps
        from .write.plan import write_conflicts, write_gaps
        from .write.sinks import Sinks

        flown = Flown.given(run, "PATHS").as_planned()
        run, measured = flown.run, measure(flown)
        day, flights = measured.day, measured.flights
        sinks = Sinks(run, measured.frame, flown.crs)
        if sinks.wants(GAPS):
            write_gaps(sinks, flights.gaps)
        if sinks.wants(SEEN):
            sinks.write(SEEN, [flights.seen], [{"area_m2": flights.seen.area}])
        rows = (
            {
                "uav": breach.sortie.uav.name,
                "sortie": breach.sortie.number,
                "line": breach.source,
                "reason": breach.reason,
                "length_m": breach.shape.length,
            }
            for breach in flights.breaches
        )
        sinks.write(BREACHES, [breach.shape for breach in flights.breaches], rows)
        beginning = second_zero(measured.options.start_time or day.clock.zero)
        write_conflicts(sinks, flights.conflicts, beginning)
        write_telemetry_gaps(sinks, day, beginning)
        seen = percent_seen(flights.coverage_pct)
        run.feedback.pushInfo(f"Seen: {seen} of {to_be_seen(measured.site)}.")
        return sinks.results | {
            "COVERAGE_PCT": flights.coverage_pct,
            "LENGTH_M": float(sum(sortie.length_m for sortie in day.sorties)),
            "BREACH_COUNT": len(flights.breaches),
            "BREACH_M": flights.breach_m,
            "CONFLICT_COUNT": len(flights.conflicts),
            "SILENCE_COUNT": len(day.telemetry_gaps),
            "ASSUMED_PCT": measured.assumed_pct,
        }
