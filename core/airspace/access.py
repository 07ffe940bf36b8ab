"""What a fleet can reach: each UAV's way to the water, and the water worth dividing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry, Point

from ..errors import InputError
from ..fleet import Fleet, Uav
from ..fleet.errors import UavError
from ..fleet.fields import complete_fleet
from ..geometry.arrays import Floats, Points, Shapes
from ..geometry.detail import smoothed
from ..geometry.grid import snap
from ..geometry.lines import length, norms
from ..geometry.polygons import collect, near, nearest, parts, simplify_inwards
from ..options import DEFAULTS, Options
from ..progress import Progress
from ..sizes import MAX_START_DISTANCE_M, require_few_cells, require_few_uavs
from .approach import EDGE_GAP_M, Approach, Approaches
from .no_fly import named
from .region import Region
from .router import Router

SHORE_TOLERANCE_OF_SWATH = 0.04  # closes only channels under a tenth of a swath wide
SHORE_LOSS = 0.008  # the part of the water that simplifying the shore may leave out of the zones
SCRAPS = 0.003  # the smallest bodies of water, up to this part of the whole, are seen but not zoned
AS_NEAR = 1.5  # times the way to the nearest water, and a swath more: a start may pick among these
LANE_RADII = 12  # a wing's lane beside its ferry: room for a loop in a wind of 70% of its speed


@dataclass(frozen=True, eq=False)
class Launch:
    """One UAV's ways between where it may roam and where it begins and ends."""

    router: Router  # over its body of airspace, cut to its range
    way_out: Points  # from its position to the router's space; one point if it is there already
    way_home: Points  # likewise from its start
    approaches: tuple[Approach, Approach] | None = None  # the same two, in their parts

    @classmethod
    def of(cls, router: Router, out: Approach, home: Approach) -> "Launch":
        return cls(router, out.way, home.way, (out, home))

    @cached_property
    def from_position(self) -> Approach:
        return self.approaches[0] if self.approaches else Approach.along(self.way_out)

    @cached_property
    def from_start(self) -> Approach:
        return self.approaches[1] if self.approaches else Approach.along(self.way_home)


@dataclass(frozen=True, eq=False)
class Access:
    region: Region
    fleet: Fleet
    launches: tuple[Launch, ...]
    flyable: Geometry  # the airspace that some UAV reaches, with a simpler edge
    zonable: Geometry  # the water below that
    tolerance_m: float  # how far that edge was simplified

    def of(self, some: Sequence[int]) -> "Access":
        """The same for those at these places in the fleet."""
        if list(some) == list(range(len(self.fleet))):
            return self
        fleet = tuple(self.fleet[index] for index in some)
        return replace(self, fleet=fleet, launches=tuple(self.launches[index] for index in some))

    @cached_property
    def airspace(self) -> Geometry:
        """The region's airspace, and a corridor to it from each start outside it."""
        ways = {
            (approach, uav.swath_m, uav.turn_radius_m): (approach, uav)
            for uav, launch in zip(self.fleet, self.launches, strict=True)
            for approach in (launch.from_position, launch.from_start)
        }
        corridors = [
            shape
            for approach, uav in ways.values()
            if len(approach.crossing) > 1
            or not shapely.intersects_xy(self.region.airspace, *approach.ferry[0])
            for shape in (approach.shore(uav, self.region), approach.lane(lane_m(uav)))
        ]
        if not corridors:
            return self.region.airspace
        return collect(self.region.airspace | shapely.union_all(corridors))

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


def lane_m(uav: Uav) -> float:
    """How far a UAV may stray from its ferry."""
    return uav.swath_m + LANE_RADII * uav.turn_radius_m


