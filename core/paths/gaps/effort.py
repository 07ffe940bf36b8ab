"""What a copter's legs, turns and waypoints cost. In still air, by the model that times sorties."""

import numpy as np

from ...fleet.performance import Performance
from ...geometry.arrays import Floats, Points
from ...geometry.lines import norms

WAYPOINT_OF_SWATH = 0.8  # beyond its time, since missions hold only so many


def flown(legs: Points, performance: Performance) -> tuple[Points, Floats]:
    """The velocities and the times of legs that are given as vectors."""
    lengths_m = norms(legs := legs + 1e-9)
    times_s = lengths_m / performance.top_speeds_ms(lengths_m)
    return legs / times_s[..., None], times_s


def turns_s(before: Points, after: Points, performance: Performance) -> Floats:
    """Between legs that are given as velocities."""
    one_ms, other_ms = norms(before), norms(after)
    along = before[..., 0] * after[..., 0] + before[..., 1] * after[..., 1]
    return np.asarray(performance.turn_s(along / (one_ms * other_ms), (one_ms + other_ms) / 2))


def durations_s(lines: Points, performance: Performance) -> Floats:
    """Of many lines with the same number of points."""
    velocities, legs_s = flown(np.diff(lines, axis=-2), performance)
    lost_s = turns_s(velocities[..., :-1, :], velocities[..., 1:, :], performance)
    return np.asarray(legs_s.sum(axis=-1) + lost_s.sum(axis=-1))
