"""What a fleet can reach: each UAV's way to the water, and the water worth dividing."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property

import numpy as np
import shapely
from shapely import Geometry, Point

from ..airspace.band import Band
from ..airspace.limits import Limits
from ..airspace.region import Region, with_clearance
from ..environment.environment import Environment
from ..errors import InputError
from ..fleet.performance import Performance, require_mission_speed
from ..fleet.uav import Fleet, Uav
from ..geometry.arrays import Points, Shapes
from ..geometry.detail import smoothed
from ..geometry.grid import snap
from ..geometry.polygons import collect, near, offset, parts
from ..job.flying_day import FlyingDay
from ..job.job import Job
from ..job.levels import Levels
from ..job.pads import sharing_a_start, with_pads
from ..job.sizes import require_few_cells
from ..options import DEFAULTS, Options
from ..progress import Progress
from ..site.site import Site
from ..trajectory.air import at_one_height
from ..trajectory.sortie import Sortie
from ..trajectory.trajectory import Trajectory
from .approach import Approaches, lane_m
from .bodies import Bodies
from .starts import require_clear, require_known_heights
from .turns.copter import Copter
from .turns.endpoint import Endpoint, Endpoints
from .turns.vehicle import Vehicle
from .ways import Ways, find_ways, warn_of_land

# Among sorties at one height, a longer connector would cross another's passes, so it is a transit.
CROWDED_CONNECTOR_SWATHS = 2.5
BOAT_LANE_M = 1.0
SCRAPS = 0.003  # the smallest bodies of water, up to this part of the whole, are seen but not zoned


@dataclass(frozen=True, eq=False)
class UavAccess(Ways):
    """One UAV at one launch site: its ways, how it turns, and what it can see."""

    vehicle: Vehicle
    endpoints: Endpoints
    # Each is None where it is no limit:
    in_range: Geometry | None  # what it can see within its radio range and battery
    in_sight: Geometry | None  # the part of that which it can see with room to turn
    has_company: bool  # whether it must keep apart from any other UAV
    shares_height: bool  # whether another UAV surveys at its height
    day: FlyingDay

    def flown_as(self, performance: Performance, limits: Limits, progress: Progress) -> "UavAccess":
        """With the ways and turns of another start, such as its boat's. It has no range."""
        free = replace(performance, uav=replace(performance.uav, range_m=None))
        require_clear(free.uav, self.region, limits)
        ways = replace(find_ways(free, self.body, self.approaches), performance=performance)
        vehicle, endpoints = _turning(ways, np.empty((0, 2)), progress)
        return replace(self, **vars(ways), vehicle=vehicle, endpoints=endpoints)


