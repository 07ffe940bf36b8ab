"""When a UAV may fly on a day that changes: in a light wind, at low water, with its boat near."""

import math
from dataclasses import dataclass

import numpy as np

from ..environment.environment import Environment
from ..environment.tide import LowWater
from ..fleet.performance import HEADWAY_MS
from ..fleet.uav import Uav
from ..geometry.arrays import Floats, Mask
from ..geometry.lines import norms, runs
from ..options import Options
from ..site.site import Site
from .boat import LONGEST_S, passage

STEP_S = 10.0
SHORTEST_S = 600.0  # a lull that is shorter is not waited for, if a longer one follows
NO_FORECAST = "the forecast ends"


@dataclass(frozen=True)
class Window:
    """From the plan's beginning. A cause is empty where only the light or END_TIME sets it."""

    from_s: float  # its first take-off. Infinite if it has none
    until_s: float  # its last landing
    waits_as: str = ""
    ends_as: str = ""
    again_s: float = math.inf  # when the next one opens


def window_of(
    uav: Uav, hours: Window, conditions: Environment, site: Site, options: Options
) -> Window:
    """The first within its hours."""
    if not hours.from_s < hours.until_s:
        return hours
    last_s = min(hours.until_s, LONGEST_S)
    times_s = np.union1d(
        np.arange(hours.from_s, last_s, STEP_S), conditions.wind_turns_s(hours.from_s, last_s)
    )
    bars = _of_the_sea(uav, conditions, options, times_s)
    bars |= passage(uav, site, options, times_s) if uav.is_under_way else {}
    causes = np.select(list(bars.values()), list(bars), "")
    lulls = [(first, last - 1) for first, last in runs(causes == "") if not causes[first]]
    if not lulls:
        return Window(math.inf, math.inf, str(causes[0]))
    is_long = [
        times_s[last] - times_s[first] >= SHORTEST_S or bool(uav.airborne and not first)
        for first, last in lulls
    ]
    first, last = lulls[int(np.argmax(is_long))]
    waits_as = str(causes[first - 1]) if first else ""
    ends_as = (
        str(causes[last + 1]) if last + 1 < len(causes) else NO_FORECAST * (last_s < hours.until_s)
    )
    later_s = (times_s[a] for (a, _), long in zip(lulls, is_long, strict=True) if long and a > last)
    again_s = float(next(later_s, math.inf))
    return Window(float(times_s[first]), float(times_s[last]), waits_as, ends_as, again_s)


def _of_the_sea(
    uav: Uav, conditions: Environment, options: Options, times_s: Floats
) -> dict[str, Mask]:
    tide = conditions.tide
    low_water = LowWater.of(tide, options.max_tide_m, tide.zero if tide else None)
    needed = [*conditions.winds, *([low_water.tide] if low_water else [])]
    is_known = np.ones(len(times_s), bool)
    for forecast in needed:
        is_known &= forecast.covers(times_s)
    bars = {NO_FORECAST: np.cumsum(~is_known) > 0}
    if conditions.winds:
        most_ms = uav.aircraft.airspeed_ms - HEADWAY_MS - 1e-6
        most_ms = most_ms if uav.max_wind_ms is None else min(most_ms, uav.max_wind_ms - 1e-6)
        too_strong = norms(conditions.flying_winds(times_s, uav.above_water_m)) > most_ms
        bars[f"the wind at {uav.above_water_m:.0f} m is above {most_ms:.3g} m/s"] = too_strong
    if low_water:
        bars[f"the tide is above {low_water.highest_m:g} m"] = ~low_water.is_low(times_s)
    return bars
