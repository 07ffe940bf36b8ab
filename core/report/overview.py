"""The report's sections on the whole fleet: its figures, map, UAVs and sorties."""

import math
from collections.abc import Iterator
from itertools import zip_longest

import numpy as np
import shapely

from ..fleet.uav import Uav
from ..site.site import to_be_seen
from ..trajectory.sortie import SURVEY, Sortie
from .briefing import Briefing
from .chart import draw_map, legend
from .findings import listed_gaps
from .markup import Element, figures, note, table, tag, with_swatch
from .timeline import draw_timeline
from .units import area, distance, percent_seen

HEADINGS = ("Site", "Where", "First take-off", "Last landing", "Then")


def totals(briefing: Briefing) -> Iterator[Element]:
    flights = briefing.flights
    values = {}
    if not briefing.search:
        values[to_be_seen(briefing.plan.job.site).removeprefix("the ").capitalize()] = area(
            briefing.region.water.area
        )
        values["Seen"] = percent_seen(flights.coverage_pct)
        values["Seen of what is in reach"] = percent_seen(briefing.plan.reachable_pct)
    values |= {
        "Flown": distance(flights.length_m),
        "Last landing": briefing.clock.time(flights.finish_s),
        "Sorties": str(len(flights.sorties)),
        "Conflicts": str(len(flights.conflicts)),
    }
    yield figures(values)
    yield note(briefing.clock.caption)


def warnings(briefing: Briefing) -> Iterator[Element]:
    if briefing.warnings:
        yield tag("h2", "Warnings")
        yield tag("ul", *(tag("li", text) for text in briefing.warnings), class_="warnings")


def whole_map(briefing: Briefing) -> Iterator[Element]:
    yield tag("h2", "Map")
    yield draw_map(briefing, [inside for _, inside in listed_gaps(briefing)])
    yield legend(briefing)


def uavs(briefing: Briefing) -> Iterator[Element]:
    zoned_m2 = shapely.area(briefing.plan.division.zones).sum() or 1.0

    def start_of(uav: Uav) -> str:
        if uav.is_under_way:
            return f"a boat, at {uav.boat_speed_ms:g} m/s on {uav.boat_course_deg:03.0f}°"
        return (
            "each site in turn" if briefing.flights.stops else briefing.place(np.array(uav.start))
        )

    def row(uav: Uav, zone: shapely.Geometry) -> list[str]:
        own = briefing.sorties_of(uav.name)
        return [
            briefing.named(uav.name),
            uav.vehicle,
            start_of(uav),
            f"{uav.altitude_m:g} m",
            f"{uav.speed_ms:g} m/s",
            f"{uav.swath_m:.0f} m",
            f"{area(zone.area)} ({100 * zone.area / zoned_m2:.0f}%)",
            distance(sum(sortie.length_m for sortie in own)),
            str(len(own)),
        ]

    headings = ("UAV", "Vehicle", "Start", "Height", "Speed", "Swath", "Zone", "Flown", "Sorties")
    yield tag("h2", "UAVs")
    yield table(headings, map(row, briefing.fleet, briefing.plan.division.zones), words=3)


def timeline(briefing: Briefing) -> Iterator[Element]:
    yield tag("h2", "Timeline")
    yield tag("div", draw_timeline(briefing), class_="scrolls")
    yield note("Solid is survey; faint is transit and climb.")


def sorties(briefing: Briefing) -> Iterator[Element]:
    def row(sortie: Sortie) -> list[str]:
        survey_m = sum(line.length_m for line in sortie.lines if line.kind == SURVEY)
        return [
            with_swatch(sortie.uav.name, briefing.shade(sortie)),
            str(sortie.number),
            takeoff(briefing, sortie),
            briefing.clock.time(sortie.landing_s, to_seconds=True),
            distance(survey_m),
            distance(max(sortie.length_m - survey_m, 0)),
            f"{max(line.altitude_m for line in sortie.lines):g} m",
            f"{len(sortie.points):,}",
            battery(sortie),
        ]

    headings = "UAV Sortie Take-off Landing Survey Transit Highest Waypoints Battery"
    yield tag("h2", "Sorties")
    yield table(headings.split(), map(row, briefing.flights.sorties))
    yield note("Heights are above the sea. Battery is the part of the endurance that is used.")


def takeoff(briefing: Briefing, sortie: Sortie) -> str:
    if sortie.begins_in_the_air:
        return f"in the air; hover {sortie.hold_s:.0f} s first" if sortie.hold_s else "in the air"
    return briefing.clock.time(sortie.takeoff_s, to_seconds=True)


def battery(sortie: Sortie) -> str:
    uav = sortie.uav
    if uav.airborne and uav.airborne.remaining_min and sortie.begins_in_the_air:
        return f"{sortie.duration_s / 60:.0f} of {uav.airborne.remaining_min:.0f} min left"
    return f"{sortie.duration_s / 60 / uav.endurance_min:.0%}" if uav.endurance_min else "–"


def settings(briefing: Briefing) -> Iterator[Element]:
    yield tag("h2", "Settings")
    yield table(("Setting", "Value"), briefing.settings.items())


def itinerary(briefing: Briefing) -> Iterator[Element]:
    stops, clock = briefing.flights.stops, briefing.clock
    rows = [
        (
            f"{count}. {stop.site.name}",
            briefing.place(np.array(stop.site.place)),
            clock.time(stop.from_s),
            clock.time(stop.to_s),
            f"drive to {then.site.name}, {distance(math.dist(stop.site.place, then.site.place))}"
            if then
            else "done",
        )
        for count, (stop, then) in enumerate(zip_longest(stops, stops[1:]), 1)
    ]
    if rows:
        yield tag("h2", "Launch sites")
        yield table(HEADINGS, rows, words=5)
        yield note("Distances are as the crow flies. Check the roads against the times.")
