"""From recorded positions to sorties whose survey lines are only what the camera could see."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Mask, Points
from ..checks.coverage import FIX_STEP_S, height_share
from ..fleet import Uav
from ..lines import leg_lengths, norms, runs, stations
from ..sortie import DRAWN, RECORDED, SURVEY, TRANSIT, Line, Sortie

FASTEST_MS = 100.0  # a leg faster than this is a false fix
CLOCK_STEP_S = 1.0  # logs often keep whole seconds only
GROUND_M = 3.0  # a height this close to the start's is the ground
HOME_M = 100.0  # farther from the start, its height may be that of a flight
STILL_M, STILL_S = 5.0, 5.0  # a receiver at rest wanders less than this, for this long


def are_fixes(times_s: Floats) -> bool:
    """Whether points follow each other as a receiver's fixes do, and not as waypoints."""
    return len(times_s) > 2 and bool(np.median(np.diff(times_s)) <= FIX_STEP_S)


@dataclass(frozen=True, eq=False)
class Recording:
    """One UAV's positions in the order flown. NaN is a height that was not recorded."""

    uav: Uav
    points: Points
    heights_m: Floats  # above the sea
    surveying: Mask
    times_s: Floats | None  # a plain line has none
    source: str  # where the user finds it

    def holes(self, max_silence_s: float) -> Mask:
        """The legs on which nobody knows where the UAV was."""
        if self.times_s is None:
            return np.zeros(len(self.points) - 1, bool)
        silence_s = np.diff(self.times_s)
        too_fast = leg_lengths(self.points) > FASTEST_MS * (silence_s + CLOCK_STEP_S)
        return (silence_s > max_silence_s) | too_fast

    def grounded(self) -> Mask:
        """The legs that are no flight: at sea level, or at the start and its height."""
        at_home = norms(self.points - self.uav.start) < HOME_M
        landed = self._low() & (at_home | (self._filled_heights() < GROUND_M))
        return np.asarray(landed[:-1] & landed[1:])

    def sorties(self, max_silence_s: float) -> list[Sortie]:
        """One sortie for each time in the air. Holes and standstills are blind transits."""
        uav = self.uav
        times_s = stations(self.points) / uav.speed_ms if self.times_s is None else self.times_s
        clock = DRAWN if self.times_s is None else RECORDED
        if self.times_s is not None or are_fixes(times_s):
            uav = replace(uav, turn_radius_m=0.0)  # its turns are in the points already
        heights_m = self._filled_heights()
        share = height_share(np.minimum(heights_m[:-1], heights_m[1:]), uav)
        sees = self.surveying & ~self._low() & ~self._still()
        sees = sees[:-1] & sees[1:] & ~self.holes(max_silence_s) & (share > 0)
        state = np.where(sees, share, 0)

        def line(first: int, last: int) -> Line:
            fixes = slice(first, last + 1)
            kind = SURVEY if sees[first] else TRANSIT
            altitude_m, points = share[first] * uav.altitude_m, self.points[fixes]
            return Line(points, kind, altitude_m, times_s[fixes], self.source, heights_m[fixes])

        sorties: list[Sortie] = []
        aloft = ~self.grounded()
        for up, down in runs(aloft):
            if aloft[up]:
                lines = tuple(line(up + first, up + last) for first, last in runs(state[up:down]))
                number = len(sorties) + 1
                sorties.append(Sortie(uav, number, lines, times_s[up], times_s[down], clock=clock))
        return sorties

    def _filled_heights(self) -> Floats:
        known = np.flatnonzero(np.isfinite(self.heights_m))
        if not len(known):
            return np.full(len(self.points), self.uav.altitude_m)
        return np.interp(np.arange(len(self.points)), known, self.heights_m[known])

    def _low(self) -> Mask:
        """The points that may be on the ground."""
        heights_m, uav = self._filled_heights(), self.uav
        level = (heights_m < GROUND_M) | (np.abs(heights_m - uav.elevation_m) < GROUND_M)
        return np.asarray(level & (heights_m < uav.altitude_m - GROUND_M))

    def _still(self) -> Mask:
        """Without heights, standing still is the only sign of the ground."""
        if self.times_s is None:
            return np.zeros(len(self.points), bool)
        moved_m = [
            norms(self.points - np.column_stack(
                [np.interp(self.times_s + shift_s, self.times_s, axis) for axis in self.points.T]
            ))
            for shift_s in (-STILL_S, STILL_S)
        ]  # fmt: skip
        return np.asarray(np.maximum(*moved_m) < STILL_M)