def find_access(
    region: Region,
    fleet: Iterable[Uav],
    options: Options = DEFAULTS,
    progress: Progress | None = None,
) -> Access:
    """Each UAV's body of airspace and its way there, and the water that they reach together."""
    progress = progress or Progress()
    fleet = complete_fleet(fleet, progress)
    require_few_uavs("The fleet", len(fleet))
    require_few_cells(region.water.area, fleet, options.overlap_pct)
    bodies, waters, tolerance_m = _bodies(region, min(uav.swath_m for uav in fleet))
    wet_body = shapely.STRtree(bodies).nearest(shapely.point_on_surface(waters))
    water_m2 = np.bincount(wet_body, shapely.area(waters), len(bodies))
    uavs_in = np.zeros(len(bodies), int)
    routers: dict[int, Router] = {}
    approaches = Approaches(region)
    launches = []
    for uav in fleet:
        progress.check()
        body = _body_of(uav, bodies, water_m2, uavs_in, approaches)
        uavs_in[body] += 1
        if body not in routers:
            routers[body] = Router(bodies[body])
        launches.append(_launch(uav, routers[body], approaches))
        _warn_of_land(uav, launches[-1], approaches, progress)
    flyable = collect(bodies[sorted(routers)])
    zonable = _zonable(waters, flyable, launches, region)
    return Access(region, fleet, tuple(launches), flyable, zonable, tolerance_m)


def _bodies(region: Region, swath_m: float) -> tuple[Shapes, Shapes, float]:
    """The bodies of airspace and of the water below it, and how far their edges are simplified."""
    wet = region.airspace
    if not region.water.covers(wet):
        wet = collect(wet & region.water)
    plain, detail_m = smoothed(wet)
    tolerance_m = min(
        SHORE_TOLERANCE_OF_SWATH * swath_m, SHORE_LOSS * wet.area / max(plain.length, 1.0)
    )
    tolerance_m = max(tolerance_m, detail_m)
    bodies = waters = parts(snap(simplify_inwards(region.airspace, tolerance_m, EDGE_GAP_M)))
    if wet is not region.airspace:
        waters = parts(simplify_inwards(wet, tolerance_m, EDGE_GAP_M))
    if not len(bodies) or not len(waters):
        zones = named(region.bounds.no_fly_zones, region.water, region.clearance_m)
        raise InputError(
            f"No water is left to fly over with a clearance of {region.clearance_m:g} m from land "
            f"and no-fly zones{zones}. Lower the clearance, or enlarge the survey area."
        )
    return bodies, waters, tolerance_m


def _body_of(
    uav: Uav, bodies: Shapes, water_m2: Floats, uavs_in: np.ndarray, approaches: Approaches
) -> int:
    """The body of airspace at the UAV's start or, of those near it, the one with most to do."""
    region = approaches.region
    _require_outside_no_fly(uav, uav.start, "start", region)
    _require_outside_no_fly(uav, uav.position, "present position", region)
    start = Point(uav.start)
    distance_m = shapely.distance(bodies, start)
    if distance_m.min() > MAX_START_DISTANCE_M:
        raise UavError(
            uav,
            f"the start is {distance_m.min() / 1000:,.0f} km from the survey area. Move it there, "
            "or check the layer's CRS and the order of longitude and latitude.",
        )
    if not distance_m.min():
        return int(distance_m.argmin())
    usable = water_m2 >= min(uav.swath_m**2, float(water_m2.max()))
    if (joined := shapely.intersects(_sea_at(uav, approaches), bodies)).any():
        if (joined & usable).any():
            usable &= joined
        elif region.airspace.intersects(start):
            usable = joined
    usable &= distance_m <= AS_NEAR * distance_m[usable].min() + uav.swath_m
    return int(np.argmax(np.where(usable, water_m2 / (uavs_in + 1), -1)))


def _sea_at(uav: Uav, approaches: Approaches) -> Geometry:
    """The open water that holds a start or, outside the area, that by its beach."""
    seas = parts(water := approaches.open_water(uav.start))
    distance_m = shapely.distance(seas, Point(uav.start))
    is_beach = water is not approaches.region.airspace and distance_m.min() > 0
    return collect(seas[distance_m <= is_beach * (AS_NEAR * distance_m.min() + uav.swath_m)])


