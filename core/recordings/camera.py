"""What a record tells of its camera: where it pointed, and whether it was on."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from ..fleet.pictures import picture_length_m
from ..fleet.uav import Uav
from ..geometry.arrays import Floats, Mask, Points
from ..geometry.lines import stations
from .photos import is_askew


class CameraLog(NamedTuple):
    """At each fix. NaN is what is not recorded, and is taken to be as planned."""

    pitches_deg: Floats
    filming: Floats  # 1 or 0
    pictures: Floats  # taken so far

    def at(self, fixes: list[int] | slice | Mask) -> "CameraLog":
        return CameraLog(*(column[fixes] for column in self))

    def looks_away(self, uav: Uav) -> Mask:
        """For each leg."""
        away = is_askew(uav.sensor, self.pitches_deg)
        return np.asarray(away[:-1] | away[1:])

    def is_off(self, uav: Uav, points: Points, altitudes_m: Floats) -> Mask:
        """For each leg: it neither films, nor lies between two pictures that meet."""
        counts_pictures = np.isfinite(self.pictures).any()
        filming = np.nan_to_num(self.filming, nan=not counts_pictures) > 0
        is_on = filming[:-1] & filming[1:]
        taken = np.diff(np.nan_to_num(self.pictures), prepend=0)
        shots = np.flatnonzero(taken > 0)
        # A radio loses some reports, and then the count goes up by more than one.
        apart_m = np.diff(stations(points)[shots]) / taken[shots[1:]]
        shares = np.clip((altitudes_m[shots] - uav.surface_m) / uav.height_m, 0, 1)
        meet = apart_m <= picture_length_m(uav.sensor) * np.minimum(shares[:-1], shares[1:])
        if len(meet):
            is_on[shots[0] : shots[-1]] |= np.repeat(meet, np.diff(shots))
        return ~is_on

    def sees(self, uav: Uav, points: Points, altitudes_m: Floats) -> Mask:
        return ~self.looks_away(uav) & ~self.is_off(uav, points, altitudes_m)


def pitches_deg(quaternions: Floats) -> Floats:
    """Of a gimbal's attitudes, as rows of w, x, y and z. NaN where one is no attitude."""
    found = np.full(len(quaternions), np.nan)
    if (is_sound := abs(np.linalg.norm(quaternions, axis=1) - 1) < 0.1).any():
        down = Rotation.from_quat(np.roll(quaternions[is_sound], -1, axis=1)).apply((1, 0, 0))[:, 2]
        found[is_sound] = -np.degrees(np.arcsin(down.clip(-1, 1)))
    return found
