"""All that is measured of flights, whether they are planned, edited or flown."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from shapely import Geometry

from ..airspace.limits import Limits
from ..environment.daylight import Daylight
from ..environment.environment import Wind
from ..environment.tide import LowWater
from ..fleet.uav import Fleet, Uav
from ..geometry.polygons import collect
from ..options import Options
from ..progress import Progress
from ..trajectory.sortie import DRAWN, PLANNED, RECORDED, Sortie
from ..trajectory.trajectory import Trajectory
from .aircraft import (
    above_ceiling,
    beyond_range,
    misses_its_boat,
    past_battery,
    past_wind_limit,
    tight_turns,
)
from .airspace import FlatChecks
from .breach import GPS_ERROR_M, Breach
from .coverage import sighting
from .flights import Flights
from .heights import height_breaches
from .order import order_of
from .separation import find_conflicts
from .visibility import at_low_water, by_daylight

HOME_M = 100.0  # a recording may begin or end this far from the start that the fleet states


def check(
    sorties: Sequence[Sortie],
    limits: Limits,
    homes: Fleet,
    options: Options,
    progress: Progress,
    unseen: Geometry | None = None,
    low_water: LowWater | None = None,
) -> Flights:
    """`homes` holds the UAVs whose starts are known. Their range and battery are what counts.

    A sortie's battery is judged by the reserve and the wind that it carries, if it carries any.
    `unseen` is what earlier flights have left of the water.
    """
    checks = cache(lambda **own: FlatChecks(replace(limits, **own)))
    flown: list[Trajectory] = []
    breaches: list[Breach] = []
    for count, sortie in enumerate(sorties):
        progress.report(0.3 * count / len(sorties))
        flown.append(Trajectory.of(sortie))
        own = {name: getattr(sortie.options, name) for name in limits.own if sortie.options}
        flat = checks(**own, error_m=GPS_ERROR_M if sortie.clock == RECORDED else 0.0)
        home = _home_of(flown[-1], homes)
        breaches += _breaches(flown[-1], flat, home, sortie.options or options)
    on_one_clock = [each for each in flown if each.sortie.clock != DRAWN]
    conflicts = find_conflicts(on_one_clock, options, progress)
    waits, sharing = order_of([each for each in flown if each.sortie.clock == PLANNED], options)
    met = {frozenset(conflict.uavs) for conflict in conflicts}
    conflicts += [each for each in sharing if frozenset(each.uavs) not in met]
    flights = Flights(tuple(sorties), limits, tuple(breaches), tuple(conflicts), waits=tuple(waits))
    if limits.water is None:
        return flights
    water = limits.water if unseen is None else collect(limits.water & unseen)
    daylight = Daylight.of(limits.start_time, options.origin_deg)
    for index, sortie in enumerate(sorties):
        if (lit := by_daylight(sortie, daylight)) is not sortie:
            flown[index] = Trajectory.of(lit)
            progress.warn(
                f"{sortie.uav.name} surveys in the dark, and that water counts as unseen. If its "
                "camera is thermal, give it the sensor thermal in the fleet."
            )
        if (dry := at_low_water(lit, low_water)) is not lit:
            flown[index] = Trajectory.of(dry)
            progress.warn(
                f"{sortie.uav.name} surveys while the tide is above MAX_TIDE, or unknown, and that "
                "water counts as unseen."
            )
    sighted = sighting(flown, progress.step("", 0.4, 1))
    passed_by = None if sighted.seen is sighted.swaths else collect(water - sighted.swaths)
    seen = sighted.seen
    if high := above_the_beach(limits, [sortie.uav for sortie in sorties], options):
        seen = collect(seen - high)
    return replace(flights, unseen=collect(water - seen), passed_by=passed_by)


def above_the_beach(limits: Limits, fleet: Sequence[Uav], options: Options) -> Geometry | None:
    """The land that a camera is nearer to than its swath allows for."""
    if not (options.beach_m and limits.terrain and fleet):
        return None
    high = limits.terrain.above(min(uav.surface_m for uav in fleet))
    return collect(collect(limits.land & high) | limits.terrain.unknown(limits.land))


def _home_of(flown: Trajectory, homes: Fleet) -> Uav | None:
    """A UAV that moves along the coast has one at each launch site."""
    own = (uav for uav in reversed(homes) if uav.name == flown.sortie.uav.name)
    ends = flown.points[[0, -1]]
    return min(own, key=lambda uav: min(math.dist(uav.start, end) for end in ends), default=None)


def _breaches(
    flown: Trajectory, flat: FlatChecks, home: Uav | None, options: Options
) -> Iterator[Breach]:
    sortie = flown.sortie
    first, last = (
        bool(home and min(float(home.from_start_m(end)), math.dist(end, home.position)) <= HOME_M)
        for end in flown.points[[0, -1]]
    )
    own = flat.of(sortie)

    def strays(flown: Trajectory) -> list[Breach]:
        return [
            *flat.whole.breaches(flown, (first, last), own),
            *height_breaches(flown, flat.whole.limits),
        ]

    yield from (found := strays(flown))
    if sortie.uav.turn_radius_m and sortie.clock != RECORDED and not found:
        yield from (replace(breach, sortie=sortie) for breach in strays(Trajectory.uncut(sortie)))
    yield from tight_turns(flown, own)
    yield from misses_its_boat(flown)
    if home:
        yield from beyond_range(flown, home, own.limits.error_m)
    endurance_min = (home.endurance_min if home else None) or sortie.uav.endurance_min
    yield from past_battery(flown, endurance_min, options)
    yield from past_wind_limit(flown, home or sortie.uav, Wind.of(options))
    if sortie.options:
        yield from above_ceiling(flown, options)
