"""Its sections on the flights."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from ...environment.environment import Wind
from ...site.site import to_be_seen
from ...trajectory.sortie import DRAWN, Sortie
from ..findings import by_reason
from ..markup import Element, note, table, tag
from ..units import area, distance, percent_seen
from ..weather import told
from .debrief import Debrief, aloft_min, effort_m

LISTED = 50


def planned_and_flown(debrief: Debrief) -> Iterator[Element]:
    def figures(sorties: Sequence[Sortie]) -> list[str]:
        count = len({(sortie.uav.name, sortie.number) for sortie in sorties})
        lengths_m = sum(sortie.length_m for sortie in sorties), effort_m(sorties)
        return [f"{count}", *map(distance, lengths_m), f"{aloft_min(sorties):,.0f} min"]

    def row(title: str, names: Sequence[str]) -> list[str]:
        planned, flown = (
            figures([sortie for sortie in own if sortie.uav.name in names])
            for own in (debrief.planned, debrief.flights.sorties)
        )
        return [
            title,
            *(f"{b} of {a}" if debrief.planned else b for a, b in zip(planned, flown, strict=True)),
        ]

    rows = [row(debrief.named(name), [name]) for name in debrief.colours]
    rows += [row("All", list(debrief.colours))] * (len(rows) > 1)
    yield tag("h2", "Flown against planned" if debrief.planned else "Flown")
    yield table(("UAV", "Sorties", "Distance", "With the camera on", "In the air"), rows)


def sorties(debrief: Debrief) -> Iterator[Element]:
    assumed = {(sortie.uav.name, sortie.number) for sortie in debrief.day.assumed}
    rows = [
        (
            debrief.named(each.uav.name),
            "the plan's word" if (each.uav.name, each.number) in assumed else "a record",
            "not known"
            if each.clock == DRAWN
            else debrief.clock.spell(each.takeoff_s, each.landing_s),
            *_conditions(debrief, each),
            distance(each.length_m),
        )
        for each in sorted(debrief.flights.sorties, key=lambda sortie: sortie.takeoff_s)
    ]
    yield tag("h2", "Flights and conditions")
    yield table(("UAV", "Known from", "Time", "Wind aloft", "Tide", "Distance"), rows, words=5)
    yield note(f"{debrief.clock.caption} Wind and tide are as given or forecast, and not measured.")


def _conditions(debrief: Debrief, sortie: Sortie) -> tuple[str, str]:
    sea, zero = debrief.environment, debrief.clock.zero
    if not sea.winds and debrief.planned:  # each carries the wind that it was planned for
        like = min(debrief.planned, key=lambda each: abs(each.takeoff_s - sortie.takeoff_s))
        steady = sea.steady_wind if sea.steady_wind.speed_ms else like.wind
    else:
        steady = sea.steady_wind
    wind, tide = told(steady) if steady.speed_ms else "not given", "not given"
    if zero and sortie.clock != DRAWN:
        sea, at_s = sea.since(zero), np.array([(sortie.takeoff_s + sortie.landing_s) / 2])
        if sea.winds and sea.winds[0].covers(at_s).all():
            wind = told(Wind.blowing(sea.flying_winds(at_s, sortie.uav.above_water_m)[0]))
        if sea.tide and sea.tide.covers(at_s).all():
            tide = f"{sea.tide.series(at_s)[0, 0]:.2f} m"
    return wind, tide


def seen_and_missed(debrief: Debrief) -> Iterator[Element]:
    flights = debrief.flights
    text = (
        f"Of {to_be_seen(debrief.site)}, {area(flights.seen.area + flights.unseen.area)} in all, "
        f"{percent_seen(flights.coverage_pct)} was seen and {area(flights.unseen.area)} missed."
    )
    if debrief.day.assumed:
        text += f" For {debrief.assumed_pct:.1f}% there is only the plan's word, and no record."
    if count := len(debrief.day.telemetry_gaps):
        text += f" Gaps in the records, which count as unseen: {count:,}."
    yield tag("h2", "Seen and missed")
    yield tag("p", text)
    if flights.gaps:
        yield by_reason(flights.gaps)


def breaches(debrief: Debrief) -> Iterator[Element]:
    flights = debrief.flights
    rows = [
        (
            debrief.named(each.sortie.uav.name),
            f"{each.reason}, in sortie {each.sortie.number}",
            debrief.place(shapely.get_coordinates(each.shape)[0]),
            distance(each.shape.length),
        )
        for each in flights.breaches
    ]
    rows += [
        (
            debrief.named(each.uavs[0]),
            f"{distance(each.distance_m)} from {each.uavs[1]}, {debrief.clock.time(each.time_s)}",
            debrief.place(np.array(each.position)),
            "",
        )
        for each in flights.conflicts
    ]
    yield tag("h2", "Breaches and close passes")
    if not rows:
        yield tag("p", "None was found in what is known of the flights.")
        return
    yield table(("UAV", "What", "Where", "Length"), rows[:LISTED], words=3)
    if more := len(rows[LISTED:]):
        yield note(f"There are {more:,} more. Verify gives them all as layers.")
