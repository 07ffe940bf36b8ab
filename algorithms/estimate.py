"""`coastcover:estimate`: how many there are, from the sightings in the strips."""

from typing import Any

from .base import Algorithm
from .parameters.counts import add_sightings
from .parameters.definitions import show_only
from .parameters.measured import add_measured
from .parameters.plan_settings import read_options
from .parameters.run import Run

SHOWN = ("AREA", "LAND", "LINES", "STRIP_WIDTH", "SIGHTINGS", "STRATA", "PATHS", "MORE_FLIGHTS")


class Estimate(Algorithm):
    TITLE = "Estimate abundance"
    GROUP = "Count"
    TAGS = ("density", "count", "wildlife", "strip", "transects", "distance", "sightings")
    HELP = (
        "Turns the sightings in the transects' strips into abundance and density, with their CV "
        "and a 95% interval, for each stratum and in all.\n"
        "Give the plan's paths and the flights' records, and only what was really seen counts as "
        "effort. The paths bring the area, the land, the lines and their width. Without flights, "
        "give those, and the lines count as flown in full.\n"
        "A strip count leaves out animals that are submerged or overlooked."
    )

    def initAlgorithm(self, configuration: dict[str, Any] | None = None) -> None:
        add_measured(self)
        add_sightings(self, optional=False)
        show_only(self, SHOWN)

    def execute(self, run: Run) -> dict[str, Any]:
        from .read.counts.layers import estimate_for, on_paper, read_sightings
        from .read.flights.day import Flown
        from .read.flights.measured import measure
        from .read.site.area import choose_frame, read_site
        from .write.counts import write_estimate
        from .write.sinks import Sinks

        if flown := Flown.if_given(run, "PATHS"):
            flown = flown.as_planned()
            run, measured = flown.run, measure(flown)
            frame, site, options = measured.frame, measured.site, measured.options
            seen = measured.flights.seen
            if measured.day.assumed and flown.is_one_whole_layer:
                run.progress.warn("The plan counts as flown in full. Add the flights' records.")
        else:
            options, frame = read_options(on_paper(run)), choose_frame(run)
            site, seen = read_site(run, frame, options), None
        whole = estimate_for(run, frame, site, options, read_sightings(run, frame), seen)
        return write_estimate(Sinks(run, frame, frame.crs), whole)
