"""The paper's Algorithm 6: every cell's centroid, from the border inwards."""

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Geometry

from ..arrays import Indexes, Points
from ..lines import runs
from ..mesh import Mesh
from ..mesh.cells import mesh_cells
from ..partition.costs import border_costs
from ..polygons import parts, snap
from ..progress import Progress
from .assemble import assemble, fitted
from .job import Job
from .track import Track


def cover(job: Job) -> list[Track]:
    mesh = mesh_cells(_with_handed_over(job), job.uav.cell_side_m, job.options, job.progress)
    if not len(mesh):
        return [Track.join([])]
    points = mesh.centroids[visit_order(mesh, job.launch.way_out[-1], job.progress)]
    if not job.is_nimble:
        # Its turns or its view cannot follow the centroids, so passes make up for what is missed.
        return [assemble(fitted([points], job), job)]
    router = job.launch.router
    points = router.nearest(points)
    direct = router.clear(points[:-1], points[1:])
    pieces = [(points[:1], True)]
    for first, last in runs(direct):
        job.progress.check()
        stretch = points[first : last + 1]
        ways = [stretch] if direct[first] else map(router.route, stretch[:-1], stretch[1:])
        pieces += [(way, True) for way in ways]
    return [Track.join(pieces).tidy()]


def _with_handed_over(job: Job) -> Geometry:
    """Its zone, and the water of other zones that only it can see."""
    more = parts((job.target & job.launch.router.space) - job.zone)
    more = more[~shapely.is_empty(shapely.buffer(more, -job.uav.swath_m / 10))]
    return snap(shapely.union_all([job.zone, *more])) if len(more) else job.zone


def visit_order(mesh: Mesh, start: Points, progress: Progress) -> Indexes:
    """Always on to the closest cell of the same border cost; when none is left, one step in."""
    costs, order = border_costs(mesh), []
    by_cost = np.argsort(-costs, kind="stable")
    for first, last in runs(costs[by_cost]):
        cells = by_cost[first:last]
        order.append(cells[_closest_first(mesh.centroids[cells], start, progress)])
        start = mesh.centroids[order[-1][-1]]
    return np.concatenate(order)


def _closest_first(points: Points, start: Points, progress: Progress) -> list[int]:
    """A k-d tree finds each next point. It is rebuilt whenever half of its points are visited."""
    order: list[int] = []
    left = np.arange(len(points))
    while len(left):
        progress.check()
        tree, visited = KDTree(points[left]), np.zeros(len(left), bool)
        for _ in range((len(left) + 1) // 2):
            count = 8
            while visited[near := np.ravel(tree.query(start, min(count, len(left)))[1])].all():
                count *= 4
            closest = near[np.argmin(visited[near])]
            visited[closest] = True
            order.append(left[closest])
            start = points[left[closest]]
        left = left[~visited]
    return order
