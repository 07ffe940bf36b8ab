"""Every setting of a plan, with its default."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from importlib import import_module
from numbers import Real
from typing import Generic, TypeVar, cast

from .errors import InputError

Method = TypeVar("Method")

GLIDE_SLOPE_DEG = 5.0  # the steepest that PX4 accepts as it comes
STITCHING_PCT = 75.0  # the forward overlap that mosaics usually ask for
# Where a setting is not simply 0 or more.
ALLOWED = {
    "overlap_pct": (-1000, 99),
    **dict.fromkeys(("reserve_pct", "side_overlap_pct", "forward_overlap_pct"), (0, 99)),
    **dict.fromkeys(("margin_m", "wind_from_deg", "sweep_angle_deg", "max_tide_m"), (-1e6, 1e6)),
}


@dataclass(frozen=True)
class Options:
    """Each field is the parameter of the same name, in capitals and without its unit."""

    # The region
    clearance_m: float = 20.0
    margin_m: float = 0.0
    overfly_land: bool = False

    # The mesh and its division
    min_angle_deg: float = 20.0
    lloyd: int = 0
    partition: str = "balanced"

    # The paths
    pattern: str = "spiral"
    overlap_pct: float = 0.0
    sweep_angle_deg: float | None = None  # clockwise from north
    coverage_goal_pct: float = 99.7  # of the water that can be seen

    # The flights
    wind_speed_ms: float = 0.0
    wind_from_deg: float = 0.0  # clockwise from north
    reserve_pct: float = 20.0
    battery_change_min: float = 5.0
    site_change_min: float = 20.0  # to pack, drive a few kilometres and set up again
    max_items: int = 0  # per mission; 0 is no limit
    horizontal_separation_m: float = 30.0  # 0 turns separation off
    vertical_separation_m: float = 10.0
    max_delay_min: float = 15.0  # that a UAV may wait for others before the crew is warned
    ceiling_m: float = 120.0  # the legal height, which separation raises no transit above

    # Heights and hours
    vertical_clearance_m: float = 15.0  # from a no-fly zone's floor and ceiling
    terrain_clearance_m: float = 30.0
    start_time: datetime | None = None  # of second 0. Without it, every zone is active
    end_time: datetime | None = None  # of the last landing
    max_tide_m: float | None = None  # while the tide is higher, nothing is surveyed
    # The job
    is_in_patches: bool = False  # whether the job's site names the only water to survey
    shore_strip_m: float = 0.0  # 0 is all the water
    transit_outside: bool = False
    beach_m: float = 0.0  # of land beside the water, which is to be seen too
    flies_lines: bool = False  # whether the job's site gives the very lines

    @property
    def crosses_open_water(self) -> bool:
        """Whether much of the airspace lies over water that is none to see."""
        return bool(
            self.shore_strip_m or self.transit_outside or self.is_in_patches or self.flies_lines
        )

    # A photo survey
    side_overlap_pct: float = 70.0  # of the picture's width, for the pattern `lanes`
    forward_overlap_pct: float | None = None  # None takes no account of pictures, but with `lanes`
    avoid_glint: bool = False
    origin_deg: tuple[float, float] | None = None  # the frame's longitude and latitude, for the sun

    @property
    def is_photo_survey(self) -> bool:
        return self.pattern == "lanes"

    @property
    def surveys_only_passes(self) -> bool:
        """Whether they must stay straight, and the sensor is off between them."""
        return self.is_photo_survey or self.flies_lines

    @property
    def keeps_its_passes(self) -> bool:
        """Whether the pattern's very lines matter, and not only what they see."""
        return self.surveys_only_passes or self.pattern == "cells"

    def __post_init__(self) -> None:
        if self.is_photo_survey and self.forward_overlap_pct is None:
            object.__setattr__(self, "forward_overlap_pct", STITCHING_PCT)
        if self.beach_m and not self.overfly_land:
            raise InputError(
                "BEACH puts the UAVs over land, where there may be people. If the crew may fly "
                "there, turn on OVERFLY_LAND. Else set BEACH to 0."
            )
        for name, value in vars(self).items():
            low, high = ALLOWED.get(name, (0, math.inf))
            if isinstance(value, Real) and not low <= float(value) <= high:
                raise InputError(f"{name} is {value}. Give a number from {low:g} to {high:g}.")
            if isinstance(value, datetime) and value.utcoffset() is None:
                raise InputError(f"{name} has no time zone. Give it one, such as timezone.utc.")


DEFAULTS = Options()


class UnknownChoice(InputError, KeyError):
    """A name that is in no table of methods."""


class Choices(Mapping[str, Method], Generic[Method]):
    """The methods that a setting chooses among, listed without importing them.

    Maps each name to `"module:function"` within a package. The first is the default.
    """

    def __init__(self, package: str | None, **places: str) -> None:
        self._package = package
        self._places = places

    def __getitem__(self, name: str) -> Method:
        if name not in self._places:
            raise UnknownChoice(f"There is no method “{name}”. Use one of {', '.join(self)}.")
        module, function = self._places[name].split(":")
        return cast("Method", getattr(import_module(f".{module}", self._package), function))

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def __len__(self) -> int:
        return len(self._places)
