"""Finer cells in chosen places, inside the old ones."""

import numpy as np

from ..geometry.arrays import Indexes, Mask
from ..geometry.grid import snap_points
from .mesh import Mesh

SHORTEST_SPLIT_M = 0.2  # far above the grid, so that a rounded midpoint cannot flip a cell


def bisect(mesh: Mesh, chosen: Mask) -> tuple[Mesh, Indexes]:
    """Halve the sides of the chosen cells. Also gives the old cell of each new one."""
    count = len(mesh.vertices)
    heights_m = 2 * mesh.areas_m2 / mesh.side_lengths_m.max(axis=1)
    thin = _keys(mesh.sides[heights_m < SHORTEST_SPLIT_M], count)
    halved = np.setdiff1d(_keys(mesh.sides[chosen], count), thin)
    if not len(halved):
        return mesh, np.arange(len(mesh))
    middles = snap_points(mesh.vertices[np.column_stack(np.divmod(halved, count))].mean(axis=1))
    finer, parents = Mesh(np.vstack([mesh.vertices, middles]), mesh.triangles), np.arange(len(mesh))
    for _ in range(3):  # each pass cuts one side of a cell, the longest that is due
        keys = _keys(finer.sides, count)
        place = np.minimum(np.searchsorted(halved, keys), len(halved) - 1)
        due = (halved[place] == keys) & (finer.sides < count).all(axis=2)
        cut = np.flatnonzero(due.any(axis=1))
        side = np.where(due, finer.side_lengths_m, 0)[cut].argmax(axis=1)
        first, second, tip = (finer.triangles[cut, (side + turn) % 3] for turn in range(3))
        middle = count + place[cut, side]
        triangles = np.vstack([finer.triangles, np.column_stack([middle, second, tip])])
        triangles[cut] = np.column_stack([first, middle, tip])
        finer, parents = Mesh(finer.vertices, triangles), np.append(parents, parents[cut])
    return finer, parents


def _keys(sides: Indexes, count: int) -> Indexes:
    return np.asarray(sides.min(axis=-1).astype(np.int64) * count + sides.max(axis=-1))
