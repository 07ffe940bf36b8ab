"""The places where a path may be left for home, and the routes between them and a base."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..fleet.performance import Performance
from ..geometry.arrays import Floats, Points
from ..geometry.dubins import Pose
from ..geometry.lines import headings, points_at, runs, stations
from ..paths.path import Path
from ..paths.turns.vehicle import Vehicle
from ..trajectory.sortie import ITEMS_PER_SURVEY_RUN

CUTS_PER_FLIGHT = 40  # so a flight wastes at most a fortieth of its battery
# A cut adds a turn, and shortens a leg, which a copter then flies more slowly.
SPLICE_REVERSALS = 2.0
SHORTEST_BATTERY_S = 60.0  # an emptier one does not call for closer cuts


@dataclass(frozen=True, eq=False)
class Cuts:
    """Times and counts run on from the path's beginning."""

    along_m: Floats
    points: Points
    headings: Floats
    flown_s: Floats
    surveyed_s: Floats
    items: Floats

    @classmethod
    def of(cls, path: Path, vehicle: Vehicle) -> "Cuts":
        performance = vehicle.performance
        corners_m, times_s = stations(path.points), performance.times_s(path.points)
        switches = np.array([first for first, _ in runs(path.survey)] + [len(path)])
        corners = np.arange(len(corners_m))
        items = performance.items_per_waypoint * corners + ITEMS_PER_SURVEY_RUN * (
            np.searchsorted(switches, corners, "right") // 2
        )
        battery_s = min(performance.battery_s, max(performance.first_battery_s, SHORTEST_BATTERY_S))
        flights = max(
            times_s[-1] / battery_s, items[-1] / (performance.options.max_items or np.inf)
        )
        along_m = corners_m[[0, -1]]
        if flights:
            pauses_m = vehicle.pauses_m(path.points, corners_m[-1] / flights / CUTS_PER_FLIGHT)
            inner_m = np.unique(np.concatenate([pauses_m, corners_m[switches]]))
            along_m = np.insert(along_m, 1, inner_m[1:-1][np.diff(inner_m)[1:] > 1])
        legs = np.clip(np.searchsorted(corners_m, along_m + 1e-6) - 1, 0, len(path) - 1)
        surveyed_s = np.append(0, np.cumsum(np.diff(times_s) * path.survey))
        return cls(
            along_m,
            points_at(path.points, along_m),
            headings(path.points)[legs],
            *(np.interp(along_m, corners_m, values) for values in (times_s, surveyed_s, items)),
        )


class Routes:
    """Between a base and each cut. They are guessed as straight legs until one is looked up."""

    def __init__(
        self,
        cuts: Cuts,
        legs: Points,
        find: Callable[[Pose], Points | None],
        performance: Performance,
        landing_s: Callable[[Points], float] = lambda route: 0.0,
    ) -> None:
        self.seconds = performance.leg_times_s(legs)
        self.items = np.ones(len(legs))
        self.lines: dict[int, Points] = {}
        self._cuts, self._find = cuts, find
        self._performance, self._landing_s = performance, landing_s

    def look_up(self, cut: int) -> bool:
        """Replace a guess by the real route. Says whether there was a guess to replace."""
        if cut in self.lines:
            return False
        line = self._find(Pose.at(self._cuts.points[cut], self._cuts.headings[cut]))
        if line is None:
            self.seconds[cut] = np.inf
        else:
            turn_s = SPLICE_REVERSALS * self._performance.turn_s(-1.0)
            self.seconds[cut] = self._performance.duration_s(line) + turn_s + self._landing_s(line)
            self.items[cut] = len(line) * self._performance.items_per_waypoint
            self.lines[cut] = line
        return True
