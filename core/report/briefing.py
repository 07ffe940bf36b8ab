"""What the report tells."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from shapely import Geometry

from ..airspace.access import Access
from ..flight.flights import Flights
from ..geometry.arrays import Points


@dataclass(frozen=True, eq=False)
class Briefing:
    title: str
    access: Access
    zones: Sequence[Geometry]
    flights: Flights
    colours: Mapping[str, str]  # of each UAV, by name
    warnings: Sequence[str]
    settings: Mapping[str, str]  # each value under its title
    place: Callable[[Points], str]  # words a position of the frame
