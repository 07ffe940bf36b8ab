"""The booked sorties. Only the timetable turns a flight's path into a sortie with times."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cache, lru_cache, partial

import numpy as np

from ..environment.environment import Wind
from ..fleet.performance import Performance
from ..fleet.uav import Uav
from ..geometry.arrays import Indexes
from ..job.job import Job
from ..trajectory.air import heights_compare, shared_air
from ..trajectory.flight_path import FlightPath
from ..trajectory.sortie import Sortie
from ..trajectory.trajectory import Trajectory
from .conflicts import SLACK_S, Samples, close_passes
from .rules import RULES, Landing
from .sorties import sortie_of, wind_at

REMEMBERED = 1600  # pairs of sorties, whose close passes the trial orders ask for again
LATE_S, SLOW = (
    180.0,
    0.1,
)  # a day that slips: each take-off, and the part that a sortie takes longer
LAST_RESERVE_S = 60.0  # of a battery, which not even a wait to land may use
SAME_WIND_S, RETIMINGS = 30, 3  # a sortie that must wait longer is timed again, for its new wind
LONGEST_WAIT_S = 900  # in the air, for a UAV whose battery nobody knows


@dataclass(frozen=True, eq=False)
class Booking:
    """Its times count from the plan's beginning."""

    flown: Sortie  # as if it took off at second 0
    takeoff_s: float
    close_passes: int = 0
    flight: FlightPath | None = None  # that it was made of

    @property
    def landing_s(self) -> float:
        return self.takeoff_s + self.flown.duration_s

    @property
    def sortie(self) -> Sortie:
        return self.flown.delayed(self.takeoff_s)


