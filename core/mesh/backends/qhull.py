"""Triangulation with scipy alone: Qhull's, with the segments forced in and the angles refined."""

import numpy as np
from scipy.spatial import Delaunay

from ...progress import Progress
from ..mesh import Mesh
from ..outline import Outline
from .flips import with_segments
from .refinement import refined

ROUNDS = 16  # of refinement, each a whole triangulation. Only the tips of sharp corners need more
FRAME = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


def triangulate(outline: Outline, min_angle_deg: float, progress: Progress) -> tuple[Mesh, Outline]:
    mesh, most = _constrained(outline), len(outline.vertices) + outline.most_added
    for _ in progress.each(range(ROUNDS if min_angle_deg > 0 and len(mesh) else 0)):
        finer = refined(mesh, outline, min_angle_deg)
        if not len(outline.vertices) < len(finer.vertices) <= most:
            break
        mesh, outline = _constrained(finer), finer
    return mesh, outline


def _constrained(outline: Outline) -> Mesh:
    vertices, count = outline.vertices, len(outline.vertices)
    low, high = vertices.min(axis=0), vertices.max(axis=0)
    # A frame keeps every vertex off the hull, where points in line would make flat triangles.
    points = np.vstack([vertices - (low + high) / 2, FRAME * (high - low).max()])
    qhull = Delaunay(points)
    # Qhull leaves out a vertex that it cannot tell from its neighbour, so that one stands in.
    stand_in = np.arange(len(points))
    stand_in[qhull.coplanar[:, 0]] = qhull.coplanar[:, 2]
    triangles = with_segments(Mesh(points, qhull.simplices.astype(int)), stand_in[outline.segments])
    mesh = Mesh(vertices, triangles[(triangles < count).all(axis=1)])
    return outline.inner(mesh) if len(outline.segments) else mesh
