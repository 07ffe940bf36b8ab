"""The water that a path leaves unseen, in pieces that are worth going back for."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra
from shapely import Geometry, Polygon

from ...access.turns.vehicle import Vehicle
from ...geometry.arrays import Floats, Indexes, Points, Shapes
from ...geometry.lines import headings, left_of, length, simplify, stretch, unit
from ...geometry.polygons import offset, parts
from ...mesh.delaunay import delaunay
from ...mesh.graph import CellGraph
from ...mesh.outline import Outline
from ...threads import meanwhile
from ...trajectory.path import Path
from ...trajectory.swath import sight_lines, swept

ALWAYS_OF_SWATH = 0.2  # a gap of this many square swaths is closed whatever the goal


@dataclass(frozen=True, eq=False)
class Gaps:
    cores: Shapes  # the gaps without their rims, which drops slivers and parts thin joints
    areas_m2: Floats  # with the rims
    reach_m: float  # from which the whole of a gap is seen, if its core is

    @classmethod
    @meanwhile()
    def of(cls, unseen: Geometry, rim_m: float, swath_m: float) -> "Gaps":
        pieces = parts(unseen)
        cores = parts(offset(pieces[shapely.area(pieces) > 4 * rim_m**2], -rim_m))
        cores = shapely.simplify(cores, rim_m / 2)
        areas_m2 = shapely.area(cores) + rim_m * shapely.length(cores) + 4 * rim_m**2
        return cls(cores, areas_m2, swath_m / 2 - 2 * rim_m)


def unseen_after(path: Path, water: Geometry, vehicle: Vehicle) -> Geometry:
    if not len(path):
        return water
    lines = sight_lines(path.points, path.survey, vehicle.sensor, vehicle.turn_radius_m)
    with meanwhile():
        return water - swept(lines, vehicle.swath_m, 4)


def view_from(passes: list[Points], vehicle: Vehicle) -> Geometry:
    """What these passes see, with the sensor on all along."""
    lines = [
        s
        for p in passes
        for s in sight_lines(p, np.ones(len(p) - 1, bool), vehicle.sensor, vehicle.turn_radius_m)
    ]
    return swept(lines, vehicle.swath_m, 4)


def is_good_enough(unseen: Geometry, spare_m2: float, swath_m: float) -> bool:
    areas_m2 = shapely.area(parts(unseen))
    return areas_m2.sum() <= spare_m2 and not (areas_m2 > _large_m2(swath_m)).any()


def _large_m2(swath_m: float) -> float:
    return ALWAYS_OF_SWATH * swath_m**2


def worth_closing(areas_m2: Floats, costs_m: Floats, excess_m2: float, swath_m: float) -> Indexes:
    """The gaps that give most for least, until the goal is met; and every large one."""
    order = np.argsort(costs_m / areas_m2, kind="stable")
    order = order[np.isfinite(costs_m[order])]
    needed = np.cumsum(areas_m2[order]) - areas_m2[order] < excess_m2
    return order[needed | (areas_m2[order] > _large_m2(swath_m))]


def straight_pass(gap: Polygon, reach_m: float) -> Points | None:
    """The shortest straight line along a gap's middle that sees all of it. It may be a point."""
    hull = shapely.get_coordinates(gap.convex_hull)
    courses = unit(headings(hull))
    course = courses[np.argmin(np.ptp(hull @ left_of(courses).T, axis=0))]
    axes = np.array([course, left_of(course)])
    along_m, across_m = axes @ hull.T
    middle_m = (across_m.min() + across_m.max()) / 2
    if across_m.max() - middle_m > reach_m:
        return None
    seen_m = np.sqrt(np.maximum(reach_m**2 - (across_m - middle_m) ** 2, 0))
    from_m, to_m = (along_m + seen_m).min(), (along_m - seen_m).max()
    ends_m = [from_m, to_m] if from_m < to_m else [(from_m + to_m) / 2]
    return np.asarray([(end_m, middle_m) for end_m in ends_m] @ axes)


def spine(gap: Polygon, reach_m: float) -> Points:
    """The medial axis of a long gap, as short as sees both of its ends."""
    line = _middle_line(gap, reach_m)
    short_m = min(0.7 * reach_m, 0.45 * length(line))
    return stretch(line, short_m, length(line) - short_m) if len(line) > 1 else line


def _middle_line(gap: Polygon, reach_m: float) -> Points:
    """The chordal axis: through the middles of the sides of the longest chain of triangles."""
    mesh, _ = delaunay(Outline.of(shapely.segmentize(gap, reach_m)))
    if not len(mesh.pairs):
        return np.asarray(shapely.get_coordinates(gap.centroid))
    graph, cell = CellGraph(mesh).steps_m(mesh.pairs), int(np.argmax(mesh.areas_m2))
    for _ in range(2):  # the farthest from anywhere, then the farthest from there
        distance_m, before = dijkstra(graph, indices=cell, return_predecessors=True)
        cell = int(np.argmax(np.where(np.isfinite(distance_m), distance_m, -1)))
    chain = [cell]
    while before[chain[-1]] >= 0:
        chain.append(before[chain[-1]])
    cells = np.array(chain)
    side = (mesh.neighbours[cells[:-1]] == cells[1:, None]).argmax(axis=1)
    entry_poses = mesh.sides[cells[:-1], side]
    tips = mesh.triangles[cells[[0, -1]]].sum(axis=1) - entry_poses[[0, -1]].sum(axis=1)
    line = np.vstack(
        [mesh.vertices[tips[0]], mesh.vertices[entry_poses].mean(axis=1), mesh.vertices[tips[1]]]
    )
    width_m = 3 * gap.area / gap.length
    return simplify(line, np.clip(reach_m - width_m / 2, reach_m / 5, reach_m / 2))
