"""The report's sections on what the check found: conflicts and unseen water."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from ..checks.gaps import Gap
from ..geometry.arrays import Points
from .briefing import Briefing
from .markup import Element, note, table, tag
from .units import area, distance

LISTED_GAPS = 10
LISTED_CONFLICTS = 50


def conflicts(briefing: Briefing) -> Iterator[Element]:
    found = sorted(briefing.flights.conflicts, key=lambda conflict: conflict.time_s)
    if not found:
        return
    rows = (
        (
            tag("span", briefing.named(c.uavs[0]), " and ", briefing.named(c.uavs[1])),
            briefing.place(np.array(c.position)),
            briefing.clock.time(c.time_s, to_seconds=True),
            distance(c.distance_m),
        )
        for c in found[:LISTED_CONFLICTS]
    )
    yield tag("h2", "Conflicts")
    yield table(("UAVs", "Where", "When", "Closest"), rows, words=2)
    if more := len(found[LISTED_CONFLICTS:]):
        yield note(f"The conflicts layer holds {more:,} more.")


def gaps(briefing: Briefing) -> Iterator[Element]:
    if briefing.search:
        return
    yield tag("h2", "Unseen water")
    if not briefing.flights.gaps:
        yield tag("p", "None.")
        return
    yield by_reason(briefing.flights.gaps)
    rows = (
        (str(number), gap.reason, briefing.place(inside), area(gap.shape.area))
        for number, (gap, inside) in enumerate(listed_gaps(briefing), 1)
    )
    yield table(("On the map", "Reason", "Where", "Area"), rows, words=3)


def by_reason(gaps: Iterable[Gap]) -> Element:
    areas_m2 = defaultdict(list)
    for gap in gaps:
        areas_m2[gap.reason].append(gap.shape.area)
    totals = sorted(areas_m2.items(), key=lambda pair: -sum(pair[1]))
    return table(
        ("Reason", "Gaps", "Largest", "In all"),
        ((reason, f"{len(own):,}", area(max(own)), area(sum(own))) for reason, own in totals),
    )


def listed_gaps(briefing: Briefing) -> list[tuple[Gap, Points]]:
    """The largest, each with a place inside it."""
    largest = briefing.gaps[:LISTED_GAPS]
    return [(gap, np.array(gap.shape.representative_point().coords[0])) for gap in largest]
