"""Turning a fleet and its water into a partition problem."""

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Geometry

from ..access.access import Access, UavAccess
from ..errors import InputError
from ..geometry.arrays import Floats, Indexes, Mask, Points
from ..geometry.graphs import components
from ..geometry.lines import norms
from ..geometry.polygons import offset, parts
from ..mesh.graph import CellGraph
from ..mesh.mesh import Mesh
from ..progress import Progress
from ..site.lines import steps_along
from .problem import Problem

# Starts closer than this share a deck or a beach, and cannot each lie in a compact zone.
SAME_BOAT_M = 20.0
SAME_BEACH_M = 200.0


def build_problem(access: Access, mesh: Mesh, progress: Progress) -> Problem:
    """The problem with no targets yet. In a replan, only the unseen water counts as work."""
    if len(mesh) < len(access.fleet):
        raise InputError("There are fewer cells than UAVs. Triangulate again with this fleet.")
    starts = np.array([uav.position for uav in access.fleet])
    seeds = _seeds(mesh, access, starts, progress)
    graph = CellGraph.of(mesh, seeds, access.flyable)
    allowed = np.zeros((len(seeds), len(mesh)), bool)
    for index, (seed, own) in enumerate(zip(seeds, access.uavs, strict=True)):
        progress.check()
        allowed[index] = _allowed(graph, access, own, seed, progress)
    work_m2 = mesh.areas_m2 * allowed.any(axis=0)
    if access.job.site.lines:
        work_m2 = _work_along_lines(access, mesh) * allowed.any(axis=0)
    elif (unseen := access.job.wanted) is not None:
        shapely.prepare(unseen)
        probes = (mesh.corners + 2 * mesh.centroids[:, None]) / 3
        work_m2 *= shapely.contains_xy(unseen, probes[..., 0], probes[..., 1]).mean(axis=1)
    groups = _launch_groups(starts, access.region.water)
    return Problem(graph, work_m2, starts, seeds, groups, allowed, np.zeros(len(seeds)))


def _work_along_lines(access: Access, mesh: Mesh) -> Floats:
    """In each cell. Probes would miss most of the strips."""
    step_m = float(np.median(mesh.side_lengths_m)) / 4
    middles, lengths_m = steps_along(access.job.site.lines, step_m)
    for water in (each for each in (access.region.water, access.job.wanted) if each is not None):
        shapely.prepare(water)
        lengths_m *= shapely.contains_xy(water, *middles.T)
    cells = KDTree(mesh.centroids).query(middles)[1]
    return np.bincount(cells, lengths_m, len(mesh)) * access.uavs[0].vehicle.spacing_m


def distinct_starts(access: Access) -> Points:
    """The starts that need a cell of their own: those on the water, one for each launch group."""
    starts = np.array([uav.position for uav in access.fleet])
    wanted = shapely.intersects_xy(access.zonable, *starts.T)
    for group in _launch_groups(starts, access.region.water):
        wanted[group[1:]] = False
    return starts[wanted]


def _launch_groups(starts: Points, water: Geometry) -> tuple[Indexes, ...]:
    pairs = KDTree(starts).query_pairs(SAME_BEACH_M, output_type="ndarray")
    ashore = ~shapely.intersects_xy(water, *starts.T)
    one_boat = norms(starts[pairs[:, 0]] - starts[pairs[:, 1]]) <= SAME_BOAT_M
    group = components(pairs[one_boat | ashore[pairs].all(axis=1)], len(starts))
    return tuple(np.flatnonzero(group == label) for label in np.flatnonzero(np.bincount(group) > 1))


def _seeds(mesh: Mesh, access: Access, starts: Points, progress: Progress) -> Indexes:
    """Each start's cell or, where that is taken, the nearest free one under its airspace."""
    seeds = np.full(len(starts), -1)
    afloat = shapely.intersects_xy(access.zonable, *starts.T)
    for uav in np.argsort(~afloat, kind="stable"):
        progress.check()
        own = access.uavs[uav]
        entry = starts[uav] if afloat[uav] else own.way_out[-1]
        cell = mesh.cell_at(entry)
        if cell in seeds or not (afloat[uav] or own.router.holds(mesh.centroids[cell])):
            free = np.setdiff1d(np.arange(len(mesh)), seeds)
            beyond = ~own.router.holds(mesh.centroids[free])
            cell = free[np.lexsort((norms(mesh.centroids[free] - entry), beyond))[0]]
        seeds[uav] = cell
    return seeds


def _allowed(
    graph: CellGraph, access: Access, own: UavAccess, seed: int, progress: Progress
) -> Mask:
    """The cells within a UAV's airspace, range and battery, and not behind too narrow a strait."""
    uav, performance, turning_area, mesh = (
        own.uav,
        own.performance,
        own.vehicle.turning_area,
        graph.mesh,
    )
    allowed = graph.bodies == graph.bodies[seed]
    if uav.range_m or own.region.airspace is not access.region.airspace:
        allowed &= shapely.contains_xy(offset(own.router.space, uav.swath_m / 2), *mesh.centroids.T)
    if uav.endurance_min and performance.options.crosses_open_water:
        # The shortest ways cross open water, which the mesh does not hold.
        reach = own.within_battery(progress)
        allowed &= shapely.contains_xy(reach, *mesh.centroids.T)
    elif uav.endurance_min:
        allowed &= own.cells_in_reach(graph)
    if turning_area is not None and not all(other.turn_radius_m for other in access.fleet):
        turning_areas = parts(shapely.buffer(own.router.space, -performance.turn_radius_m))
        if len(turning_areas) > 1:
            tree = shapely.STRtree(turning_areas)
            passed = tree.query(
                shapely.get_parts(turning_area), "dwithin", performance.turn_radius_m
            )[1]
            its = np.append(passed, tree.nearest(shapely.Point(own.way_home[-1])))
            allowed &= np.isin(tree.nearest(shapely.points(mesh.centroids)), its)
    allowed[seed] = True
    return np.asarray(allowed)
