"""A day on the move: the planner's steps at one launch site after another, on one clock."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from shapely import Geometry

from .airspace.region import Site, build_region
from .airspace.volumes import SLIP_S, Seconds
from .checks.gaps import OUT_OF_RANGE, UNREACHABLE
from .errors import InputError
from .fleet import Fleet, Uav
from .fleet.errors import UavError
from .fleet.fields import complete_fleet
from .flight.flights import Flights
from .flight.stops import SITE_CHANGE_MIN, LaunchSite, Stop
from .geometry.lines import norms
from .options import DEFAULTS, Options
from .planner import Plan, ZoneWakes, checked, plan_over
from .progress import Progress
from .siting.catchments import catchments
from .siting.choice import fewest, in_driving_order, samples_of
from .siting.joined import JoinedAccess, JoinedDivision, limits_of
from .siting.station import Station, near_enough, radius_m
from .sizes import require_few_sites
from .trajectory.sortie import Sortie

OVERLAND_WEIGHT = 5.0  # a metre across the shore is as bad as so many over the water
SPARE_FOR_SITES = 1 / 3  # of the water that the goal leaves unseen: no crew moves for less


def plan_from_sites(
    site: Site,
    fleet: Iterable[Uav],
    launch_sites: Iterable[LaunchSite],
    options: Options = DEFAULTS,
    progress: Progress | None = None,
    change_min: float = SITE_CHANGE_MIN,
) -> Plan:
    """Choose few of the launch sites, and fly the whole fleet from each in turn.

    The fleet's own starts say only where the crew sets out from.

    >>> beaches = [LaunchSite(f"at {x}", (x, 0)) for x in (0, 300, 600, 900, 1200)]
    >>> uav = Uav("a", (0, 0), 60, range_m=400)
    >>> planned = plan_from_sites(Site(box(0, 0, 1200, 200)), [uav], beaches)
    >>> [stop.site.name for stop in planned.flights.stops]
    ['at 300', 'at 900']
    """
    progress, offered = progress or Progress(), list(launch_sites)
    fleet = complete_fleet(fleet, progress)
    _require_sound(fleet, offered, change_min)
    change_s, until_s = 60 * max(change_min, options.battery_change_min), SLIP_S
    while True:
        try:
            return _day(site, fleet, offered, options, (0, until_s), change_s, progress)
        except ZoneWakes as waking:
            until_s = waking.before_s


def _day(
    site: Site,
    fleet: Fleet,
    offered: list[LaunchSite],
    options: Options,
    period_s: Seconds,
    change_s: float,
    progress: Progress,
) -> Plan:
    """Every site keeps out of the no-fly zones of the whole period."""
    choosing = progress.step("Choosing the launch sites", 0, 0.3)
    region = build_region(site, options, fleet, period_s)
    station_at = partial(Station.at, site=site, fleet=fleet, options=options, period_s=period_s)
    stations = _stations(offered, station_at, region.water, fleet, options, choosing)
    plans, sorties, stops = list[Plan](), list[Sortie](), list[Stop]()
    waters = catchments(region.water, stations, progress)
    for count, (station, water) in enumerate(zip(stations, waters, strict=True)):
        span = 0.3 + 0.6 * np.array([count, count + 1]) / len(stations)
        planning = progress.step(f"Planning from {station.site.name}", *span)
        if not (access := station.over(water, options)):
            continue
        # Its airspace is settled. This tells the steps that it holds other sites' water too.
        crossing = replace(options, transit_outside=True)
        plans.append(plan_over(crossing, planning.muted(), None, access))
        if own := plans[-1].flights:
            if own.sorties:
                from_s = stops[-1].to_s + change_s if stops else 0.0
                stops.append(Stop(station.site, from_s, from_s + own.finish_s))
                sorties += [_at(stops[-1], sortie, options) for sortie in own.sorties]
                _remark(station, fleet, region.bounds.volumes.terrain is not None, progress)
    if not stops:
        raise InputError("No launch site reaches any water. Add one by the survey area.")
    access = JoinedAccess.over(region, [each.access for each in stations], fleet, options)
    homes = tuple(uav for each in plans for uav in each.access.fleet)
    causes, checking = limits_of(stations, access.tolerance_m), progress.step("Checking", 0.9, 1)
    flights = checked(access, _numbered(sorties, fleet), homes, causes, options, checking)
    flights = replace(flights, stops=tuple(stops))
    _warn_of_unreached(flights, progress)
    division = JoinedDivision.over(access, [each.division for each in plans], options)
    return Plan(access, options, division, flights, tuple(progress.warnings))
