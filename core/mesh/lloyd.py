"""Lloyd smoothing (the paper's section 5.1)."""

import numpy as np

from ..geometry.arrays import Points
from ..geometry.lines import cross, norms
from .mesh import Mesh
from .outline import Outline

# Three corners that each move less than this part of their height cannot flip a cell.
MAX_STEP_OF_HEIGHT = 0.25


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