def _require_outside_no_fly(uav: Uav, at: tuple[float, float], name: str, region: Region) -> None:
    point = Point(at)
    if region.no_fly.is_empty or region.no_fly.distance(point) > 2 * EDGE_GAP_M:
        return
    depth_m = region.no_fly.boundary.distance(point)
    zones = named(region.bounds.no_fly_zones, point, 1.1 * region.clearance_m + 1)
    raise UavError(
        uav,
        f"the {name} is inside a no-fly zone or its clearance{zones}. "
        f"Move it at least {np.ceil(depth_m + 2 * EDGE_GAP_M):.0f} m.",
    )


def _launch(uav: Uav, router: Router, approaches: Approaches) -> Launch:
    def approach(at: tuple[float, float], complaint: str) -> Approach:
        if (found := approaches.find(at, router, uav.swath_m / 2)) is None:
            raise UavError(uav, f"no-fly zones close every way between {complaint}")
        return found

    home = approach(uav.start, "it and the water. Move the start.")
    if uav.range_m:
        in_range = parts(router.space & Point(uav.start).buffer(uav.range_m, quad_segs=32))
        farthest_m = norms(home.way - uav.start).max()
        if not len(in_range) or farthest_m > uav.range_m:
            raise UavError(
                uav,
                f"the water lies beyond its range of {uav.range_m:g} m. "
                f"Raise range_m above {farthest_m:.0f} m, or move the start.",
            )
        router = Router(nearest(in_range, Point(home.way[-1])))
    if not uav.airborne:
        return Launch.of(router, home, home)
    return Launch.of(router, approach(uav.position, "it and its start."), home)


def _warn_of_land(uav: Uav, launch: Launch, approaches: Approaches, progress: Progress) -> None:
    """Of a way that crosses more than the beach, or squeezes through a strait."""
    land, clearance_m = approaches.region.bounds.land, approaches.region.clearance_m
    for approach in dict.fromkeys((launch.from_position, launch.from_start)):
        if len(approach.crossing) < 2 or land.is_empty:
            continue
        start, line = Point(approach.crossing[0]), shapely.linestrings(approach.crossing)
        water = approaches.open_water((start.x, start.y))
        beach_m = water.distance(start) + 1 if land.intersects(start) else 0.0
        if length(approach.crossing) > beach_m and (overland_m := (line & land).length) > beach_m:
            progress.warn(
                f"{uav.label} flies {overland_m:,.0f} m over land to reach the water that it "
                "surveys. Check that way for people, masts and high ground, or move the start."
            )
        elif (passing_m := land.distance(line)) < min(land.distance(start), clearance_m) - 1:
            progress.warn(
                f"{uav.label} passes {passing_m:.0f} m from the shore, all but over land, since no "
                "way to its water keeps the clearance. Check that way, or fly it by hand."
            )


def _zonable(waters: Shapes, flyable: Geometry, launches: list[Launch], region: Region) -> Geometry:
    """The reached waters without scraps, and with the starts that simplifying left outside."""
    waters = waters[shapely.intersects(flyable, shapely.point_on_surface(waters))]
    if not len(waters):
        raise InputError("No UAV can reach any water. Move a start to the water of the area.")
    entries = shapely.points([launch.way_out[-1] for launch in launches])
    waters = waters[np.argsort(shapely.area(waters), kind="stable")]
    kept = np.cumsum(shapely.area(waters)) > SCRAPS * shapely.area(waters).sum()
    kept[shapely.STRtree(waters).nearest(entries)] = True
    zonable = collect(waters[kept])
    for at in dict.fromkeys(tuple(launch.way_out[0]) for launch in launches):
        start = Point(at)
        if region.airspace.intersects(start) and not zonable.intersects(start):
            reach = shapely.shortest_line(start, zonable)
            spur = near(region.water, reach, 1.0) & reach.buffer(0.25, cap_style="square")
            if spur.covers(reach):
                zonable |= spur
    return snap(zonable)
