"""Cutting a path into flights that each fit one battery and one mission."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..errors import InputError
from ..fleet.errors import BatteryError
from ..geometry.arrays import Floats, Points
from ..geometry.lines import length, norms, points_at, stations
from ..paths.path import Path
from ..paths.turns.basins import no_room
from ..paths.turns.vehicle import Vehicle
from ..progress import Progress
from ..trajectory.sortie import ITEMS_PER_SORTIE, ITEMS_PER_SURVEY_RUN
from .clock import circling_s, flying_s
from .cuts import Cuts, Routes
from .deployment import Deployment

UNSEEN_PENALTY = 1e4  # seconds of flying that a second of survey is worth: skip only if nothing can
LITTLE = 0.02  # of a flight's time
SPARE_ITEMS = ITEMS_PER_SORTIE + 2 * ITEMS_PER_SURVEY_RUN  # a cut may add a run at either end
RECALLS_TRIED = 6  # of a wing's portals, spread round its position
FEWEST_ITEMS = SPARE_ITEMS + 10


def cut_into_flights(path: Path, deployment: Deployment, progress: Progress) -> list[Path]:
    """Each from take-off to landing. What no battery reaches is left out."""
    vehicle, uav = deployment.vehicle, deployment.vehicle.performance.uav
    found = _Cutter(path, deployment, progress).flights() if len(path) else []
    if uav.airborne and not found:
        found = [_recall(deployment)]
    found = [_landed(flight.tidy(), vehicle) for flight in found]
    if uav.endurance_min and vehicle.is_reversible:
        return [_far_first(flight, vehicle) for flight in found]
    return found


def _landed(flight: Path, vehicle: Vehicle) -> Path:
    way_home = flight.way_home()
    return replace(flight, circuit=vehicle.circuit(way_home)) if len(way_home) > 1 else flight


def _recall(deployment: Deployment) -> Path:
    """From where it is straight home."""
    vehicle, portals = deployment.vehicle, deployment.terminals.entry.portals
    performance, airborne = vehicle.performance, vehicle.performance.uav.airborne
    routes = [
        np.vstack([portal.line[:-1], onward])
        for portal in portals[:: len(portals) // RECALLS_TRIED + 1]
        if (onward := vehicle.route_to(portal.pose, deployment.terminals.home)) is not None
    ]
    if not routes:
        raise no_room(performance, "on the way home")
    route = min(routes, key=length)
    needed_min = (performance.duration_s(route) + performance.vertical_s - performance.climb_s) / 60
    if airborne and airborne.remaining_min is not None and needed_min > airborne.remaining_min:
        raise BatteryError(
            performance.uav,
            f"coming home takes {needed_min:.1f} min, and its battery lasts "
            f"{airborne.remaining_min:.1f}.",
        )
    return Path.join([(route, False)])


def _far_first(flight: Path, vehicle: Vehicle) -> Path:
    """Fly a round trip backwards if it then ends nearer home, and the wind makes that cheap."""
    if not np.array_equal(flight.points[0], flight.points[-1]) or not flight.survey.any():
        return flight
    surveyed = flight.surveyed_part().points
    points = points_at(surveyed, np.linspace(0, stations(surveyed)[-1], 30))
    early_m, late_m = norms(points - flight.points[0]).reshape(2, -1).mean(axis=1)
    if late_m <= early_m:
        return flight
    performance, backwards = vehicle.performance, _landed(flight.reversed(), vehicle)
    battery_s = min(performance.battery_s, performance.first_battery_s) - performance.vertical_s
    most_s = min((1 + LITTLE) * flying_s(flight, performance), battery_s)
    return backwards if flying_s(backwards, performance) <= most_s else flight


@dataclass(frozen=True, eq=False)
class _Departure:
    """A way to begin a flight: on a full battery from home, or from the air."""

    routes: Routes
    battery_s: float
    vertical_s: float


@dataclass(frozen=True, eq=False)
class _Flight:
    departure: _Departure
    first: int
    last: int


class _Cutter:
    def __init__(self, path: Path, deployment: Deployment, progress: Progress) -> None:
        vehicle, performance = deployment.vehicle, deployment.vehicle.performance
        self._uav, self._options = uav, options = performance.uav, performance.options
        if 0 < options.max_items < FEWEST_ITEMS:
            raise InputError(
                f"A limit of {options.max_items} mission items leaves no room for waypoints. "
                f"Raise it to {FEWEST_ITEMS} or more."
            )
        self._path, self._deployment, self._progress = path, deployment, progress
        self._performance, self._cuts = performance, (cuts := Cuts.of(path, vehicle))
        terminals = deployment.terminals
        out, on = (
            Routes(cuts, cuts.points - place, partial(vehicle.route_from, terminal), performance)
            for place, terminal in ((uav.start, terminals.out), (uav.position, terminals.entry))
        )
        home = partial(vehicle.route_to, exit=terminals.home)
        self._home = Routes(cuts, uav.start - cuts.points, home, performance, self._landing_s)
        self._from_home = _Departure(out, performance.battery_s, performance.vertical_s)
        descent_s = performance.vertical_s - performance.climb_s
        self._from_air = _Departure(on, performance.first_battery_s, descent_s)

    def flights(self) -> list[Path]:
        guessed = True
        while guessed:
            chosen, guessed = self._cheapest(), False
            for flight in chosen:
                guessed |= flight.departure.routes.look_up(flight.first)
                guessed |= self._home.look_up(flight.last)
        found = [
            self._path.stretch(*self._cuts.along_m[[flight.first, flight.last]]).between(
                flight.departure.routes.lines[flight.first], self._home.lines[flight.last]
            )
            for flight in chosen
        ]
        if self._uav.airborne and chosen and chosen[0].departure is self._from_home:
            found.insert(0, _recall(self._deployment))
        return found

    def _landing_s(self, way_home: Points) -> float:
        return circling_s(self._deployment.vehicle.circuit(way_home), way_home, self._performance)

    def _cheapest(self) -> list[_Flight]:
        """The flights that land soonest: Beasley's split, by dynamic programming over the cuts."""
        uav, skipped_s = self._uav, UNSEEN_PENALTY * self._cuts.surveyed_s
        change_s = 60 * self._options.battery_change_min
        best_s: Floats = np.zeros(len(skipped_s))
        departures = [(self._from_home, best_s)]
        if uav.airborne:  # unless it goes on from where it is, it must land first
            departures.append((self._from_air, skipped_s))
            best_s[0] = self._performance.duration_s(np.array([uav.position, uav.start])) + change_s
        ending: dict[int, _Flight] = {}
        for last in range(1, len(best_s)):
            self._progress.check()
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
        cuts, out, home = self._cuts, departure.routes, self._home
        low = min(
            int(np.searchsorted(cuts.flown_s, cuts.flown_s[last] - departure.battery_s)), last
        )
        flown_s = out.seconds[low:last] + cuts.flown_s[last] - cuts.flown_s[low:last]
        flown_s += home.seconds[last] + departure.vertical_s
        items = out.items[low:last] + cuts.items[last] - cuts.items[low:last] + home.items[last]
        fits = items + SPARE_ITEMS <= (self._options.max_items or np.inf)
        return low, np.where(fits & (flown_s <= departure.battery_s), flown_s, np.inf)