class Timetable:
    """Flights that share air follow each other. Others only take turns over their pads."""

    def __init__(self, job: Job, earlier: Iterable[Sortie] = ()) -> None:
        """`earlier` are the day's sorties so far, on the job's clock."""
        self.job = job
        self._places = {uav.name: place for place, uav in enumerate(job.fleet)}
        self._heights_compare = heights_compare(job.fleet)
        self._booked: dict[tuple[str, float], Booking] = {}
        self._landings: dict[str, Landing] = {}
        self._sharing: dict[FlightPath, list[FlightPath]] = {}
        self._clear_s: dict[FlightPath, float] = {}  # when each is down, even on a slow day
        self._answers: dict[Hashable, Booking] = {}
        self._sortie = cache(sortie_of)
        self._samples = lru_cache(REMEMBERED)(partial(Samples.of, options=job.options))
        self._close_passes = lru_cache(REMEMBERED)(partial(close_passes, options=job.options))
        for sortie in sorted(earlier, key=lambda sortie: sortie.landing_s):
            self.book(
                Booking(sortie.delayed(-sortie.takeoff_s), sortie.takeoff_s - job.clock.from_s)
            )
        # Nobody knows just where a UAV is that has yet to come down.
        self._all_down_s = max([0.0, *(each.time_s for each in self._landings.values())])
        # The fleet itself tells which batteries those have spent.
        self._landings = {name: replace(each, spent_s=()) for name, each in self._landings.items()}

    def trial(self) -> "Timetable":
        """A copy, to book more in."""
        trial = copy(self)
        trial._booked, trial._landings = dict(self._booked), dict(self._landings)
        trial._clear_s = dict(self._clear_s)
        return trial

    def book(self, booking: Booking) -> None:
        """In place of any that its UAV has at that time."""
        uav = booking.flown.uav
        spent_s = self._landings[uav.name].spent_s if uav.name in self._landings else ()
        if (uav.name, booking.takeoff_s) in self._booked:
            spent_s = spent_s[:-1]
        self._booked[uav.name, booking.takeoff_s] = booking
        self._landings[uav.name] = Landing(uav, booking.landing_s, (*spent_s, booking.landing_s))
        if booking.flight:
            slip_s = LATE_S + SLOW * booking.flown.duration_s
            self._clear_s[booking.flight] = booking.landing_s + slip_s

    def ready_s(self, performance: Performance) -> float:
        """When the rules let a UAV take off next."""
        return max(
            self._all_down_s, *(rule(performance, self._landings, self.job) for rule in RULES)
        )

    def expect(self, flights: Sequence[FlightPath]) -> None:
        """Find which of these share air. Those will be booked one after the other."""
        flown = [Trajectory.of(self._sortie(f, 0.0, None).delayed(f.not_before_s)) for f in flights]
        for pair in shared_air(flown, self.job.options):
            for one, other in (pair, pair[::-1]):
                self._sharing.setdefault(flights[one], []).append(flights[other])

    def soonest_s(self, flights: Sequence[FlightPath]) -> list[float]:
        """By the rules, and after all that share its air. Infinite if it has no battery."""
        found, performance, ready_s = [], None, 0.0
        for flight in flights:
            if flight.performance is not performance:
                performance, ready_s = flight.performance, self.ready_s(flight.performance)
            before = [self._clear_s.get(other, 0.0) for other in self._sharing.get(flight, ())]
            whole_s = float(np.ceil(max([ready_s, *before])))
            found.append(0 if flight.is_aloft else max(whole_s, flight.not_before_s))
        return found

    def earliest(self, flight: FlightPath) -> Booking:
        """The first whole second from which it passes no other closely, were all on time."""
        ready_s = int(*self.soonest_s([flight]))
        booking = self._earliest(flight, ready_s, wind_at(flight, ready_s, self.job))
        for _ in range(RETIMINGS if self.job.environment.winds else 0):
            if booking.takeoff_s - ready_s < SAME_WIND_S:
                break
            ready_s = int(booking.takeoff_s)
            booking = self._earliest(flight, ready_s, wind_at(flight, ready_s, self.job))
        return booking

    def _earliest(self, flight: FlightPath, ready_s: int, wind: Wind | None) -> Booking:
        """Trial orders that begin alike ask the same again."""
        others = self._aloft(ready_s, flight.uav)
        if (asked := (flight, ready_s, wind, *others)) not in self._answers:
            self._answers[asked] = self._among(others, flight, ready_s, wind)
        return self._answers[asked]

    def _among(
        self, others: list[Booking], flight: FlightPath, ready_s: int, wind: Wind | None
    ) -> Booking:
        sortie = self._sortie(flight, 0.0, wind)
        last_s = max((each.landing_s + 2 * SLACK_S for each in others), default=0.0)
        delay_s = 0 if flight.is_aloft else max(math.ceil(last_s - ready_s), 0)
        booking = self._least_close(sortie, ready_s, delay_s, others)
        if flight.is_aloft and booking.close_passes:
            waits = (
                self._least_close(each, 0, 0, others) for each in self._waits(flight, others, wind)
            )
            booking = min([booking, *waits], key=_merit)
        return replace(booking, flight=flight)

    def barred_s(self, booking: Booking, since_s: float) -> Indexes:
        """The delays with which it would meet another sortie, from this time on."""
        others = self._aloft(since_s - 2 * SLACK_S, booking.flown.uav)
        if not others:
            return np.zeros(0, int)
        own, barred_s = self._samples(booking.flown).since(since_s - booking.takeoff_s), []
        for other in others:
            first_s, counts = close_passes(
                own,
                self._samples(other.flown),
                self._compare(booking.flown, other.flown),
                self.job.options,
            )
            ahead_s = round(other.takeoff_s - booking.takeoff_s)
            barred_s.append(first_s + ahead_s + np.flatnonzero(counts))
        return np.concatenate(barred_s)

    def _compare(self, one: Sortie, other: Sortie) -> bool:
        """Whether their heights do. Those of a UAV that has left the fleet do not."""
        names = one.uav.name, other.uav.name
        places = tuple(self._places[name] for name in names if name in self._places)
        return len(places) == 2 and bool(self._heights_compare[places])

    def _aloft(self, time_s: float, uav: Uav) -> list[Booking]:
        """The other UAVs' sorties that are not over by then."""
        booked = self._booked.items() if self.job.options.horizontal_separation_m else ()
        return [each for (name, _), each in booked if name != uav.name and each.landing_s > time_s]

    def _least_close(
        self, sortie: Sortie, ready_s: int, delay_s: int, others: list[Booking]
    ) -> Booking:
        passes = np.zeros(delay_s + 1, int)
        for other in others:
            both = self._samples(sortie), self._samples(other.flown)
            first_s, counts = self._close_passes(*both, self._compare(sortie, other.flown))
            at = round(other.takeoff_s) + first_s - ready_s
            counts = counts[max(-at, 0) : max(len(passes) - at, 0)]
            passes[max(at, 0) : max(at, 0) + len(counts)] += counts
        best = int(passes.argmin())
        return Booking(sortie, ready_s + best, passes.item(best))

    def _waits(
        self, flight: FlightPath, others: list[Booking], wind: Wind | None
    ) -> Iterator[Sortie]:
        """A UAV in the air waits as its battery allows: a copter hovers, and any other circles."""
        sortie, airborne = self._sortie(flight, 0.0, wind), flight.uav.airborne
        spare_s = _battery_s(flight) - sortie.duration_s
        if airborne and airborne.remaining_min and not flight.survey.any():
            # The reserve is better spent than kept, if two would meet over their start.
            spare_s = max(spare_s, 60 * airborne.remaining_min - sortie.duration_s - LAST_RESERVE_S)
        spare_s = min(spare_s, LONGEST_WAIT_S)
        if flight.lap:
            lap_s = self._sortie(flight.with_laps(1), 0.0, wind).duration_s - sortie.duration_s
            yield from (
                sortie_of(flight.with_laps(n + 1), 0.0, wind) for n in range(int(spare_s / lap_s))
            )
        elif not flight.uav.turn_radius_m and spare_s > 0:
            hold_s = self._least_close(sortie, 0, int(spare_s), others).takeoff_s
            yield self._sortie(flight, hold_s, wind)


def _battery_s(flight: FlightPath) -> float:
    performance = flight.performance
    return performance.first_battery_s if flight.is_aloft else performance.battery_s


def _merit(booking: Booking) -> tuple[int, float]:
    return booking.close_passes, booking.landing_s
