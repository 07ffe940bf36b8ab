"""A polygon as vertices and segments: a planar straight-line graph."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ..errors import InputError
from ..geometry.arrays import Indexes, Points
from ..geometry.grid import GRID_M, snap
from ..geometry.polygons import edges
from .mesh import Mesh, unique_points

ADDED_PER_SEGMENT = 10  # sharp shores would otherwise be refined without end


@dataclass(frozen=True, eq=False)
class Outline:
    """Distinct vertices, and segments that never cross. Without segments it is only points."""

    shape: Geometry
    vertices: Points
    segments: Indexes

    @classmethod
    def of(cls, shape: Geometry) -> "Outline":
        if not np.isfinite(shapely.get_coordinates(shape)).all():
            raise InputError("A polygon has a coordinate that is not a number. Redraw it.")
        shape = snap(shape)
        if not shapely.minimum_clearance(shape) > GRID_M / 100:  # a vertex on another ring's side
            shape = snap(shapely.set_precision(shape, GRID_M))
        vertices, index = unique_points(edges(shape).reshape(-1, 2))
        return cls(shape, vertices, index.reshape(-1, 2))

    def with_points(self, points: Points) -> "Outline":
        vertices, index = unique_points(np.vstack([self.vertices, points]))
        return Outline(self.shape, vertices, index[self.segments])

    @property
    def most_added(self) -> int:
        """How many vertices a back end may add for the sake of the angles."""
        return ADDED_PER_SEGMENT * len(self.segments) + 1000

    def with_halved(self, chosen: Indexes) -> "Outline":
        """With each of these segments in two."""
        ends, middles = self.segments[chosen], len(self.vertices) + np.arange(len(chosen))
        halves = np.column_stack([ends[:, 0], middles, middles, ends[:, 1]]).reshape(-1, 2)
        vertices = np.vstack([self.vertices, self.vertices[ends].mean(axis=1)])
        return Outline(
            self.shape, vertices, np.vstack([np.delete(self.segments, chosen, 0), halves])
        )

    def inner(self, mesh: Mesh) -> Mesh:
        """The cells of a triangulation of its hull that lie in the polygon."""
        shapely.prepare(self.shape)
        return mesh.subset(shapely.contains_xy(self.shape, *mesh.centroids.T))
