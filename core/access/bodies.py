"""The separate bodies of one airspace, and which of them each UAV works in."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry, Point

from ..airspace.extent import flown_over
from ..airspace.region import Region
from ..airspace.router import Router
from ..errors import InputError
from ..fleet.errors import UavError
from ..fleet.uav import Uav
from ..geometry.arrays import Floats, Indexes, Shapes
from ..geometry.detail import smoothed
from ..geometry.grid import snap
from ..geometry.polygons import collect, parts, simplify_inwards
from ..job.sizes import MAX_START_DISTANCE_M
from ..memory import remembered
from ..options import Options
from ..progress import Progress
from ..threads import meanwhile, side_by_side
from .approach import EDGE_GAP_M, Approaches

SHORE_TOLERANCE_OF_SWATH = 0.04  # closes only channels under a tenth of a swath wide
LINES_TOLERANCE_M = 0.5
SHORE_LOSS = 0.008  # the part of the water that simplifying the shore may leave out of the zones
AS_NEAR = 1.5  # times the way to the nearest water, and a swath more: a start may pick among these


@dataclass(frozen=True, eq=False)
class Bodies:
    airspaces: Shapes
    waters: Shapes  # below those
    tolerance_m: float  # how far the edges of both are simplified
    uavs_in: Indexes  # each body, so far
    routers: dict[int, Router] = field(default_factory=dict)  # of the bodies that have a UAV

    @classmethod
    def of(cls, region: Region, swath_m: float, options: Options) -> "Bodies":
        water = flown_over(region.water, swath_m, options)
        if options.flies_lines:  # whose strips are too thin to divide, and end at the very edge
            water, swath_m = (
                region.airspace,
                min(swath_m, LINES_TOLERANCE_M / SHORE_TOLERANCE_OF_SWATH),
            )
        bodies, waters, tolerance_m = _simplified(region.airspace, water, swath_m)
        if not len(bodies) or not len(waters):
            zones = region.limits.named(region.water, region.clearance_m)
            raise InputError(
                f"No water is left to fly over with a clearance of {region.clearance_m:g} m from "
                f"land and no-fly zones{zones}. Lower CLEARANCE, or enlarge the survey area."
            )
        return cls(bodies, waters, tolerance_m, np.zeros(len(bodies), int))

    @property
    def reached(self) -> Geometry:
        return collect(self.airspaces[sorted(self.routers)])

    def enter(self, uav: Uav, approaches: Approaches) -> Router:
        body = self._body_of(uav, approaches)
        self.uavs_in[body] += 1
        if body not in self.routers:
            self.routers[body] = Router(self.airspaces[body], is_lasting=True)
        return self.routers[body]

    @cached_property
    def _water_m2(self) -> Floats:
        body = shapely.STRtree(self.airspaces).nearest(shapely.point_on_surface(self.waters))
        return np.bincount(body, shapely.area(self.waters), len(self.airspaces))

    def _body_of(self, uav: Uav, approaches: Approaches) -> int:
        """That at the UAV's start or, of those near it, the one with most to do."""
        start, water_m2 = Point(uav.start), self._water_m2
        distance_m = shapely.distance(self.airspaces, start)
        if distance_m.min() > MAX_START_DISTANCE_M:
            raise UavError(
                uav,
                f"the start is {distance_m.min() / 1000:,.0f} km from the survey area. Move it "
                "there, or check the layer's CRS and the order of longitude and latitude.",
            )
        if not distance_m.min():
            return int(distance_m.argmin())
        usable = water_m2 >= min(uav.swath_m**2, float(water_m2.max()))
        if (joined := shapely.intersects(_sea_at(uav, approaches), self.airspaces)).any():
            if (joined & usable).any():
                usable &= joined
            elif approaches.region.airspace.intersects(start):
                usable = joined
        usable &= distance_m <= AS_NEAR * distance_m[usable].min() + uav.swath_m
        return int(np.argmax(np.where(usable, water_m2 / (self.uavs_in + 1), -1)))


@remembered
def _simplified(
    airspace: Geometry, water: Geometry, swath_m: float
) -> tuple[Shapes, Shapes, float]:
    wet = airspace if water.covers(airspace) else collect(airspace & water)
    plain, detail_m = smoothed(wet)
    tolerance_m = min(
        SHORE_TOLERANCE_OF_SWATH * swath_m, SHORE_LOSS * wet.area / max(plain.length, 1.0)
    )
    tolerance_m = max(tolerance_m, detail_m)

    @meanwhile()
    def inwards(shape: Geometry, _: Progress) -> Geometry:
        return simplify_inwards(shape, tolerance_m, EDGE_GAP_M)

    whole, *waters = side_by_side(inwards, [airspace, wet][: 1 + (wet is not airspace)], Progress())
    bodies = parts(snap(whole))
    return bodies, parts(waters) if waters else bodies, tolerance_m


def _sea_at(uav: Uav, approaches: Approaches) -> Geometry:
    """The open water that holds a start or, outside the area, that by its beach."""
    seas = parts(water := approaches.open_water(uav.start))
    distance_m = shapely.distance(seas, Point(uav.start))
    is_beach = water is not approaches.region.airspace and distance_m.min() > 0
    return collect(seas[distance_m <= is_beach * (AS_NEAR * distance_m.min() + uav.swath_m)])
