"""Covering the zones with flights."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, groupby

import numpy as np
import shapely
from shapely import Geometry, Polygon

from ..access.access import Access, UavAccess
from ..access.territories import in_territories
from ..geometry.polygons import collect, parts
from ..options import Options
from ..partition.handover import handed_over, water_to_see, welded, within_sight
from ..partition.problem import Zones
from ..partition.shares import most_seen_m2
from ..paths import GIVEN, PATTERNS
from ..paths.glint import sun_lanes_deg
from ..paths.patterns.lanes import fewest_turns_deg
from ..paths.traffic import Traffic
from ..paths.water import Water
from ..progress import Progress, Sketch
from ..routing.dispatch import Offers, dispatch
from ..routing.groups import FleetGroups, Group
from ..routing.polish import polished
from ..routing.seen import seen_by, swept_zones
from ..site.priority import Priority, first_water
from ..threads import side_by_side
from ..trajectory.flight_path import FlightPath
from ..trajectory.path import Path

DAY_OF_PASSES = 2.0  # with turns, transits and batteries, a day takes about this many times as long
ROOMY = 1.5  # times the water: a day that should see so much is not too short


@dataclass(frozen=True, eq=False)
class Covering:
    waters: list[Geometry]  # that each zone group was to see
    flights: list[list[FlightPath]]  # of each UAV
    effort: int  # waypoints that are slow to plan: with wide turns, tilted cameras or sorties


def cover_zones(access: Access, groups: FleetGroups, zones: Zones, progress: Progress) -> Covering:
    """Each zone group has a zone. In a replan, only what is unseen of it is left."""
    if len(groups.routing_groups) == len(access.uavs):
        access = in_territories(access, zones, progress)
    led, unseen, options = access.of(groups.leaders), access.job.wanted, _with_lane_angle(access)
    leaders, waters = led.uavs, water_to_see(led, zones, progress)
    progress.show(
        Sketch(options.origin_deg, {u.name: z for u, z in zip(led.fleet, zones, strict=True)})
    )
    in_sight = within_sight(waters, [each.in_sight for each in leaders], led, progress)

    shore = access.region.land if options.shore_strip_m else None
    shore = collect(shore - access.region.water) if shore and options.beach_m else shore

    def cover(routing_group: Group, progress: Progress) -> tuple[list[list[FlightPath]], int]:
        by_swath: dict[float, list[int]] = {}
        for zone_group in groups.zone_groups_of(routing_group):
            by_swath.setdefault(leaders[zone_group].vehicle.swath_m, []).append(zone_group)
        if lines := access.job.site.lines:  # which are the same for every swath
            by_swath = {0: [each for _, some in sorted(by_swath.items()) for each in some]}
        jobs, uavs, priorities = (
            [],
            [access.uavs[uav] for uav in routing_group],
            access.job.site.priorities,
        )
        for zone_groups in by_swath.values():
            water = Water.of(_joined(in_sight, zone_groups), options, _joined(zones, zone_groups))
            water = water if unseen is None else water.within(unseen)
            water = replace(water, shore=shore, lines=lines)
            own = [leaders[zone_group] for zone_group in zone_groups]
            jobs += [(part, own) for part in _by_priority(water, uavs, priorities)]
        return _flights(jobs, uavs, priorities, progress)

    # Fixed-wing aircraft and tilted cameras go first, so that copters can take what those miss.
    first = [
        routing_group
        for routing_group in groups.routing_groups
        if not access.uavs[routing_group[0]].vehicle.is_omnidirectional
    ]
    then = [routing_group for routing_group in groups.routing_groups if routing_group not in first]
    middle = len(first) / len(groups.routing_groups)
    done = dict(zip(first, side_by_side(cover, first, progress.step("", 0, middle)), strict=True))
    sights = [each.in_sight if each.vehicle.is_omnidirectional else Polygon() for each in leaders]
    for routing_group in first if then else ():
        seen = [
            seen_by(own, access.uavs[uav])
            for uav, own in zip(routing_group, done[routing_group][0], strict=True)
        ]
        gaps = parts(
            _joined(in_sight, groups.zone_groups_of(routing_group)) - shapely.union_all(seen)
        )
        for zone_group, gap in list(handed_over(gaps, in_sight, sights, led, progress)):
            in_sight[zone_group] = welded([in_sight[zone_group], gap])
    done |= zip(then, side_by_side(cover, then, progress.step("", middle, 1)), strict=True)
    flown, efforts = zip(*map(done.get, groups.routing_groups), strict=True)
    return Covering(waters, groups.in_fleet_order(flown), sum(efforts))


def zones_of_uavs(zones: Zones, access: Access, groups: FleetGroups, covering: Covering) -> Zones:
    """From those of the zone groups. In a routing group, a UAV's zone is the water that it sees."""

    def shared_out(routing_group: Group) -> list[Geometry]:
        water = _joined(zones, groups.zone_groups_of(routing_group))
        own = (
            [access.uavs[uav] for uav in routing_group],
            [covering.flights[uav] for uav in routing_group],
        )
        return swept_zones(water, *own) if routing_group[1:] else [water]

    return tuple(groups.in_fleet_order(list(map(shared_out, groups.routing_groups))))