@dataclass(frozen=True, eq=False)
class Access:
    job: Job
    region: Region
    uavs: tuple[UavAccess, ...]  # on a day that moves, each UAV has one at each launch site
    flyable: Geometry  # the airspace that some UAV reaches, with a simpler edge
    zonable: Geometry  # the water below that
    tolerance_m: float  # how far that edge was simplified
    boat_lanes: tuple[Geometry, ...] = ()  # of a plan's sorties from boats under way

    @cached_property
    def fleet(self) -> Fleet:
        """Each of its UAVs once, at the first site that it flies from."""
        firsts: dict[str, Uav] = {}
        for each in self.uavs:
            firsts.setdefault(each.uav.name, each.uav)
        return tuple(firsts.values())

    def of(self, some: Sequence[int]) -> "Access":
        """The same for those at these places in `uavs`."""
        if list(some) == list(range(len(self.uavs))):
            return self
        return replace(self, uavs=tuple(self.uavs[index] for index in some))

    def under(self, job: Job, progress: Progress) -> "Access":
        """The same ways, with another job's wind and settings. A boat under way has others."""
        if any(uav.is_under_way for uav in job.fleet):
            return access_of(job, self.region, progress)
        spent_s = {uav.name: uav.spent_s for uav in job.fleet}
        uavs = (replace(each.uav, spent_s=spent_s[each.uav.name]) for each in self.uavs)
        ways = [
            replace(each, performance=job.performance(uav))
            for each, uav in zip(self.uavs, uavs, strict=True)
        ]
        return replace(
            self, job=job, uavs=with_turns(ways, job, self.region, self.flyable, progress)
        )

    def with_boat_lanes(self, sorties: Iterable[Sortie]) -> "Access":
        """Each such sortie has two starts of its own, and either may lie outside the airspace."""
        lanes = tuple(
            shapely.LineString(reading(sortie).points).buffer(BOAT_LANE_M)
            for sortie in sorties
            if sortie.uav.is_under_way
            for reading in (Trajectory.of, Trajectory.uncut)
        )
        return replace(self, boat_lanes=lanes) if lanes else self

    @cached_property
    def airspace(self) -> Geometry:
        """Where some UAV may be: its airspace, and a corridor to that from its start."""
        ways = {
            (approach, each.uav.swath_m, each.uav.turn_radius_m): (approach, each.uav, each.region)
            for each in self.uavs
            for approach in (each.from_position, each.from_start)
        }
        corridors = [
            shape
            for approach, uav, region in ways.values()
            if len(approach.crossing) > 1
            or not shapely.intersects_xy(region.airspace, *approach.ferry[0])
            for shape in (approach.shore(uav, region), approach.lane(lane_m(uav)))
        ]
        corridors += self.boat_lanes
        airspace = _united([each.region.airspace for each in self.uavs])
        return collect(airspace | shapely.union_all(corridors)) if corridors else airspace

    @cached_property
    def in_sight(self) -> Geometry:
        """All within the narrowest half swath of where the fleet can fly."""
        return shapely.buffer(self.flyable, min(uav.swath_m for uav in self.fleet) / 2, quad_segs=4)

    @cached_property
    def seeable(self) -> Geometry:
        """The water in sight."""
        return collect(self.region.water & self.in_sight)

    @cached_property
    def wanted(self) -> Geometry:
        """The same for the patterns, which need no fine detail of the shore."""
        water, moved_m = smoothed(self.region.water)
        return collect(water & self.in_sight) if moved_m else self.seeable

    @cached_property
    def sights(self) -> list[Geometry]:
        """What each UAV can see."""
        return [self.in_sight if each.in_sight is None else each.in_sight for each in self.uavs]

    @property
    def ranges(self) -> list[Geometry]:
        """The same, also where a fixed-wing aircraft has no room to turn."""
        return [self.in_sight if each.in_range is None else each.in_range for each in self.uavs]


def find_access(
    region: Region,
    fleet: Iterable[Uav],
    options: Options = DEFAULTS,
    progress: Progress | None = None,
    environment: Environment | None = None,
) -> Access:
    """Each UAV's body of airspace and its way there, and the water that they reach together."""
    progress, site = progress or Progress(), Site(region.water, region.land)
    site = replace(site, terrain=region.limits.terrain)
    return access_of(Job.of(site, fleet, options, progress, environment), region, progress)


def access_of(job: Job, region: Region, progress: Progress) -> Access:
    options, limits = job.options, region.limits
    require_few_cells(region.water.area, job.fleet, options.overlap_pct)  # or the strips of lines
    levels = Levels(region.water, region.land, limits.terrain)
    job = _with_pads(job, region)
    swath_m = min(uav.swath_m for uav in job.fleet)
    approaches_at = cache(lambda band: Approaches(region.at(band)))
    whole = Bodies.of(region, swath_m, options)
    airspaces, ways = {region.airspace: whole}, []
    for uav in progress.each(job.fleet):
        require_mission_speed(uav)
        require_known_heights(uav, levels, limits, options, progress)
        uav = (performance := job.performance(uav)).uav
        approaches = approaches_at(Band(0, 0) if limits.is_flat else Band.of(performance))
        require_clear(uav, own := approaches.region, limits)
        if own.airspace not in airspaces:  # UAVs that share an airspace can share their sorties
            airspaces[own.airspace] = Bodies.of(own, swath_m, options)
        router = airspaces[own.airspace].enter(uav, approaches)
        ways.append(find_ways(performance, router, approaches))
        warn_of_land(ways[-1], approaches, progress)
    flyable = _united([bodies.reached for bodies in airspaces.values() if bodies.routers])
    waters = whole.waters
    if len(airspaces) > 1:  # cut so that the shore is still simplified only once
        waters = parts(shapely.intersection(waters, offset(flyable, 2 * whole.tolerance_m + 0.1)))
    zonable, uavs = (
        _zonable(waters, flyable, ways, region),
        with_turns(ways, job, region, flyable, progress),
    )
    return Access(job, region, uavs, flyable, zonable, whole.tolerance_m)


