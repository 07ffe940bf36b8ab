"""The zones of UAVs that share their water: what each of them sees."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry

from ..geometry.grid import snap
from ..geometry.lines import runs
from ..geometry.polygons import collect, offset, parts
from ..paths.path import Path
from .deployment import Deployment

OVERLAP = 1.05  # of the swath, so that no hairline is left between two passes


def swept_zones(
    water: Geometry, squad: Sequence[Deployment], flights: Sequence[list[Path]]
) -> list[Geometry]:
    """Water that two see is the first one's. A small gap goes to the nearest."""
    zones = []
    for deployment, own in zip(squad, flights, strict=True):
        sensor = deployment.vehicle.sensor
        lines = [
            shapely.linestrings(flight.points[first : last + 1])
            for flight in own
            for first, last in runs(flight.survey)
            if flight.survey[first]
        ]
        reach_m = OVERLAP * sensor.swath_m / 2 + float(np.hypot(*sensor.look_m))
        seen = shapely.union_all(shapely.buffer(np.array(lines, object), reach_m, quad_segs=2))
        zones.append(collect(water & seen))
        water = collect(water - seen)
    gaps = parts(water)
    gaps = gaps[shapely.is_empty(offset(gaps, -max(each.vehicle.swath_m for each in squad)))]
    seen, owners = shapely.get_parts(zones, return_index=True)
    if len(seen):
        owners = owners[shapely.STRtree(seen).nearest(shapely.point_on_surface(gaps))]
        zones = [shapely.union_all([z, *gaps[owners == uav]]) for uav, z in enumerate(zones)]
    return list(map(snap, zones))
