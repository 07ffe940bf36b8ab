"""The report's section on a day that moves: when to drive where."""

import math
from collections.abc import Iterator
from itertools import zip_longest

import numpy as np

from .briefing import Briefing
from .markup import Element, note, table, tag
from .units import distance

HEADINGS = ("Site", "Where", "First take-off", "Last landing", "Then")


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
