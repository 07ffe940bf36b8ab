"""The report's sections, from the figures at its top to the settings at its foot."""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely

from ..checks.gaps import Gap
from ..fleet import Uav
from ..geometry.arrays import Points
from ..trajectory.sortie import SURVEY, Sortie
from .briefing import Briefing
from .chart import draw_map, legend
from .hazards import failsafes, runway_winds
from .markup import Element, table, tag
from .timeline import draw_timeline
from .units import area, distance, elapsed, percent_seen

LISTED_GAPS = 10
LISTED_CONFLICTS = 50


def render(briefing: Briefing) -> str:
    """The page. It has no script and loads nothing."""
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", briefing.title),
        tag("style", Element(Path(__file__).with_name("page.css").read_text("utf-8"))),
    )
    largest = briefing.flights.gaps[:LISTED_GAPS]
    body = tag(
        "body",
        tag("h1", briefing.title),
        _figures(briefing),
        *_warnings(briefing),
        tag("h2", "Map"),
        draw_map(briefing, [_inside(gap) for gap in largest]),
        legend(),
        tag("h2", "UAVs"),
        _uavs(briefing),
        tag("h2", "Timeline"),
        draw_timeline(briefing),
        _note("Hours and minutes from the beginning. Solid is survey; faint is transit and climb."),
        tag("h2", "Sorties"),
        _sorties(briefing),
        _note("Heights are above the sea. Battery is the part of the endurance that is used."),
        *runway_winds(briefing),
        *failsafes(briefing),
        *_conflicts(briefing),
        *_gaps(briefing, largest),
        tag("h2", "Settings"),
        table(("Setting", "Value"), briefing.settings.items()),
    )
    page = tag("html", head, body, lang="en")
    return f"<!doctype html>\n{page}\n"


def _figures(briefing: Briefing) -> Element:
    flights = briefing.flights
    figures = {
        "Water": area(briefing.access.region.water.area),
        "Seen": percent_seen(flights.coverage_pct),
        "Seen of what is in reach": percent_seen(flights.coverage.reachable_pct),
        "Flown": distance(flights.length_m),
        "Last landing (h:min)": elapsed(flights.finish_s),
        "Sorties": str(len(flights.sorties)),
        "Conflicts": str(len(flights.conflicts)),
    }
    pairs = (tag("div", tag("dt", name), tag("dd", value)) for name, value in figures.items())
    return tag("dl", *pairs, class_="figures")


def _warnings(briefing: Briefing) -> Iterator[Element]:
    if briefing.warnings:
        yield tag("h2", "Warnings")
        yield tag("ul", *(tag("li", text) for text in briefing.warnings), class_="warnings")


def _uavs(briefing: Briefing) -> Element:
    zoned_m2 = shapely.area(briefing.zones).sum() or 1.0

    def row(uav: Uav, zone: shapely.Geometry) -> list[str]:
        own = briefing.sorties_of(uav.name)
        return [
            _name(briefing, uav.name),
            uav.vehicle,
            briefing.place(np.array(uav.start)),
            f"{uav.altitude_m:g} m",
            f"{uav.speed_ms:g} m/s",
            f"{uav.swath_m:.0f} m",
            f"{area(zone.area)} ({100 * zone.area / zoned_m2:.0f}%)",
            distance(sum(sortie.length_m for sortie in own)),
            str(len(own)),
        ]

    headings = ("UAV", "Vehicle", "Start", "Height", "Speed", "Swath", "Zone", "Flown", "Sorties")
    return table(headings, map(row, briefing.access.fleet, briefing.zones), words=3)


def _sorties(briefing: Briefing) -> Element:
    def row(sortie: Sortie) -> list[str]:
        survey_m = sum(line.length_m for line in sortie.lines if line.kind == SURVEY)
        return [
            _with_swatch(sortie.uav.name, briefing.shade(sortie)),
            str(sortie.number),
            "in the air"
            if sortie.begins_in_the_air
            else elapsed(sortie.takeoff_s, to_seconds=True),
            elapsed(sortie.landing_s, to_seconds=True),
            distance(survey_m),
            distance(max(sortie.length_m - survey_m, 0)),
            f"{max(line.altitude_m for line in sortie.lines):g} m",
            f"{len(sortie.points):,}",
            _battery(sortie),
        ]

    headings = "UAV Sortie Take-off Landing Survey Transit Highest Waypoints Battery"
    return table(headings.split(), map(row, briefing.flights.sorties))


def _battery(sortie: Sortie) -> str:
    uav = sortie.uav
    if uav.airborne and uav.airborne.remaining_min and sortie.number == 1:
        return f"{sortie.duration_s / 60:.0f} of {uav.airborne.remaining_min:.0f} min left"
    return f"{sortie.duration_s / 60 / uav.endurance_min:.0%}" if uav.endurance_min else "–"


def _conflicts(briefing: Briefing) -> Iterator[Element]:
    conflicts = sorted(briefing.flights.conflicts, key=lambda conflict: conflict.time_s)
    if not conflicts:
        return
    rows = (
        (
            tag("span", _name(briefing, c.uavs[0]), " and ", _name(briefing, c.uavs[1])),
            briefing.place(np.array(c.position)),
            elapsed(c.time_s, to_seconds=True),
            distance(c.distance_m),
        )
        for c in conflicts[:LISTED_CONFLICTS]
    )
    yield tag("h2", "Conflicts")
    yield table(("UAVs", "Where", "When", "Closest"), rows, words=2)
    if more := len(conflicts[LISTED_CONFLICTS:]):
        yield _note(f"The conflicts layer holds {more:,} more.")


def _gaps(briefing: Briefing, largest: tuple[Gap, ...]) -> Iterator[Element]:
    yield tag("h2", "Unseen water")
    if not largest:
        yield tag("p", "None.")
        return
    areas_m2 = defaultdict(list)
    for gap in briefing.flights.gaps:
        areas_m2[gap.reason].append(gap.shape.area)
    totals = sorted(areas_m2.items(), key=lambda pair: -sum(pair[1]))
    yield table(
        ("Reason", "Gaps", "Largest", "In all"),
        ((reason, f"{len(own):,}", area(max(own)), area(sum(own))) for reason, own in totals),
    )
    rows = (
        (str(number), gap.reason, briefing.place(_inside(gap)), area(gap.shape.area))
        for number, gap in enumerate(largest, 1)
    )
    yield table(("On the map", "Reason", "Where", "Area"), rows, words=3)


def _inside(gap: Gap) -> Points:
    return np.array(gap.shape.representative_point().coords[0])


def _name(briefing: Briefing, name: str) -> Element:
    return _with_swatch(name, briefing.colours[name])


def _with_swatch(text: str, colour: str) -> Element:
    return tag("span", tag("i", style=f"background:{colour}"), text)


def _note(text: str) -> Element:
    return tag("p", text, class_="note")