def _with_pads(job: Job, region: Region) -> Job:
    if not (job.options.horizontal_separation_m and sharing_a_start(job.fleet)):
        return job
    limited = shapely.union_all([collect([]), *(zone.shape for zone in region.limits.active)])
    barred = region.no_fly | with_clearance(limited, region.clearance_m + 1)
    return replace(job, fleet=with_pads(job.fleet, Levels.of(job.site), region.airspace, barred))


def with_turns(
    ways: Sequence[Ways], job: Job, region: Region, flyable: Geometry, progress: Progress
) -> tuple[UavAccess, ...]:
    entries = np.array([each.way_home[-1] for each in ways])
    uavs, ranges = [], dict[Hashable, Geometry | None]()
    has_company = len(ways) > 1 and bool(job.options.horizontal_separation_m)
    level = at_one_height([each.uav for each in ways], job.options)
    for index, own in enumerate(progress.each(ways)):
        performance, others = own.performance, np.delete(entries, index, axis=0)
        vehicle, endpoints = _turning(own, others[own.router.holds(others)], progress)
        if performance.options.flies_lines:
            vehicle.sparseness = max(flyable.area / region.water.area, 1)
            vehicle.spacing_m = job.site.lines[0].width_m or vehicle.spacing_m
        elif performance.options.crosses_open_water:
            vehicle.survey_only(region.water)
        if level[index] and not performance.turn_radius_m and own.uav.endurance_min:
            vehicle.connector_m = min(
                vehicle.connector_m, CROWDED_CONNECTOR_SWATHS * vehicle.swath_m
            )
        alike = own.router, own.way_home.tobytes(), performance.reach_m, vehicle.swath_m
        if job.incident and isinstance(own, UavAccess):  # a search tests each flight's battery
            ranges[alike] = own.in_range
        elif alike not in ranges:
            space = own.within_battery(progress)
            is_all = np.isclose(space.area, flyable.area)
            ranges[alike] = None if is_all else _view(space, vehicle.swath_m)
        in_sight = in_range = ranges[alike]
        if (room := vehicle.roaming_space) is not None:
            view = _view(room, vehicle.swath_m)
            in_sight = view if in_range is None else collect(in_range & view)
        uavs.append(
            UavAccess(
                **{each.name: getattr(own, each.name) for each in fields(Ways)},
                vehicle=vehicle,
                endpoints=endpoints,
                in_range=in_range,
                in_sight=in_sight,
                has_company=has_company,
                shares_height=bool(level[index]),
                day=FlyingDay.of(job, performance),
            )
        )
    return tuple(uavs)


def _turning(ways: Ways, others: Points, progress: Progress) -> tuple[Vehicle, Endpoints]:
    if ways.performance.turn_radius_m:
        from .turns.turning_areas import enter_turning_area  # slow to load, and for wings alone

        return enter_turning_area(ways, others, progress)
    entry, home = map(Endpoint.along, (ways.way_out, ways.way_home))
    return Copter(ways.performance, ways.router), Endpoints(entry, home, home)


def _view(space: Geometry, swath_m: float) -> Geometry:
    return shapely.buffer(space, swath_m / 2, quad_segs=4)


def _united(shapes: list[Geometry]) -> Geometry:
    first, *others = dict.fromkeys(shapes)
    return snap(shapely.union_all([first, *others])) if others else first


def _zonable(waters: Shapes, flyable: Geometry, ways: list[Ways], region: Region) -> Geometry:
    """The reached waters without scraps, and with the starts that simplifying left outside."""
    waters = waters[shapely.intersects(flyable, shapely.point_on_surface(waters))]
    if not len(waters):
        raise InputError("No UAV can reach any water. Move a start to the water of the area.")
    entries = shapely.points([each.way_out[-1] for each in ways])
    waters = waters[np.argsort(shapely.area(waters), kind="stable")]
    kept = np.cumsum(shapely.area(waters)) > SCRAPS * shapely.area(waters).sum()
    kept[shapely.STRtree(waters).nearest(entries)] = True
    zonable = collect(waters[kept])
    for at in dict.fromkeys(tuple(each.way_out[0]) for each in ways):
        start = Point(at)
        if region.airspace.intersects(start) and not zonable.intersects(start):
            reach = shapely.shortest_line(start, zonable)
            spur = near(region.water, reach, 1.0) & reach.buffer(0.25, cap_style="square")
            if spur.covers(reach):
                zonable |= spur
    return snap(zonable)
