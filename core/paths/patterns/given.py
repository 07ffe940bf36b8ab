"""The job's own lines, as far as they can be flown, in a good order."""

import numpy as np
import shapely
from shapely import Geometry

from ...access.turns.endpoint import Endpoint
from ...access.turns.vehicle import Vehicle
from ...geometry.arrays import Points
from ...geometry.lines import length, points_at, runs, stretch
from ...geometry.polygons import LINES, singles
from ...progress import Progress
from ...trajectory.path import Path
from ..gaps.passes import aim
from ..ordering.connectors import connector_up
from ..ordering.tour import improve, nearest_first
from ..water import Water

SHORTEST_M = 2.0  # a piece that a border has cut off a line
ASTRAY_OF_SWATH = 0.25  # by which a turn may cut a line's corner


def cover(
    water: Water, entry: Endpoint, exit: Endpoint, vehicle: Vehicle, progress: Progress
) -> list[Path]:
    # Zones share out all the airspace, and strips also pass to whoever can see them.
    own = water.shape if water.lines[0].width_m else water.zone
    shapes = shapely.intersection([line.shape for line in water.lines], own & vehicle.router.space)
    pieces = singles(shapely.line_merge(shapes, directed=True), LINES)
    passes = [
        each
        for piece in progress.each(pieces[shapely.length(pieces) > SHORTEST_M])
        for each in _passes(piece, vehicle)
    ]
    passes = nearest_first(passes, entry.point)
    if sum(map(length, passes)) < vehicle.performance.battery_m:  # else sorties order them anew
        passes = improve(passes, entry.point, exit.point, vehicle, progress)
    if vehicle.sensor.is_tilted:  # which must look at them from the way that it goes
        passes = [each for line in passes for each in aim(line, vehicle)]
    return [connector_up(passes, entry, exit, vehicle, progress)]


def _passes(piece: Geometry, vehicle: Vehicle) -> list[Points]:
    line = shapely.get_coordinates(piece)
    if vehicle.sensor.is_tilted or not vehicle.turn_radius_m:
        return [line]
    return [each for pass_ in vehicle.fit(line) for each in _on(piece, pass_, vehicle)]


def _on(line: Geometry, pass_: Points, vehicle: Vehicle) -> list[Points]:
    """A fixed-wing aircraft's pass may run on through a channel, where it is not on effort."""
    astray_m = ASTRAY_OF_SWATH * vehicle.swath_m
    if (shapely.distance(line, shapely.points(pass_)) < astray_m).all():
        return [pass_]
    along_m = np.unique(vehicle.pauses_m(pass_, vehicle.swath_m / 2))
    is_on = shapely.distance(line, shapely.points(points_at(pass_, along_m))) < astray_m
    spans = [(a, b - 1) for a, b in runs(is_on) if is_on[a] and b - a > 1]
    return [stretch(pass_, along_m[first], along_m[last]) for first, last in spans]
