"""Cutting a track into flights that each fit one battery and one mission."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..arrays import Floats, Points
from ..errors import BatteryError, InputError
from ..lines import norms, points_at, stations
from ..options import GLIDE_SLOPE_DEG
from ..paths.job import Job
from ..paths.track import Track
from ..sortie import ITEMS_PER_SORTIE, ITEMS_PER_SURVEY_RUN, Circuit
from ..trajectory.landing import Orbit
from .cuts import Cuts, Ways
from .pace import Pace

UNSEEN_PENALTY = 1e4  # seconds of flying that a second of survey is worth: skip only if nothing can
LITTLE = 0.02  # of a flight's time
SPARE_ITEMS = ITEMS_PER_SORTIE + 2 * ITEMS_PER_SURVEY_RUN  # a cut may add a run at either end
FEWEST_ITEMS = SPARE_ITEMS + 10


def flights(track: Track, job: Job) -> list[Track]:
    """Each from take-off to landing. What no battery reaches is left out."""
    found = _Cutter(track, job).flights() if len(track) else []
    if job.uav.airborne and not found:
        found = [_recall(job)]
    found = [_landed(flight.tidy(), job) for flight in found]
    if job.uav.endurance_min and not any(job.uav.look_m):
        return [_far_first(flight, job) for flight in found]
    return found


def flying_s(flight: Track, pace: Pace) -> float:
    """Along its line and its circuit."""
    return pace.duration_s(flight.points) + _circuit_s(flight.circuit, flight.points, pace)


def _circuit_s(circuit: Circuit | None, way_home: Points, pace: Pace) -> float:
    if not circuit:
        return 0.0
    uav, height_m = pace.uav, pace.uav.altitude_m - pace.uav.elevation_m
    orbit = Orbit(circuit, way_home[-2:], height_m, uav.speed_ms, GLIDE_SLOPE_DEG)
    return pace.duration_s(orbit.track)


def _landed(flight: Track, job: Job) -> Track:
    way_home = flight.way_home()
    return replace(flight, circuit=job.pilot.circuit(way_home)) if len(way_home) > 1 else flight


def _recall(job: Job) -> Track:
    way, pace, airborne = job.pilot.recall(), job.pace, job.uav.airborne
    needed_min = (pace.duration_s(way) + pace.vertical_s - pace.climb_s) / 60
    if airborne and airborne.remaining_min is not None and needed_min > airborne.remaining_min:
        raise BatteryError(
            job.uav,
            f"coming home takes {needed_min:.1f} min, and its battery lasts "
            f"{airborne.remaining_min:.1f}.",
        )
    return Track.join([(way, False)])


def _far_first(flight: Track, job: Job) -> Track:
    """Fly a round trip backwards if it then ends nearer home, and the wind makes that cheap."""
    if not np.array_equal(flight.points[0], flight.points[-1]) or not flight.survey.any():
        return flight
    surveyed = flight.surveyed_part().points
    points = points_at(surveyed, np.linspace(0, stations(surveyed)[-1], 30))
    early_m, late_m = norms(points - flight.points[0]).reshape(2, -1).mean(axis=1)
    if late_m <= early_m:
        return flight
    pace, backwards = job.pace, _landed(flight.reversed(), job)
    battery_s = min(pace.battery_s, pace.first_battery_s) - pace.vertical_s
    most_s = min((1 + LITTLE) * flying_s(flight, pace), battery_s)
    return backwards if flying_s(backwards, pace) <= most_s else flight


@dataclass(frozen=True, eq=False)
class _Departure:
    """A way to begin a flight: on a full battery from home, or from the air."""

    ways: Ways
    battery_s: float
    vertical_s: float


@dataclass(frozen=True, eq=False)
class _Flight:
    departure: _Departure
    first: int
    last: int


class _Cutter:
    def __init__(self, track: Track, job: Job) -> None:
        if 0 < job.options.max_items < FEWEST_ITEMS:
            raise InputError(
                f"A limit of {job.options.max_items} mission items leaves no room for waypoints. "
                f"Raise it to {FEWEST_ITEMS} or more."
            )
        self._track, self._job = track, job
        self._cuts = cuts = Cuts.of(track, job)
        uav, pace, pilot = job.uav, job.pace, job.pilot
        out = Ways(cuts, cuts.points - uav.start, partial(pilot.way_out, from_home=True), pace)
        on = Ways(cuts, cuts.points - uav.position, partial(pilot.way_out, from_home=False), pace)
        self._home = Ways(cuts, uav.start - cuts.points, pilot.way_home, pace, self._landing_s)
        self._from_home = _Departure(out, pace.battery_s, pace.vertical_s)
        self._from_air = _Departure(on, pace.first_battery_s, pace.vertical_s - pace.climb_s)

    def flights(self) -> list[Track]:
        guessed = True
        while guessed:
            chosen, guessed = self._cheapest(), False
            for flight in chosen:
                guessed |= flight.departure.ways.look_up(flight.first)
                guessed |= self._home.look_up(flight.last)
        found = [
            self._track.stretch(*self._cuts.along_m[[flight.first, flight.last]]).between(
                flight.departure.ways.lines[flight.first], self._home.lines[flight.last]
            )
            for flight in chosen
        ]
        if self._job.uav.airborne and chosen and chosen[0].departure is self._from_home:
            found.insert(0, _recall(self._job))
        return found

    def _landing_s(self, way_home: Points) -> float:
        return _circuit_s(self._job.pilot.circuit(way_home), way_home, self._job.pace)

    def _cheapest(self) -> list[_Flight]:
        """The flights that land soonest, by dynamic programming over the cuts."""
        job, skipped_s = self._job, UNSEEN_PENALTY * self._cuts.surveyed_s
        change_s = 60 * job.options.battery_change_min
        best_s: Floats = np.zeros(len(skipped_s))
        departures = [(self._from_home, best_s)]
        if job.uav.airborne:  # unless it goes on from where it is, it must land first
            departures.append((self._from_air, skipped_s))
            best_s[0] = job.pace.duration_s(np.array([job.uav.position, job.uav.start])) + change_s
        ending: dict[int, _Flight] = {}
        for last in range(1, len(best_s)):
            job.progress.check()
            best_s[last] = best_s[last - 1] + skipped_s[last] - skipped_s[last - 1]
            for departure, before_s in departures:
                low, flown_s = self._durations_s(departure, last)
                totals_s = before_s[low:last] + flown_s + change_s
                if len(totals_s) and totals_s.min() < best_s[last]:
                    best_s[last] = totals_s.min()
                    ending[last] = _Flight(departure, low + int(totals_s.argmin()), last)
        chosen, last = [], len(best_s) - 1
        while last:
            if last in ending:
                chosen.append(ending[last])
                last = chosen[-1].first if chosen[-1].departure is self._from_home else 0
            else:
                last -= 1
        return chosen[::-1]

    def _durations_s(self, departure: _Departure, last: int) -> tuple[int, Floats]:
        """Of the flights that end at a cut and begin at some `low` or later; infinite if unfit."""
        cuts, out, home = self._cuts, departure.ways, self._home
        low = min(
            int(np.searchsorted(cuts.flown_s, cuts.flown_s[last] - departure.battery_s)), last
        )
        flown_s = out.seconds[low:last] + cuts.flown_s[last] - cuts.flown_s[low:last]
        flown_s += home.seconds[last] + departure.vertical_s
        items = out.items[low:last] + cuts.items[last] - cuts.items[low:last] + home.items[last]
        fits = items + SPARE_ITEMS <= (self._job.options.max_items or np.inf)
        return low, np.where(fits & (flown_s <= departure.battery_s), flown_s, np.inf)
