"""From a spot in a picture to a place on the water, and how far off that may be."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from ..errors import InputError
from ..geometry.arrays import Floats, Points

LEAST_DIP_DEG = 5.0  # nearer the horizon, a degree's error is a fifth of the distance
# Standard deviations: of what an aircraft notes, and of what has to be assumed in its place.
POSITION_M, BAROMETER_M, SATELLITES_M = 2.0, 2.0, 15.0
GIMBAL_DEG, STATED_DEG, COMPASS_DEG, COURSE_DEG = 1.0, 5.0, 3.0, 15.0
LONGEST_STEP_S, SLOWEST_MS = 5.0, 2.0  # between two fixes; and of a course that tells a heading
LENS = 0.03  # of the view's width: focal lengths are rounded, and lenses distort


@dataclass(frozen=True)
class Pose:
    """Of a camera over flat water, with the standard deviation of each figure."""

    height_m: float
    pitch_deg: float
    bearing_deg: float  # clockwise from north. NaN if nothing tells it
    half_view: tuple[float, float] = (0.0, 0.0)  # the tangents of half its angles, across and along
    height_error_m: float = BAROMETER_M
    pitch_error_deg: float = GIMBAL_DEG
    bearing_error_deg: float = COMPASS_DEG
    position_error_m: float = POSITION_M


@dataclass(frozen=True, eq=False)
class Footage:
    """Where a camera was during a video. NaN is what its log does not tell."""

    times_s: Floats
    points: Points
    heights_m: Floats
    pitches_deg: Floats
    yaws_deg: Floats

    def at(self, time_s: float, slip_s: float) -> tuple[Points, Pose]:
        """Its place and its pose, without a view. `slip_s` is how far off the time may be."""
        times_s = self.times_s
        after = int(np.clip(times_s.searchsorted(time_s), 1, len(times_s) - 1))
        pair = slice(after - 1, after + 1)
        step_s, nearest = float(np.ptp(times_s[pair])), int(np.abs(times_s - time_s).argmin())
        if not times_s[0] - 1 <= time_s <= times_s[-1] + 1 or step_s > LONGEST_STEP_S:
            raise InputError(
                "The log has no position at that moment. Check VIDEO_TIME and, for an autopilot's "
                "log, VIDEO_START with its time zone."
            )
        place = np.array([np.interp(time_s, times_s, axis) for axis in self.points.T])
        east_ms, north_ms = np.diff(self.points[pair], axis=0)[0] / max(step_s, 1e-3)
        speed_ms = math.hypot(east_ms, north_ms)
        pose = Pose(
            float(np.interp(time_s, times_s, self.heights_m)),
            float(self.pitches_deg[nearest]),
            float(self.yaws_deg[nearest]),
            position_error_m=math.hypot(POSITION_M, speed_ms * slip_s),
        )
        if math.isnan(pose.bearing_deg) and speed_ms > SLOWEST_MS:
            course_deg = math.degrees(math.atan2(east_ms, north_ms))
            pose = replace(pose, bearing_deg=course_deg, bearing_error_deg=COURSE_DEG)
        return place, pose


def locate(pose: Pose, across: float, down: float) -> tuple[Points, float]:
    """Metres east and north of the camera, and a radius that holds 95% or more.

    `across` and `down` are parts of the picture, from its upper left corner. Without a bearing,
    the place is that of the camera, and the radius reaches the spot.
    """
    spot = 2 * across - 1, 2 * down - 1
    place = _on_the_water(pose, *spot)
    others = (
        _on_the_water(replace(pose, height_m=pose.height_m + pose.height_error_m), *spot),
        _on_the_water(replace(pose, pitch_deg=pose.pitch_deg - pose.pitch_error_deg), *spot),
        _on_the_water(pose, spot[0] * (1 - LENS), spot[1] * (1 - LENS)),
    )
    errors_m = [pose.position_error_m * 2**0.5, *(math.dist(place, each) for each in others)]
    errors_m.append(pose.height_m * math.radians(GIMBAL_DEG))  # its roll
    away_m = math.hypot(*place)
    if math.isnan(pose.bearing_deg):
        return np.zeros(2), away_m + 2 * math.hypot(*errors_m)
    return place, 2 * math.hypot(*errors_m, away_m * math.radians(pose.bearing_error_deg))


def _on_the_water(pose: Pose, right: float, down: float) -> Points:
    if not pose.height_m > 0:
        raise InputError(
            f"The camera is {pose.height_m:.0f} m above the water. Check ELEVATION, which is the "
            "height of its start above that."
        )
    turn = Rotation.from_euler(
        "ZY", (np.nan_to_num(pose.bearing_deg), pose.pitch_deg), degrees=True
    )
    north, east, sinking = turn.apply((1, right * pose.half_view[0], down * pose.half_view[1]))
    if sinking < math.hypot(north, east) * math.tan(math.radians(LEAST_DIP_DEG)):
        raise InputError(
            f"That spot is less than {LEAST_DIP_DEG:g}° below the horizon, so its distance cannot "
            "be told. Choose a picture that looks more steeply down at it."
        )
    return np.array([east, north]) * pose.height_m / sinking
