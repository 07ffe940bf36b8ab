"""An autopilot's positions, from its telemetry or from its own log."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import nan
from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Floats
from .camera import CameraLog

STEP_S = 0.2  # between the fixes that are kept: a log may have fifty a second


class Fix(NamedTuple):
    time_s: float  # Unix time
    longitude: float
    latitude: float
    above_sea_m: float
    above_home_m: float
    pitch_deg: float = nan
    filming: float = nan
    pictures: float = nan


def camera_of(flight: Sequence[Fix] | Floats) -> CameraLog:
    return CameraLog(*np.asarray(flight)[:, -3:].T)


@dataclass
class OnboardLog:
    """Rows that each begin with the seconds since the autopilot started."""

    positions: list[Sequence[float]] = field(default_factory=list)  # as a `Fix` has them
    armings: list[Sequence[float]] = field(default_factory=list)  # 1 or 0
    pitches: list[Sequence[float]] = field(default_factory=list)
    pictures_s: list[float] | None = None  # None unless it has any, or was told to take some
    boot_s: float = 0.0  # Unix time, once the satellites have told it
    system: int = 0

    def flights(self) -> list[list[Fix]]:
        """Each from arming to disarming. A log usually begins just after the first."""
        rows = np.reshape(self.positions, (-1, 5))
        rows = rows[np.isfinite(rows[:, :3]).all(axis=1) & rows[:, 1:3].any(axis=1)]
        rows = rows[(abs(rows[:, 1:3]) <= (180, 90)).all(axis=1)]
        rows = rows[np.unique(rows[:, 0] // STEP_S, return_index=True)[1]]
        times_s, unknown = rows[:, 0], np.full(len(rows), nan)
        taken_s = self.pictures_s
        pictures = unknown if taken_s is None else np.sort(taken_s).searchsorted(times_s)
        pitches_deg = _held(self.pitches, times_s, nan)
        fixes = np.column_stack(
            [times_s + self.boot_s, rows[:, 1:], pitches_deg, unknown, pictures]
        )
        armed = _held(self.armings, times_s, float(not (self.armings and self.armings[0][1]))) > 0
        pieces = np.split(np.arange(len(rows)), np.flatnonzero(np.diff(armed)) + 1)
        return [[Fix(*row) for row in fixes[own].tolist()] for own in pieces if armed[own].any()]


def _held(changes: list[Sequence[float]], times_s: Floats, before: float) -> Floats:
    """The latest value at each time."""
    at_s, values = np.reshape(sorted(map(tuple, changes)), (-1, 2)).T
    return np.asarray(np.append(before, values)[at_s.searchsorted(times_s, "right")])