def _with_lane_angle(access: Access) -> Options:
    """The sun's bearing, or for a mosaic one direction that all the fleet keeps to."""
    options, clock, water = access.job.options, access.job.clock, access.zonable
    if options.flies_lines:
        return options
    if options.avoid_glint:
        rate_m2s = sum(each.vehicle.spacing_m * each.uav.speed_ms for each in access.uavs)
        halfway = clock.moment(clock.from_s + DAY_OF_PASSES * water.area / rate_m2s / 2)
        return replace(options, sweep_angle_deg=sun_lanes_deg(halfway, options.origin_deg))
    if options.is_photo_survey and options.sweep_angle_deg is None:
        return replace(options, sweep_angle_deg=fewest_turns_deg(water))
    return options


def _by_priority(
    water: Water, uavs: list[UavAccess], priorities: Sequence[Priority]
) -> list[Water]:
    """On a day that may be too short, the water that comes first gets a pattern of its own."""
    if (
        water.lines
        or sum(map(most_seen_m2, uavs)) > ROOMY * water.shape.area
        or not (first := first_water(priorities))
    ):
        return [water]
    shapes = collect(water.shape & first), collect(water.shape - first)
    own = [Water.of(shape, water.options, collect(water.zone & shape)) for shape in shapes if shape]
    return [replace(each, shore=water.shore) for each in own] or [water]


def _joined(shapes: Sequence[Geometry], some: list[int]) -> Geometry:
    return welded([shapes[index] for index in some]) if some[1:] else shapes[some[0]]


def _flights(
    jobs: list[tuple[Water, list[UavAccess]]],
    routing_group: list[UavAccess],
    priorities: Sequence[Priority],
    progress: Progress,
) -> tuple[list[list[FlightPath]], int]:
    """Over each swath's water, with its zone groups' leaders; and the effort of finding them."""
    vehicle = routing_group[0].vehicle
    middle = 0.5 if vehicle.performance.uav.endurance_min else 1  # sorties take half the time
    alike = [
        list(own) for _, own in groupby(jobs, lambda job: job[1][0].vehicle.swath_m)
    ]  # which share a vehicle

    def offers_of(own: list[tuple[Water, list[UavAccess]]], progress: Progress) -> list[Offers]:
        return [
            _offers(*job, part) for job, part in zip(own, progress.split(len(own)), strict=True)
        ]

    offers = list(chain(*side_by_side(offers_of, alike, progress.step("", 0, middle))))
    flights = dispatch(offers, routing_group, priorities, progress.step("", middle, 1))
    for uav, own in zip(routing_group, flights, strict=True):
        _sketch(uav, own, progress)
    has_several_sorties = sum(map(len, flights)) > 1
    if (
        has_several_sorties
        and vehicle.is_omnidirectional
        and not vehicle.performance.options.keeps_its_passes
    ):
        water = shapely.union_all([water.shape for water, _ in jobs])
        flights = polished(flights, routing_group, water, progress)
    waypoints = sum(len(path) for _, paths in offers for path in paths)
    is_slow_to_plan = has_several_sorties or not vehicle.is_omnidirectional
    return flights, waypoints if is_slow_to_plan else 0


def _offers(water: Water, leaders: Sequence[UavAccess], progress: Progress) -> Offers:
    vehicle, (entry, _, home) = leaders[0].vehicle, leaders[0].endpoints
    if water.shape.is_empty:
        return vehicle, []
    if water.shape.area > vehicle.performance.battery_m * vehicle.swath_m and not water.lines:
        homes = np.array([each.endpoints.home.point for each in leaders])
        water = replace(water, traffic=Traffic.of(water.shape, homes, vehicle))
    cover = GIVEN["lines"] if water.lines else PATTERNS[water.options.pattern]
    paths = cover(water, entry, home, vehicle, progress)
    _sketch(leaders[0], paths[:1], progress)
    return vehicle, paths


def _sketch(own: UavAccess, paths: Sequence[Path], progress: Progress) -> None:
    lines = shapely.MultiLineString([shapely.linestrings(p.points) for p in paths if len(p)])
    progress.show(Sketch(own.performance.options.origin_deg, {own.uav.name: lines}))
