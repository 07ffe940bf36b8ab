"""Where flights begin, and what they may take."""

from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..access.access import UavAccess
from ..access.turns.endpoint import Endpoint, entry_of, exit_of
from ..fleet.errors import BatteryError
from ..fleet.performance import Performance
from ..geometry.arrays import Floats, Points
from ..geometry.lines import length, norms, points_at, runs, stations
from ..trajectory.flight_path import FlightPath
from ..trajectory.path import Path
from ..trajectory.sortie import most_items

# Kept free at a shared height: a part of the battery, between these seconds, and mission items.
GIVING_WAY, GIVING_WAY_S, GIVING_WAY_ITEMS = 0.025, (20.0, 45.0), 6
SWERVING_S = 5.0  # at a height of its own, to go round another's pad
LITTLE = 0.02  # of a flight's time
RECALLS_TRIED = 6  # of a fixed-wing aircraft's entry poses, spread round its position


@dataclass(frozen=True, eq=False)
class Base:
    """Where a UAV's flight begins: at its start on a full battery, or in the air."""

    access: UavAccess
    aloft: bool = False
    longest_s: float = np.inf  # that the day leaves for one of its flights
    flights: float = np.inf  # that the day has room for

    @classmethod
    def of(cls, flight: FlightPath, access: UavAccess) -> "Base":
        """With the winds that a flight is routed for, and all of its battery."""
        spell = replace(flight.performance.spell, longest_s=np.inf)
        own = replace(access, performance=replace(flight.performance, spell=spell))
        return cls(own, flight.is_aloft)

    @property
    def performance(self) -> Performance:
        return self.access.performance

    @property
    def entry(self) -> Endpoint:
        return self.access.endpoints.entry if self.aloft else self.access.endpoints.out

    @property
    def home(self) -> Endpoint:
        return self.access.endpoints.home

    @property
    def vertical_s(self) -> float:
        return self.performance.vertical_s - self.aloft * self.performance.climb_s

    @cached_property
    def limits(self) -> Floats:
        """What routing may use of `most`. The rest is for keeping out of the others' way."""
        if not self.access.shares_height:
            return self.most - (SWERVING_S * self.access.has_company, 0)
        return self.most - (np.clip(GIVING_WAY * self.most[0], *GIVING_WAY_S), GIVING_WAY_ITEMS)

    @cached_property
    def most(self) -> Floats:
        """The seconds and the mission items that a flight may take."""
        performance = self.performance
        battery_s = performance.battery_s
        if self.aloft and (airborne := performance.uav.airborne):
            battery_s = performance.first_battery_s - airborne.early_s
        return np.array([min(battery_s, self.longest_s), performance.max_items or np.inf])

    def taken_by(self, flight: FlightPath) -> Floats:
        """The same that it does take."""
        surveys = sum(flight.survey[first] for first, _ in runs(flight.survey))
        items = most_items(len(flight.points), self.performance.items_per_waypoint, surveys)
        is_inner = ~(flight.survey[:-1] | flight.survey[1:])
        items += int(np.count_nonzero(np.diff(flight.heights_m) * is_inner))
        seconds = flight.flying_s + self.vertical_s
        return np.array([seconds, items])

    def way_out(self, line: Points) -> Points | None:
        return self.access.vehicle.route_from(self.entry, entry_of(line))

    def way_home(self, line: Points) -> Points | None:
        return self.access.vehicle.route_to(exit_of(line), self.home)

    def flight(self, path: Path, way_out: Points, way_home: Points) -> FlightPath:
        return self.landed(path.between(way_out, way_home).tidy())

    def landed(self, whole: Path) -> FlightPath:
        """With its way down."""
        vehicle, way_home = self.access.vehicle, whole.way_home()
        circuit = vehicle.circuit(way_home) if len(way_home) > 1 else None
        return FlightPath(whole.points, whole.survey, self.performance, self.aloft, circuit)

    def fits(self, flight: FlightPath) -> bool:
        return bool((self.taken_by(flight) <= self.limits).all())

    def in_one_flight(self, paths: list[Path]) -> FlightPath | None:
        """The quickest of some paths as it is, if that fits."""
        flights = [
            self.flight(path, way_out, way_home)
            for path in paths
            if self.performance.duration_s(path.points) < self.limits[0]
            and (way_out := self.way_out(path.points)) is not None
            and (way_home := self.way_home(path.points)) is not None
        ]
        return min(filter(self.fits, flights), key=lambda f: self.taken_by(f)[0], default=None)

    def cut_short(self, flight: FlightPath) -> FlightPath | None:
        """With as much of its survey as fits. None if nothing does."""
        corners_m, vehicle = stations(flight.points), self.access.vehicle
        cuts_m = [
            corners_m[first] + pause_m
            for first, last in runs(flight.survey)
            if flight.survey[first]
            for pause_m in np.unique(
                vehicle.pauses_m(flight.points[first : last + 1], vehicle.swath_m)
            )
            if pause_m > vehicle.swath_m / 2
        ]

        def until(cut_m: float) -> FlightPath | None:
            path = flight.stretch(0, cut_m)
            if (way_home := self.way_home(path.points)) is None:
                return None
            cut = self.flight(path, path.points[:1], way_home)
            return replace(cut, not_before_s=flight.not_before_s) if self.fits(cut) else None

        fitting = bisect_left(cuts_m, True, key=lambda cut_m: not until(cut_m))
        return next(filter(None, map(until, reversed(cuts_m[:fitting]))), None)

    def far_first(self, flight: FlightPath) -> FlightPath:
        """A round trip backwards, if it then ends nearer home and the wind makes that cheap."""
        vehicle = self.access.vehicle
        if self.aloft or not (self.performance.uav.endurance_min and vehicle.is_reversible):
            return flight
        surveyed = flight.surveyed_part().points
        points = points_at(surveyed, np.linspace(0, stations(surveyed)[-1], 30))
        early_m, late_m = norms(points - flight.points[0]).reshape(2, -1).mean(axis=1)
        if late_m <= early_m:
            return flight
        backwards = self.landed(flight.reversed())
        most_s = min((1 + LITTLE) * self.taken_by(flight)[0], self.limits[0])
        return backwards if self.taken_by(backwards)[0] <= most_s else flight

    @cached_property
    def recall(self) -> FlightPath:
        """From the air straight home."""
        vehicle, entry_poses, uav = (
            self.access.vehicle,
            self.entry.entry_poses,
            self.performance.uav,
        )
        routes = [
            np.vstack([entry_pose.line[:-1], onward])
            for entry_pose in entry_poses[:: len(entry_poses) // RECALLS_TRIED + 1]
            if (onward := vehicle.route_to(entry_pose.pose, self.home)) is not None
        ]
        if not routes:
            from ..access.turns.turning_areas import no_room  # slow to load, and for wings alone

            raise no_room(self.performance, "on the way home")
        route = min(routes, key=length)
        needed_min = (self.performance.duration_s(route) + self.vertical_s) / 60
        left_min = uav.airborne.remaining_min if uav.airborne else None
        if left_min is not None and needed_min > left_min:
            raise BatteryError(
                uav,
                f"coming home takes {needed_min:.1f} min, and its battery lasts {left_min:.1f}.",
            )
        return self.landed(Path.join([(route, False)]).tidy())


def bases_of(access: UavAccess, flights_s: list[float] | None) -> list[Base]:
    """On the ground: one for its full batteries, and one for a last flight that must be shorter."""
    if flights_s is None:
        return [Base(access)]
    return [Base(access, False, each_s, count) for each_s, count in Counter(flights_s).items()]
