"""How long flying takes: legs in the wind, turns, climbs, and what a battery allows."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from ..geometry.arrays import Floats, Points
from ..geometry.lines import cross, norms, turns, unit
from ..options import GLIDE_SLOPE_DEG, Options
from .errors import UavError
from .uav import Uav

Turns = TypeVar("Turns", float, Floats)

# ArduCopter's defaults.
ACCELERATION_MS2 = 2.5
CLIMB_MS = 2.5
DESCENT_MS = 1.5

WAYPOINT_S = 1.0  # a copter slows at every waypoint, however slight the turn

HEADWAY_MS = 1.0  # with less speed than this into the wind, a UAV does not come home
WORKING_RANGE = 0.9  # of the farthest return trip; beyond it a sortie has no time left to survey


@dataclass(frozen=True)
class Performance:
    """A UAV in the wind of a plan, and with its reserve."""

    uav: Uav
    options: Options

    def __post_init__(self) -> None:
        wind_ms, speed_ms = self.options.wind_speed_ms, self.uav.speed_ms
        if wind_ms and speed_ms - wind_ms < HEADWAY_MS:
            raise UavError(
                self.uav,
                f"at {speed_ms:g} m/s it cannot fly against a wind of "
                f"{wind_ms:g} m/s. Raise speed_ms to at least {wind_ms + HEADWAY_MS:g}, "
                "or leave this UAV out.",
            )
        if self.battery_s <= self.vertical_s:
            raise UavError(
                self.uav,
                f"after the reserve, a battery lasts {self.battery_s:.0f} s, "
                f"and climbing and landing take {self.vertical_s:.0f} s. "
                "Check that endurance_min is in minutes, or lower the reserve.",
            )

    @cached_property
    def wind_ms(self) -> Points:
        """The air's velocity, east and north."""
        return -self.options.wind_speed_ms * unit(np.radians(90 - self.options.wind_from_deg))

    @property
    def downwind_ms(self) -> float:
        """A copter's autopilot holds its speed over the ground, so a tailwind gains it nothing."""
        return self.uav.speed_ms + self.uav.aircraft.has_wings * self.options.wind_speed_ms

    @property
    def turn_radius_m(self) -> float:
        """Over the ground, where it is widest: downwind, at the same angle of bank."""
        return self.uav.turn_radius_m * (self.downwind_ms / self.uav.speed_ms) ** 2

    @cached_property
    def reversal_s(self) -> float:
        """What a copter loses by stopping and going back. A fixed wing turns at full speed."""
        return 0.0 if self.uav.turn_radius_m else self.uav.speed_ms / ACCELERATION_MS2

    @property
    def waypoint_s(self) -> float:
        return 0.0 if self.uav.turn_radius_m else WAYPOINT_S

    @property
    def reversal_m(self) -> float:
        return self.turn_m(-1.0)

    @property
    def waypoint_m(self) -> float:
        return self.waypoint_s * self.uav.speed_ms

    @property
    def slope_m(self) -> float:
        """The distance that a plane needs to climb to its height, or to glide down from it."""
        rise_m = (self.uav.altitude_m - self.uav.elevation_m) * (not self.uav.aircraft.hovers)
        glide = 1 / np.tan(np.radians(GLIDE_SLOPE_DEG))
        return rise_m * max(glide, (self.uav.speed_ms + self.options.wind_speed_ms) / CLIMB_MS)

    @property
    def climb_s(self) -> float:
        return self.height_change_s(self.uav.elevation_m, self.uav.altitude_m)

    @property
    def vertical_s(self) -> float:
        """Take-off and landing together."""
        return self.climb_s + self.height_change_s(self.uav.altitude_m, self.uav.elevation_m)

    @property
    def battery_s(self) -> float:
        """The flying time of a full battery, without the reserve."""
        return 60 * (self.uav.endurance_min or np.inf) * (1 - self.options.reserve_pct / 100)

    @property
    def first_battery_s(self) -> float:
        """As `battery_s`, for a UAV that may be in the air already. Its reserve is not smaller."""
        airborne = self.uav.airborne
        if airborne is None or airborne.remaining_min is None:
            return self.battery_s
        full_min = self.uav.endurance_min or airborne.remaining_min
        return 60 * (airborne.remaining_min - full_min * self.options.reserve_pct / 100)

    @property
    def return_trip_s_per_m(self) -> float:
        """To go a metre farther and come back, along the wind, which is the slowest way."""
        return 1 / self.downwind_ms + 1 / (self.uav.speed_ms - self.options.wind_speed_ms)

    @property
    def reach_m(self) -> float:
        """How far from its start it can work on one battery."""
        return WORKING_RANGE * (self.battery_s - self.vertical_s) / self.return_trip_s_per_m

    def leg_times_s(self, legs: Points) -> Floats:
        """For legs given as vectors, by the wind triangle."""
        length_m = norms(legs)
        course = legs / np.maximum(length_m, 1e-12)[..., None]
        along_ms, across_ms = course @ self.wind_ms, cross(course, self.wind_ms)
        ground_ms = along_ms + np.sqrt(self.uav.speed_ms**2 - across_ms**2)
        return np.asarray(length_m / np.minimum(ground_ms, self.downwind_ms))

    def turn_s(self, cosine: Turns) -> Turns:
        """What turns with these cosines lose: sin²(φ/2) of a reversal. A waypoint's is extra."""
        return self.reversal_s * (1 - cosine) / 2

    def turn_m(self, cosine: Turns) -> Turns:
        """The same as metres of straight flight, in which paths are compared."""
        return self.uav.speed_ms * self.turn_s(cosine)

    def times_s(self, line: Points) -> Floats:
        """When each point is passed."""
        lost_s = np.zeros(len(line))
        lost_s[1:-1] = self.waypoint_s + self.turn_s(np.cos(turns(line)))
        taken_s = self.leg_times_s(np.diff(line, axis=0)) + (lost_s[:-1] + lost_s[1:]) / 2
        return np.concatenate([[0.0], np.cumsum(taken_s)])

    def duration_s(self, line: Points) -> float:
        return float(self.times_s(line)[-1])

    def height_change_s(self, from_m: float, to_m: float) -> float:
        """On the spot, up or down. A plane takes no time of its own: it does so along the way."""
        if not self.uav.aircraft.hovers:
            return 0.0
        return (to_m - from_m) / CLIMB_MS if to_m >= from_m else (from_m - to_m) / DESCENT_MS
