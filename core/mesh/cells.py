"""Meshes whose cells fit a sensor's footprint (the paper's section 5.1)."""

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Geometry

from ..errors import InputError
from ..geometry.arrays import Points
from ..geometry.grid import GRID_M
from ..geometry.lines import cross, norms
from ..geometry.polygons import edges, enumerate_runs, spans
from ..memory import remembered
from ..options import Options
from ..progress import Progress
from .delaunay import delaunay
from .mesh import Mesh, unique_points
from .outline import Outline

# With circumcircles no wider than the limit, a split by the shore cannot spread over the lattice.
LATTICE_OF_LIMIT = 0.865
SHORE_GAP_OF_SIDE = 0.62  # a lattice point nearer than this to a shore vertex makes slivers
MAX_REFINEMENTS = 40  # each halves the long sides; real shores need under ten
# Three corners that each move less than this part of their height cannot flip a cell.
MAX_STEP_OF_HEIGHT = 0.25


def mesh_cells(
    shape: Geometry,
    side_m: float,
    options: Options,
    progress: Progress,
    apart: Points | None = None,
) -> Mesh:
    """Triangulate with no side above `side_m`, and the points of `apart` in different cells."""
    limit_m = side_m - 2 * GRID_M
    mesh, outline = _fitted(shape, limit_m, options.min_angle_deg, progress=progress)
    if not len(mesh):
        return Mesh.from_corners(np.empty((0, 3, 2)))
    if len(dividers := _dividers(mesh, apart)):
        outline = outline.with_points(dividers)
        mesh, outline = _refine(outline, limit_m, options.min_angle_deg, progress, apart)
    for round_ in range(options.lloyd):
        progress.report(round_ / options.lloyd)
        mesh, outline = delaunay(relax(mesh, outline, limit_m))
    if options.lloyd:
        mesh, outline = _refine(outline, limit_m, options.min_angle_deg, progress, apart)
    return Mesh.from_corners(mesh.corners)


@remembered
def _fitted(
    shape: Geometry, limit_m: float, min_angle_deg: float, *, progress: Progress
) -> tuple[Mesh, Outline]:
    spacing_m = LATTICE_OF_LIMIT * limit_m
    outline = Outline.of(shapely.segmentize(shape, spacing_m))
    if len(outline.vertices):
        outline = outline.with_points(_lattice(shape, outline.vertices, spacing_m))
    mesh, outline = _refine(outline, limit_m, min_angle_deg, progress, None)
    return Mesh(mesh.vertices, mesh.triangles), outline  # without all that it has worked out


def _lattice(shape: Geometry, shore: Points, spacing_m: float) -> Points:
    """The corners of equilateral triangles that fill the shape, away from its shore."""
    height_m = spacing_m * 3**0.5 / 2
    rows, ends = spans(edges(shape), 0.0, height_m)
    shift = rows % 2 / 2
    first, last = np.ceil(ends / spacing_m - shift[:, None]).astype(int).T
    span, rank = enumerate_runs(last - first)
    points = np.column_stack([((first + shift)[span] + rank) * spacing_m, rows[span] * height_m])
    gap_m = SHORE_GAP_OF_SIDE * spacing_m
    return np.asarray(points[KDTree(shore).query(points, distance_upper_bound=gap_m)[0] > gap_m])


def _refine(
    outline: Outline, limit_m: float, min_angle_deg: float, progress: Progress, apart: Points | None
) -> tuple[Mesh, Outline]:
    """A back end bounds angles, not sides, so long sides are halved until none is left."""
    for _ in range(MAX_REFINEMENTS):
        progress.check()
        mesh, outline = delaunay(outline, min_angle_deg, progress)
        if not len(mesh):
            return mesh, outline
        long = mesh.subset(np.unique(np.nonzero(mesh.side_lengths_m > limit_m)[0]))
        longest = long.sides[np.arange(len(long)), long.side_lengths_m.argmax(axis=1)]
        halves = mesh.vertices[longest].mean(axis=1)
        added = np.vstack([unique_points(halves)[0], _dividers(mesh, apart)])
        if not len(added):
            return mesh, outline
        outline = outline.with_points(added)
    raise InputError("The water cannot be meshed. Lower the smallest angle, or simplify the shore.")


def _dividers(mesh: Mesh, apart: Points | None) -> Points:
    """The centroid of each cell that holds two of the points."""
    if apart is None or len(apart) < 2:
        return np.empty((0, 2))
    close = np.unique(KDTree(apart).query_pairs(mesh.side_lengths_m.max(), output_type="ndarray"))
    cells, counts = np.unique([mesh.cell_at(point) for point in apart[close]], return_counts=True)
    crowded = cells[counts > 1].astype(int)
    return mesh.centroids[crowded[mesh.areas_m2[crowded] > 1.0]]


def relax(mesh: Mesh, outline: Outline, side_m: float) -> Outline:
    """One round: each vertex off the shore moves towards the centroid of its Voronoi cell."""
    step = _voronoi_centroids(mesh) - mesh.vertices
    room_m = np.full(len(step), np.inf)
    heights_m = 2 * mesh.areas_m2 / mesh.side_lengths_m.max(axis=1)
    np.minimum.at(room_m, mesh.triangles, MAX_STEP_OF_HEIGHT * heights_m[:, None])
    step *= np.minimum(1, room_m / np.maximum(norms(step), 1e-12))[:, None]
    step[outline.segments] = 0
    while True:
        moved = Mesh(mesh.vertices + step, mesh.triangles)
        stretched = mesh.sides[moved.side_lengths_m > side_m]
        if not step[stretched].any():
            return Outline(outline.shape, moved.vertices, outline.segments)
        step[stretched] = 0


def _voronoi_centroids(mesh: Mesh) -> Points:
    corner, centre = mesh.corners, _circumcentres(mesh)[:, None]
    weights, moments = np.zeros(len(mesh.vertices)), np.zeros_like(mesh.vertices)
    for turn in (-1, 1):
        middle = (corner + np.roll(corner, turn, axis=1)) / 2
        area = -turn * cross(middle - corner, centre - corner)
        np.add.at(weights, mesh.triangles, area)
        np.add.at(moments, mesh.triangles, area[..., None] * (corner + middle + centre) / 3)
    known = weights > 0
    return np.where(known[:, None], moments / np.where(known, weights, 1)[:, None], mesh.vertices)


def _circumcentres(mesh: Mesh) -> Points:
    """At the shore, where a circumcentre may lie on land, the centroid stands in."""
    squares = mesh.side_lengths_m**2
    obtuse_to_shore = (2 * squares > squares.sum(axis=1, keepdims=True)) & (mesh.neighbours < 0)
    return np.where(obtuse_to_shore.any(axis=1)[:, None], mesh.centroids, mesh.circumcentres)
