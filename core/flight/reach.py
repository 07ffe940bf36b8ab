"""How far a battery takes a UAV, over the water and round the land."""

import numpy as np
import shapely
from shapely import Geometry

from ..access import Launch
from ..lines import length
from ..mesh.cells import mesh_cells
from ..options import Options
from ..partition.graph import CellGraph
from ..polygons import collect, offset
from ..progress import Progress
from .pace import Pace

CELLS_ACROSS_REACH = 40


def within_battery(launch: Launch, pace: Pace, progress: Progress) -> Geometry:
    """The part of its airspace where a UAV can work and still come home."""
    reach_m, home = pace.reach_m - length(launch.way_home), launch.way_home[-1]
    space = collect(launch.router.space & shapely.Point(home).buffer(max(reach_m, 1.0)))
    mesh = mesh_cells(space, max(reach_m / CELLS_ACROSS_REACH, 1.0), Options(), progress)
    if not len(mesh):
        return space
    graph = CellGraph(mesh, np.empty((0, 2), int))
    too_far = graph.distances_m(mesh.cell_at(home)) > reach_m
    return collect(space - offset(shapely.union_all(mesh.polygons[too_far]), 0.01))
