"""What that report tells."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ...checks.flights import Flights
from ...counts.estimate import Estimate, Sighting
from ...environment.clock import Clock
from ...environment.environment import Environment
from ...geometry.arrays import Points
from ...options import Options
from ...recordings.day import Day
from ...site.site import Site
from ...trajectory.sortie import SURVEY, Sortie
from ..markup import Element, with_swatch


@dataclass(frozen=True, eq=False)
class Debrief:
    title: str
    notes: str  # the crew's
    site: Site
    options: Options
    environment: Environment
    day: Day
    flights: Flights
    assumed_pct: float
    sightings: Sequence[Sighting] | None  # None where nobody has looked for any
    estimate: Estimate | str  # or why there is none
    colours: Mapping[str, str]
    warnings: Sequence[str]
    sources: Mapping[str, str]  # the names of the layers and files, under their roles
    place: Callable[[Points], str]

    @cached_property
    def clock(self) -> Clock:
        zero = self.options.start_time or self.day.clock.zero
        return Clock(zero and (zero if zero.utcoffset() else zero.astimezone()))

    @cached_property
    def planned(self) -> list[Sortie]:
        """The day's first plan. A replan flies some of that again."""
        return [s for s in self.day.planned if not s.uav.first_sortie] or list(self.day.planned)

    def named(self, name: str) -> Element:
        return with_swatch(name, self.colours[name])


def effort_m(sorties: Sequence[Sortie]) -> float:
    """With the camera on."""
    return sum(x.length_m for s in sorties for x in s.lines if x.kind == SURVEY and not x.silent)


def aloft_min(sorties: Sequence[Sortie]) -> float:
    return sum(sortie.landing_s - sortie.takeoff_s for sortie in sorties) / 60
