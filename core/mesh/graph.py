"""The mesh as a graph of cells, and distances over the water."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from shapely import Geometry

from ..geometry.arrays import Floats, Indexes, Points
from ..geometry.graphs import components, matrix
from ..geometry.lines import norms
from ..geometry.polygons import parts
from .mesh import Mesh

# Sides and diagonals of a lattice run in twelve directions: a way along them is this much longer
# than a straight one, at most.
ZIGZAG = 1.036


@dataclass(frozen=True, eq=False)
class CellGraph:
    mesh: Mesh
    # Pairs of cells that join two bodies of water under one airspace.
    bridges: Indexes = field(default_factory=lambda: np.empty((0, 2), int))

    @classmethod
    def of(cls, mesh: Mesh, seeds: Indexes, flyable: Geometry) -> "CellGraph":
        """Bridge each body of water to the nearest, until all under one airspace are joined."""
        body = components(mesh.pairs, len(mesh))
        one_cell = np.unique(body, return_index=True)[1]
        sky = shapely.STRtree(parts(flyable)).nearest(shapely.points(mesh.centroids[one_cell]))
        seeded = np.unique(body[seeds])
        seeded = seeded[np.argsort(-np.bincount(body, mesh.areas_m2)[seeded], kind="stable")]
        joined = np.isin(body, seeded[np.unique(sky[seeded], return_index=True)[1]])
        if joined.all():
            return cls(mesh)
        shore = np.flatnonzero((mesh.neighbours < 0).any(axis=1))
        # A third coordinate keeps separate airspaces farther apart than anything within one.
        span_m = 2 * float(norms(np.ptp(mesh.vertices, axis=0)))
        places = np.column_stack([mesh.centroids[shore], span_m * sky[body[shore]]])
        gap_m, anchor = np.full(len(shore), np.inf), np.zeros(len(shore), int)
        waiting, added, bridges = ~joined[shore], joined[shore], []
        while waiting.any():
            new_gap_m, nearest = KDTree(places[added]).query(places[waiting])
            closer = np.flatnonzero(waiting)[new_gap_m < gap_m[waiting]]
            anchor[closer] = shore[added][nearest[new_gap_m < gap_m[waiting]]]
            gap_m[waiting] = np.minimum(gap_m[waiting], new_gap_m)
            next_cell = int(np.argmin(np.where(waiting, gap_m, np.inf)))
            bridges.append((anchor[next_cell], shore[next_cell]))
            added = body[shore] == body[shore[next_cell]]
            waiting &= ~added
        return cls(mesh, np.array(bridges))

    @cached_property
    def pairs(self) -> Indexes:
        return np.vstack([self.mesh.pairs, self.bridges])

    @cached_property
    def bodies(self) -> Indexes:
        """A label for each cell, the same wherever the graph is connected."""
        return components(self.pairs, len(self.mesh))

    @cached_property
    def adjacent(self) -> list[list[int]]:
        """Each cell's neighbours, for loops that go cell by cell."""
        lists: list[list[int]] = self.mesh.neighbours.tolist()
        for cell in np.flatnonzero((self.mesh.neighbours < 0).any(axis=1)).tolist():
            lists[cell] = [other for other in lists[cell] if other >= 0]
        for first, second in self.bridges.tolist():
            lists[first].append(second)
            lists[second].append(first)
        return lists

    def distances_m(self, cell: int) -> Floats:
        """From one cell to every other over the water; infinite to another body."""
        mesh = self.mesh
        along_m = dijkstra(self._vertex_graph, indices=mesh.triangles[cell], min_only=True)
        straight_m = self.straight_m(mesh.centroids[cell])
        distance_m = np.maximum(straight_m, along_m.take(mesh.triangles.T).mean(axis=0) / ZIGZAG)
        return np.where(self.bodies == self.bodies[cell], distance_m, np.inf)

    def steps_m(self, pairs: Indexes) -> csr_matrix:
        """The graph of only these pairs, weighted by the distance between their centroids."""
        first, second = self.mesh.centroids[pairs.T]
        return matrix(pairs, len(self.mesh), norms(first - second))

    def straight_m(self, point: Points) -> Floats:
        return norms(self.mesh.centroids - point)

    @cached_property
    def _vertex_graph(self) -> csr_matrix:
        mesh = self.mesh
        cell, side = np.nonzero(mesh.neighbours < np.arange(len(mesh))[:, None])
        sides = mesh.sides[cell, side]
        across = mesh.neighbours[cell, side]
        tips = mesh.triangles.sum(axis=1)[[cell, across]] - sides.sum(axis=1)
        ways = np.vstack([sides, tips.T[across >= 0], mesh.triangles[self.bridges, 0]])
        count = len(mesh.vertices)
        keys = np.sort(ways.min(axis=1).astype(np.int64) * count + ways.max(axis=1))
        ways = np.column_stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], count))
        lengths_m = norms(mesh.vertices[ways[:, 0]] - mesh.vertices[ways[:, 1]])
        return matrix(ways, count, lengths_m)
