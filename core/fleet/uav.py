"""A UAV: an aircraft, a sensor and a launch state, with a name and a share of the water."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TypeAlias, TypeVar

import numpy as np

from ..environment.environment import towards
from ..geometry.arrays import Floats, Points
from ..geometry.lines import cross, norms
from .aircraft import Aircraft
from .camera import Camera
from .catalogue import THERMAL
from .sensor import Sensor

OFF_COURSE_M = 200.0  # by which a real boat may be off its planned line


@dataclass(frozen=True)
class Airborne:
    """Where a UAV is, and what is left of its battery, when a replan begins."""

    position: tuple[float, float]
    remaining_min: float | None = None
    heading_deg: float | None = None  # clockwise from north. A fixed-wing aircraft flies on so
    early_s: float = 0.0  # it is to be home this long before it must, to land in turn
    altitude_m: float | None = None  # of a copter that is not at the height of its survey


@dataclass(frozen=True)
class LaunchState:
    """`start` is also where it lands. Its heights are above the sea, and None if nobody knows."""

    start: tuple[float, float]
    elevation_m: float | None = None  # of the start
    airborne: Airborne | None = None
    water_m: float | None = None  # of the water that it surveys, which may be a lake

    @property
    def position(self) -> tuple[float, float]:
        """Where its first sortie begins."""
        return self.airborne.position if self.airborne else self.start


Part = TypeVar("Part", Aircraft, Sensor, LaunchState)


@dataclass(frozen=True)
class Uav:
    """One row of a fleet, with the fields of its three parts side by side, as a layer has them.

    >>> Uav("Tern", (50, 50), swath_m=60, vehicle="vtol").aircraft.hovers
    True
    """

    name: str
    start: tuple[float, float]
    swath_m: float
    altitude_m: float = Sensor.altitude_m
    speed_ms: float = Aircraft.speed_ms
    share: float | None = None
    area_m2: float | None = None
    camera: Camera | None = None
    look_m: tuple[float, float] = Sensor.look_m
    sample_hz: float | None = None
    elevation_m: float | None = None
    endurance_min: float | None = None
    range_m: float | None = None
    vehicle: str = Aircraft.vehicle
    turn_radius_m: float = Aircraft.turn_radius_m
    connection: str | None = None
    system_id: int | None = None
    airborne: Airborne | None = None
    source: str = ""  # where the user finds it: "Fleet, feature 3"
    max_airspeed_ms: float | None = None
    max_wind_ms: float | None = None
    model: str | None = None
    mission_format: str | None = None
    lens: str | None = None
    first_sortie: int | None = None  # the number with which a replan goes on
    site: str | None = None  # the name of its start, on a day that moves from one to the next
    water_m: float | None = None
    follows_water: bool = False  # whether `altitude_m` is to rise by a lake's level, once known
    climb_ms: float = Aircraft.climb_ms
    descent_ms: float = Aircraft.descent_ms
    turn_loss: float = Aircraft.turn_loss
    batteries: int | None = None  # that it has for the day. None is enough
    charge_min: float | None = None  # for one of them. None is no charger
    sight_m: float | None = None  # how far its pilot can see it
    spent_s: tuple[float, ...] = ()  # its landings so far today, from the plan's beginning
    launch_point: tuple[float, float] | None = None  # as it was given, if `start` is a pad by it
    boat_speed_ms: float | None = None  # at which its start moves. None is no boat
    boat_course_deg: float | None = None  # clockwise from north
    ground_m: float | None = None  # the top of a beach that it surveys

    @classmethod
    def of(cls, name: str, aircraft: Aircraft, sensor: Sensor, launch: LaunchState) -> "Uav":
        sensor = replace(sensor, altitude_m=sensor.altitude_m + (launch.water_m or 0))
        return cls(name, **vars(aircraft), **vars(sensor), **vars(launch))

    @cached_property
    def aircraft(self) -> Aircraft:
        return self._part(Aircraft)

    @cached_property
    def sensor(self) -> Sensor:
        return replace(self._part(Sensor), altitude_m=self.height_m)

    @cached_property
    def launch(self) -> LaunchState:
        return self._part(LaunchState)

    @property
    def water_level_m(self) -> float:
        """Above the sea, which it is unless something says otherwise."""
        return self.water_m or 0.0

    @property
    def start_level_m(self) -> float:
        """Above the sea. A start of unknown height is taken as low as it can be."""
        return self.water_level_m if self.elevation_m is None else self.elevation_m

    @property
    def height_m(self) -> float:
        """Of its survey above the highest that it is to see, from which the swath follows."""
        return self.altitude_m - self.surface_m

    @property
    def surface_m(self) -> float:
        return (
            self.water_level_m if self.ground_m is None else max(self.water_level_m, self.ground_m)
        )

    @property
    def above_water_m(self) -> float:
        """Of its survey, from which the wind follows."""
        return self.altitude_m - self.water_level_m

    @property
    def present_m(self) -> float:
        """Its height, if it is in the air."""
        return (self.airborne and self.airborne.altitude_m) or self.altitude_m

    @property
    def needs_light(self) -> bool:
        """A sensor that nobody has named is taken to."""
        return self.lens != THERMAL

    @property
    def label(self) -> str:
        """How a message names it."""
        return f"{self.source} ({self.name})" if self.source else self.name

    @property
    def cell_side_m(self) -> float:
        return self.sensor.cell_side_m

    @property
    def position(self) -> tuple[float, float]:
        return self.launch.position

    @property
    def is_on_a_boat(self) -> bool:
        return self.boat_speed_ms is not None

    @property
    def is_under_way(self) -> bool:
        return bool(self.boat_speed_ms)

    @property
    def boat_ms(self) -> Points:
        """The velocity of its start."""
        return (self.boat_speed_ms or 0.0) * towards(self.boat_course_deg or 0.0)

    def later(self, by_s: float) -> "Uav":
        """With its start where that is after so long."""
        if not self.is_under_way:
            return self
        x, y = (self.start + by_s * self.boat_ms).tolist()
        return replace(self, start=(x, y))

    def from_start_m(self, points: Points) -> Floats:
        """Or from the line of its boat, where nothing tells the time."""
        if not self.is_under_way:
            return norms(points - self.start)
        aside_m = np.abs(cross(points - self.start, towards(self.boat_course_deg or 0.0)))
        return np.maximum(aside_m - OFF_COURSE_M, 0)

    def _part(self, kind: type[Part]) -> Part:
        return kind(**{field.name: getattr(self, field.name) for field in fields(kind)})


Fleet: TypeAlias = tuple[Uav, ...]
