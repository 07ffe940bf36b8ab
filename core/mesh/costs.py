"""The paper's two costs of a cell, both counted in steps between neighbours."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ..geometry.arrays import Indexes
from ..geometry.graphs import components, matrix
from ..geometry.lines import norms
from .mesh import Mesh


def steps_from(pairs: Indexes, count: int, roots: Indexes) -> Indexes:
    """A breadth-first wave over linked cells: 0 at the roots, -1 where it does not arrive."""
    steps = dijkstra(matrix(pairs, count), indices=roots, unweighted=True, min_only=True)
    return np.where(np.isfinite(steps), steps, -1).astype(int)


def step_costs(zone: Mesh, start: np.ndarray) -> Indexes:
    """Algorithm 1's C: 1 in the start's cell, and one more with each wave.

    A separate body of water counts from its own cell nearest the start.
    """
    body = components(zone.pairs, len(zone))
    by_distance = np.argsort(norms(zone.centroids - start), kind="stable")
    roots = by_distance[np.unique(body[by_distance], return_index=True)[1]]
    first = zone.cell_at(start)
    roots[body[first]] = first
    return 1 + steps_from(zone.pairs, len(zone), roots)


def border_costs(zone: Mesh) -> Indexes:
    """Algorithm 2's D, the reverse watershed: highest at the border, 1 in the deepest cell."""
    depth = steps_from(zone.pairs, len(zone), np.flatnonzero((zone.neighbours < 0).any(axis=1)))
    return np.asarray(depth.max() + 1 - depth)
