"""Delaunay triangulations, from the first back end that this Python has."""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np
from shapely import Polygon

from ..geometry.arrays import Points
from ..options import Choices
from ..progress import Progress
from .mesh import Mesh, unique_points
from .outline import Outline

MAX_ANGLE_DEG = 33.0  # above this, refinement may never finish

# Triangulates, adding vertices only for the angle. Also gives the outline with them.
Backend: TypeAlias = Callable[[Outline, float, Progress], tuple[Mesh, Outline]]

BACKENDS: Choices[Backend] = Choices(
    __package__, triangle="backends.triangle:triangulate", qhull="backends.qhull:triangulate"
)


@cache
def backend() -> Backend:
    """Triangle is the faster, but it is not free for every use, nor built for every system."""
    try:
        return BACKENDS["triangle"]
    except (ImportError, ValueError):  # the second, if it was built for another numpy
        return BACKENDS["qhull"]


def delaunay(
    outline: Outline, min_angle_deg: float = 0.0, progress: Progress | None = None
) -> tuple[Mesh, Outline]:
    """The constrained triangulation of a polygon, and its outline with the added vertices."""
    if len(outline.segments) < 3:
        return Mesh(outline.vertices, np.empty((0, 3), int)), outline
    return backend()(outline, min(min_angle_deg, MAX_ANGLE_DEG), progress or Progress())


def delaunay_of_points(points: Points) -> Mesh:
    """The plain triangulation of points that may repeat or lie in line."""
    distinct, index = unique_points(points)
    one_of_each = np.empty(len(distinct), int)
    one_of_each[index] = np.arange(len(points))
    triangles = np.empty((0, 3), int)
    if len(distinct) >= 3 and np.isfinite(distinct).all():
        scattered = Outline(Polygon(), distinct, np.empty((0, 2), int))
        triangles = backend()(scattered, 0, Progress())[0].triangles
    return Mesh(points, one_of_each[triangles])
