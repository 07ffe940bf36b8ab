"""A mesh of triangles as two arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ..geometry.arrays import Floats, Indexes, Points, Shapes
from ..geometry.grid import snap_points
from ..geometry.lines import cross, left_of, norms

if TYPE_CHECKING:
    import networkx


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles run anticlockwise. Side k of a triangle goes from its corner k to the next."""

    vertices: Points
    triangles: Indexes

    @classmethod
    def from_corners(cls, corners: Floats) -> "Mesh":
        """Join triangles at their corners, on the grid: equal input gives an equal mesh."""
        vertices, index = unique_points(snap_points(corners.reshape(-1, 2)))
        triangles = index.reshape(-1, 3)
        areas = cls(vertices, triangles).areas_m2
        triangles[areas < 0] = triangles[areas < 0, ::-1]
        triangles = triangles[areas != 0]
        lowest_first = (triangles.argmin(axis=1)[:, None] + np.arange(3)) % 3
        triangles = np.take_along_axis(triangles, lowest_first, axis=1)
        return cls(vertices, triangles[np.lexsort(triangles.T[::-1])])

    @classmethod
    def from_polygons(cls, triangles: Shapes) -> "Mesh":
        return cls.from_corners(shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3])

    def __len__(self) -> int:
        return len(self.triangles)

    def subset(self, cells: np.ndarray) -> "Mesh":
        return Mesh(self.vertices, self.triangles[cells])

    @cached_property
    def corners(self) -> Floats:
        return self.vertices.take(self.triangles, 0)

    @cached_property
    def polygons(self) -> Shapes:
        return np.asarray(shapely.polygons(self.corners))

    @cached_property
    def centroids(self) -> Points:
        first, second, third = self.corners.transpose(1, 0, 2)
        return np.asarray((first + second + third) / 3)

    @cached_property
    def circumcentres(self) -> Points:
        origin = self.corners[:, 0]
        first, second = self.corners[:, 1] - origin, self.corners[:, 2] - origin
        lever = norms(second)[:, None] ** 2 * first - norms(first)[:, None] ** 2 * second
        return origin + left_of(lever) / np.maximum(4 * self.areas_m2, 1e-12)[:, None]

    @cached_property
    def areas_m2(self) -> Floats:
        first, second, third = self.corners.transpose(1, 0, 2)
        return cross(second - first, third - first) / 2

    @cached_property
    def sides(self) -> Indexes:
        """The two vertices of each side, with shape (cells, 3, 2)."""
        return np.stack([self.triangles, np.roll(self.triangles, -1, axis=1)], axis=-1)

    @cached_property
    def side_lengths_m(self) -> Floats:
        return norms(np.roll(self.corners, -1, axis=1) - self.corners)

    @cached_property
    def angles_deg(self) -> Floats:
        """At each corner."""
        ahead, behind = (np.roll(self.corners, turn, axis=1) - self.corners for turn in (-1, 1))
        return np.degrees(np.arctan2(cross(ahead, behind), (ahead * behind).sum(axis=2)))

    @cached_property
    def neighbours(self) -> Indexes:
        """The cell across each side, or -1 at the shore."""
        first = self.triangles.astype(np.int64)
        first, second = first.ravel(), np.roll(first, -1, axis=1).ravel()
        keys = np.minimum(first, second) * len(self.vertices) + np.maximum(first, second)
        order = np.argsort(keys, kind="stable")
        twins = np.flatnonzero(keys[order][1:] == keys[order][:-1])
        across = np.full(len(keys), -1)
        across[order[twins]] = order[twins + 1] // 3
        across[order[twins + 1]] = order[twins] // 3
        return across.reshape(-1, 3)

    @cached_property
    def pairs(self) -> Indexes:
        """Each two cells that share a side, once."""
        cell, side = np.nonzero(self.neighbours > np.arange(len(self))[:, None])
        return np.column_stack([cell, self.neighbours[cell, side]])

    def to_networkx(self) -> "networkx.Graph":
        """The paper's graph: a node for each cell, and an edge between two that share a side.

        Nodes have their centroid as `pos` and their `area_m2`. Edges have their `length_m`.
        """
        import networkx

        graph = networkx.Graph()
        cells = zip(self.centroids.tolist(), self.areas_m2.tolist(), strict=True)
        graph.add_nodes_from(
            (n, {"pos": tuple(at), "area_m2": m2}) for n, (at, m2) in enumerate(cells)
        )
        first, second = self.centroids[self.pairs.T]
        edges = zip(*self.pairs.T.tolist(), norms(first - second).tolist(), strict=True)
        graph.add_weighted_edges_from(edges, weight="length_m")
        return graph

    def cell_at(self, point: Points) -> int:
        """The cell that holds the point, or else the nearest."""
        distance_m = norms(self.centroids - point)
        close = np.flatnonzero(distance_m <= distance_m.min() + self.side_lengths_m.max())
        misses = shapely.distance(shapely.polygons(self.corners[close]), shapely.Point(point))
        return int(close[np.argmin(misses)])


def unique_points(points: Points) -> tuple[Points, Indexes]:
    """The distinct points, sorted, and where each given one is among them."""
    distinct, index = np.unique(points[:, 0] + 1j * points[:, 1], return_inverse=True)
    return np.column_stack([distinct.real, distinct.imag]), index
