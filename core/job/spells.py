"""The first spell of a day that changes: as long as one set of routes suits its wind and boat."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from ..environment.environment import Environment, Wind
from ..fleet.errors import UavError
from ..fleet.performance import COURSES, Performance, Spell
from ..fleet.uav import Fleet, Uav
from ..options import Options
from .window import Window

STEP_S = 60.0
# By how much routes for all the winds of a spell may be slower than those for the best of them:
# as a rule, and for a spell to last a whole battery.
EVEN, BEARABLE = 1.15, 1.6
SHORTEST_S = 600.0
IN_TURN_S = 100.0  # for each UAV of a fleet to take off and to land
DRIFT_OF_BATTERY = 0.05  # a slow boat's spell lasts until the ways to it may take this much
LEAST_SURVEY_S = 60.0


def winds_between(conditions: Environment, uav: Uav, from_s: float, until_s: float) -> list[Wind]:
    """All of that time lie between these, and so none slows a leg more than the worst of them."""
    winds_ms = conditions.flying_winds(conditions.wind_turns_s(from_s, until_s), uav.above_water_m)
    corners = shapely.get_coordinates(shapely.multipoints(winds_ms).convex_hull)
    return list(dict.fromkeys(map(Wind.blowing, corners)))


@dataclass(frozen=True, eq=False)
class Spells:
    """Times count from the plan's beginning, which is the second `clock_s` of the job's clock."""

    fleet: Fleet
    windows: Mapping[str, Window]
    conditions: Environment
    options: Options
    clock_s: float
    search_s: float | None = None  # a search is laid pass by pass, so each flight has its own spell

    def performance(self, uav: Uav) -> Performance:
        """One on a boat under way starts from where that is halfway through its spell."""
        window, own = self.windows[uav.name], self._named[uav.name]
        if not (window.from_s < window.until_s or uav.airborne):
            return Performance(uav, self.options, self.conditions.steady_wind)
        from_s, until_s = self._span_s(own)
        winds = self._winds(uav, from_s, until_s)
        spell = Spell(self.clock_s + from_s, self.clock_s + until_s, winds)
        if until_s < window.until_s:
            spell = replace(spell, longest_s=until_s - from_s - self._lead_s)
        if own.is_under_way and uav.endurance_min:
            sailed_m = (until_s - from_s) * (own.boat_speed_ms or 0)
            spell = replace(spell, boat_s=sailed_m / self._slowest_ms(uav, winds))
            self._require_time(uav, spell, until_s < window.until_s)
            range_m = own.range_m and own.range_m - sailed_m / 2
            uav = replace(uav, start=own.later((from_s + until_s) / 2).start, range_m=range_m)
        wind = max(winds, key=lambda each: each.speed_ms, default=self.conditions.steady_wind)
        return Performance(uav, self.options, wind, spell)

    @cached_property
    def _named(self) -> dict[str, Uav]:
        return {uav.name: uav for uav in self.fleet}

    @property
    def _lead_s(self) -> float:
        """For all to be up, from when the first is. In a search, each waits for a new spell."""
        return IN_TURN_S * ((min(len(self.fleet), 6) if self.search_s is None else 1.3) - 0.7)

    def _span_s(self, uav: Uav) -> tuple[float, float]:
        window = self.windows[uav.name]
        if uav.airborne and (window.from_s or window.until_s < SHORTEST_S):  # it must come home
            return 0.0, min(SHORTEST_S, self._battery_s(uav) + self._lead_s)
        least_s = window.from_s + SHORTEST_S + self._lead_s  # for one that joins a spell late
        until_s = min(max(self._steady_until_s, least_s), window.until_s)
        if uav.is_under_way and uav.endurance_min:
            until_s = min(until_s, window.from_s + self._boats_s[uav.name])
        elif self._boats_s and uav.endurance_min:
            flown_s = window.from_s + self._battery_s(uav) + self._lead_s
            ends_s = [self.windows[name].from_s + each for name, each in self._boats_s.items()]
            until_s = min(until_s, max(flown_s, *ends_s))
        return window.from_s, until_s

    def _winds(self, uav: Uav, from_s: float, until_s: float) -> tuple[Wind, ...]:
        if not self.conditions.winds:
            return ()
        return tuple(winds_between(self.conditions, uav, from_s, until_s))

    def _battery_s(self, uav: Uav) -> float:
        if uav.airborne and uav.airborne.remaining_min is not None:
            return 60 * uav.airborne.remaining_min
        return 60 * (uav.endurance_min or math.inf) * (1 - self.options.reserve_pct / 100)

    @cached_property
    def _flying(self) -> list[Uav]:
        return [u for u in self.fleet if self.windows[u.name].from_s < self.windows[u.name].until_s]

    @cached_property
    def _steady_until_s(self) -> float:
        """A UAV without an endurance flies only one sortie, which no spell may cut."""
        if not (self.conditions.winds and all(uav.endurance_min for uav in self.fleet)):
            return math.inf
        flight_s = max(map(self._battery_s, self.fleet)) + self._lead_s
        return min((self._even_until_s(uav, flight_s) for uav in self._flying), default=math.inf)

    def _even_until_s(self, uav: Uav, flight_s: float) -> float:
        window = self.windows[uav.name]
        times_s = np.arange(window.from_s, window.until_s, STEP_S)
        winds_ms = self.conditions.flying_winds(times_s, uav.above_water_m)
        paces = 1 / uav.aircraft.ground_speeds_ms(COURSES, winds_ms[:, None])
        slower = np.maximum.accumulate(paces).mean(axis=1) / np.minimum.accumulate(
            paces.mean(axis=1)
        )
        even_s, bearable_s = (
            times_s[slower <= most][-1] if slower[-1] > most else math.inf
            for most in (EVEN, BEARABLE)
        )
        least_s = window.from_s + SHORTEST_S + self._lead_s
        if self.search_s is not None:
            even_s, flight_s = 0, min(flight_s, self.search_s + SHORTEST_S - window.from_s)
        return float(max(even_s, min(window.from_s + flight_s, bearable_s), least_s))

    @cached_property
    def _boats_s(self) -> dict[str, float]:
        """How long the spell of each UAV on a boat under way may be."""
        spans_s = {}
        for uav in (each for each in self._flying if each.boat_speed_ms and each.endurance_min):
            battery_s, boat_ms = self._battery_s(uav), uav.boat_speed_ms or 0
            slow_s = DRIFT_OF_BATTERY * battery_s * uav.speed_ms / boat_ms
            in_range_s = (uav.range_m or math.inf) / boat_ms
            spans_s[uav.name] = min(max(battery_s + self._lead_s, slow_s), in_range_s)
        return spans_s

    def _slowest_ms(self, uav: Uav, winds: tuple[Wind, ...]) -> float:
        strongest_ms = max(each.speed_ms for each in winds or [self.conditions.steady_wind])
        return max(min(uav.speed_ms, uav.aircraft.airspeed_ms - strongest_ms), 1e-3)

    def _require_time(self, uav: Uav, spell: Spell, is_whole: bool) -> None:
        still = Performance(uav, self.options, Wind())
        left_s = min(still.battery_s, spell.longest_s) - spell.boat_s - still.vertical_s
        if left_s < LEAST_SURVEY_S * is_whole:
            limit = "range" if spell.longest_s < still.battery_s else "battery"
            raise UavError(
                uav,
                f"at {uav.boat_speed_ms:g} m/s its boat leaves it no time to survey within its "
                f"{limit}, in this wind. Slow the boat down.",
            )
