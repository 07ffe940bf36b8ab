"""The only caller of Triangle, which ends the whole process on input that it dislikes."""

from threading import Lock

import numpy as np
import triangle

from ...geometry.arrays import Indexes
from ...progress import Progress
from ..mesh import Mesh
from ..outline import Outline

_lock = Lock()  # Triangle keeps global state


def triangulate(outline: Outline, min_angle_deg: float, progress: Progress) -> tuple[Mesh, Outline]:
    if not len(outline.segments):
        return _call(outline, "")
    # Triangle's search for a point that marks a hole can crash, so holes are cut out here.
    mesh, outline = _call(outline, "p", segments=outline.segments)
    mesh = outline.inner(mesh)
    if min_angle_deg <= 0 or not len(mesh):
        return mesh, outline
    progress.check()
    switches = f"rpq{min_angle_deg:.3f}S{outline.most_added}"
    return _call(outline, switches, segments=outline.segments, triangles=mesh.triangles)


def _call(outline: Outline, switches: str, **more: Indexes) -> tuple[Mesh, Outline]:
    with _lock:
        result = triangle.triangulate({"vertices": outline.vertices, **more}, switches)
    mesh = Mesh(result["vertices"], result.get("triangles", np.empty((0, 3))).astype(int))
    return mesh, Outline(outline.shape, mesh.vertices, result.get("segments", outline.segments))
