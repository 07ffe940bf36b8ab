"""The places where a track may be left for home, and the ways between them and a base."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Points
from ..geometry.dubins import Pose
from ..lines import headings, points_at, runs, stations
from ..paths.job import Job
from ..paths.track import Track
from ..sortie import ITEMS_PER_SURVEY_RUN
from .pace import Pace

CUTS_PER_FLIGHT = 40
SHORTEST_BATTERY_S = 60.0  # an emptier one does not call for closer cuts


@dataclass(frozen=True, eq=False)
class Cuts:
    """Times and counts run on from the track's beginning."""

    along_m: Floats
    points: Points
    headings: Floats
    flown_s: Floats
    surveyed_s: Floats
    items: Floats

    @classmethod
    def of(cls, track: Track, job: Job) -> "Cuts":
        corners_m, times_s = stations(track.points), job.pace.times_s(track.points)
        switches = np.array([first for first, _ in runs(track.survey)] + [len(track)])
        corners = np.arange(len(corners_m))
        items = corners + ITEMS_PER_SURVEY_RUN * (np.searchsorted(switches, corners, "right") // 2)
        battery_s = min(job.pace.battery_s, max(job.pace.first_battery_s, SHORTEST_BATTERY_S))
        flights = max(times_s[-1] / battery_s, items[-1] / (job.options.max_items or np.inf))
        along_m = corners_m[[0, -1]]
        if flights:
            pauses_m = job.pilot.pauses_m(track.points, corners_m[-1] / flights / CUTS_PER_FLIGHT)
            inner_m = np.unique(np.concatenate([pauses_m, corners_m[switches]]))
            along_m = np.insert(along_m, 1, inner_m[1:-1][np.diff(inner_m)[1:] > 1])
        legs = np.clip(np.searchsorted(corners_m, along_m + 1e-6) - 1, 0, len(track) - 1)
        surveyed_s = np.append(0, np.cumsum(np.diff(times_s) * track.survey))
        return cls(
            along_m,
            points_at(track.points, along_m),
            headings(track.points)[legs],
            *(np.interp(along_m, corners_m, values) for values in (times_s, surveyed_s, items)),
        )


class Ways:
    """Between a base and each cut. They are guessed as straight legs until one is looked up."""

    def __init__(
        self,
        cuts: Cuts,
        legs: Points,
        find: Callable[[Pose], Points | None],
        pace: Pace,
        landing_s: Callable[[Points], float] = lambda way: 0.0,
    ) -> None:
        self.seconds = pace.leg_times_s(legs)
        self.items = np.ones(len(legs))
        self.lines: dict[int, Points] = {}
        self._cuts, self._find, self._pace, self._landing_s = cuts, find, pace, landing_s

    def look_up(self, cut: int) -> bool:
        """Replace a guess by the real way. Says whether there was a guess to replace."""
        if cut in self.lines:
            return False
        line = self._find(Pose.at(self._cuts.points[cut], self._cuts.headings[cut]))
        if line is None:
            self.seconds[cut] = np.inf
        else:
            # The turn onto the track, or off it, is allowed for generously.
            turn_s = 1.5 * self._pace.reversal_s + 2 * self._pace.waypoint_s
            self.seconds[cut] = self._pace.duration_s(line) + turn_s + self._landing_s(line)
            self.items[cut], self.lines[cut] = len(line), line
        return True
