"""All that a plan is made from."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from shapely import Geometry

from ..environment.clock import Clock
from ..environment.daylight import Daylight
from ..environment.environment import Environment
from ..environment.incident import Incident
from ..environment.tide import LowWater
from ..errors import InputError
from ..fleet.fields import complete_fleet
from ..fleet.performance import Performance
from ..fleet.pictures import slowed_for_camera
from ..fleet.uav import Fleet, Uav
from ..geometry.polygons import collect
from ..options import DEFAULTS, Options
from ..progress import Progress
from ..site.site import Site
from .beach import over_the_beach
from .launch_site import LaunchSite
from .levels import Levels
from .sizes import require_few_uavs
from .spells import Spells
from .window import Window, window_of


@dataclass(frozen=True, eq=False)
class Job:
    """Make one with `of`, which completes the fleet. Every plan has its own as `job`."""

    site: Site
    fleet: Fleet
    options: Options
    environment: Environment
    clock: Clock
    launch_sites: tuple[LaunchSite, ...] = ()  # among which the crew may move
    incident: Incident | None = None  # of a search
    unseen: Geometry | None = None  # in a replan, what no earlier flight has seen
    slivers: Geometry | None = None  # the part of that which is not worth flying again

    def __post_init__(self) -> None:
        # Sorties carry the options, and tell by them when their second 0 is.
        object.__setattr__(
            self,
            "options",
            replace(
                self.options,
                start_time=self.clock.start_time,
                is_in_patches=self.site.water is not None,
                flies_lines=bool(self.site.lines),
            ),
        )

    @classmethod
    def of(
        cls,
        site: Site,
        fleet: Iterable[Uav],
        options: Options = DEFAULTS,
        progress: Progress | None = None,
        environment: Environment | None = None,
        incident: Incident | None = None,
    ) -> "Job":
        """Without an environment, the options and the incident give a steady one."""
        environment = environment or Environment.of(options, incident)
        environment = environment.each_forecast(lambda each: each.strongest_over(site.area))
        job = cls(site, (), options, environment, Clock(options.start_time), incident=incident)
        return job.flown_by(fleet, progress or Progress())

    def flown_by(self, fleet: Iterable[Uav], progress: Progress) -> "Job":
        """With these UAVs, at the heights that the site tells and a speed that suits the camera."""
        fleet = complete_fleet(fleet, progress)
        require_few_uavs("The fleet", len(fleet))
        fleet = over_the_beach(fleet, self.site, self.options, progress)
        levelled, wind = Levels.of(self.site).given_to(fleet), self.environment.steady_wind
        return replace(
            self, fleet=tuple(slowed_for_camera(u, self.options, wind, progress) for u in levelled)
        )

    def without(self, uav: Uav) -> "Job":
        return replace(self, fleet=tuple(each for each in self.fleet if each.name != uav.name))

    def later(self, by_s: float) -> "Job":
        """As it begins so much later, when all have landed."""
        fleet = (
            replace(u.later(by_s), airborne=None, spent_s=tuple(at - by_s for at in u.spent_s))
            for u in self.fleet
        )
        clock = replace(self.clock, from_s=self.clock.from_s + by_s)
        incident = self.incident and replace(
            self.incident, search_time_min=max(self.incident.search_time_min - by_s / 60, 1)
        )
        return replace(self, fleet=tuple(fleet), clock=clock, incident=incident)

    def performance(self, uav: Uav) -> Performance:
        """On a day that changes, in its first spell."""
        if self.changes:
            return self._spells.performance(uav)
        return Performance(uav, self.options, self.environment.steady_wind)

    def hours_s(self, uav: Uav) -> tuple[float, float]:
        """From the plan's beginning: when a UAV may first take off, and when it must be down."""
        window = self.window(uav)
        return window.from_s, window.until_s

    def window(self, uav: Uav) -> Window:
        return self._spells.windows[uav.name] if self.changes else self._hours(uav)

    @cached_property
    def changes(self) -> bool:
        """Whether a wind, a tide or a boat makes one hour differ from the next."""
        has_boats = any(uav.is_under_way for uav in self.fleet)
        return bool(self.environment.winds or has_boats or self.options.max_tide_m is not None)

    @cached_property
    def conditions(self) -> Environment:
        """Those that flying depends on, with times from the plan's beginning."""
        tide = None if self.options.max_tide_m is None else self.environment.tide
        conditions = replace(self.environment, currents=None, tide=tide)
        if conditions.winds:
            conditions = replace(conditions, wind_speed_ms=0.0)
        conditions = conditions.since(self.clock.moment(self.clock.from_s))
        for forecast in conditions.forecasts:
            if not forecast.covers(np.array(0.0)):
                raise forecast.too_short(0, math.inf)
        return conditions

    @cached_property
    def low_water(self) -> LowWater | None:
        """On the job's clock."""
        return LowWater.of(self.environment.tide, self.options.max_tide_m, self.clock.zero)

    @cached_property
    def _spells(self) -> Spells:
        site, options = self.site, self.options
        windows = {
            uav.name: window_of(uav, self._hours(uav), self.conditions, site, options)
            for uav in self.fleet
        }
        search_s = self.incident.search_s if self.incident else None
        return Spells(self.fleet, windows, self.conditions, options, self.clock.from_s, search_s)

    def _hours(self, uav: Uav) -> Window:
        from_s, until_s = self.light_s if uav.needs_light else (0.0, math.inf)
        return Window(from_s, min(until_s, self.end_s))

    @cached_property
    def daylight(self) -> Daylight | None:
        return Daylight.of(self.clock.zero, self.options.origin_deg)

    @cached_property
    def light_s(self) -> tuple[float, float]:
        """Dawn, or 0 by day, and dusk. Without a date it is always light."""
        from_s = self.clock.from_s
        dawn_s, dusk_s = self.daylight.spell_s(from_s) if self.daylight else (from_s, math.inf)
        return dawn_s - from_s, dusk_s - from_s

    @cached_property
    def end_s(self) -> float:
        end, beginning = self.options.end_time, self.clock.moment(self.clock.from_s)
        if end and not beginning:
            raise InputError(
                "END_TIME needs START_TIME, the time of the first take-off. Give both."
            )
        return (end - beginning).total_seconds() if end and beginning else math.inf

    @cached_property
    def wanted(self) -> Geometry | None:
        """What a replan is to fly over. None is all the water."""
        return self.unseen if self.slivers is None else collect(self.unseen - self.slivers)
