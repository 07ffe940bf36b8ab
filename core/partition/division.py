"""The zones of a fleet, how well they meet the shares, and their cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from ..access.access import Access
from ..fleet.uav import Uav
from ..geometry.arrays import Floats, Indexes
from ..geometry.grid import snap
from ..geometry.lines import norms
from ..geometry.polygons import offset
from ..job.sizes import require_few_cells
from ..mesh.cells import mesh_cells
from ..mesh.costs import border_costs, step_costs
from ..mesh.mesh import Mesh
from ..progress import Progress
from .problem import Zones


@dataclass(frozen=True, eq=False)
class Division:
    access: Access
    mesh: Mesh
    zones: Zones
    targets_m2: Floats
    at_sites: tuple["Division", ...] = ()  # of which it is made, on a day that moves

    @classmethod
    def given(cls, access: Access, zones: Sequence[Geometry]) -> "Division":
        """Of zones that were not made from cells."""
        no_cells = Mesh(np.empty((0, 2)), np.empty((0, 3), int))
        return cls(access, no_cells, tuple(zones), shapely.area(zones))

    @cached_property
    def areas_m2(self) -> Floats:
        return np.asarray(shapely.area(self.zones))

    @cached_property
    def unallocated(self) -> Geometry:
        return unzoned(self.zones, self.access)

    @property
    def g_m2(self) -> float:
        """The paper's G: how far the zones' areas are from their targets, in sum."""
        return float(np.abs(self.areas_m2 - self.targets_m2).sum())

    @property
    def share_error_pct(self) -> float:
        return 100 * self.g_m2 / float(self.mesh.areas_m2.sum())

    @cached_property
    def f_m(self) -> float:
        """The paper's F: the distances from the cells' centroids to their UAVs' starts, in sum."""
        if self.at_sites:
            return sum(each.f_m for each in self.at_sites)
        centroids, total_m = self.mesh.centroids, 0.0
        for uav, zone in zip(self.access.fleet, self.zones, strict=True):
            own = centroids[shapely.contains_xy(zone, *centroids.T)]
            total_m += float(norms(own - uav.position).sum())
        return total_m


@dataclass(frozen=True, eq=False)
class ZoneCells:
    """The cells of one zone. Those of no UAV have no costs."""

    uav: Uav | None
    mesh: Mesh
    step_cost: Indexes | None = None
    border_cost: Indexes | None = None


def mesh_zones(division: Division, progress: Progress) -> list[ZoneCells]:
    """Each zone meshed again for its own UAV's footprint, and then the unallocated water."""
    access, options, cells = division.access, division.access.job.options, []
    if access.job.site.lines:  # whose zones may be far larger than what is seen
        require_few_cells(access.zonable.area, access.fleet)
    parts = progress.split(len(access.fleet))
    for uav, zone, part in zip(access.fleet, division.zones, parts, strict=True):
        mesh = mesh_cells(zone, uav.cell_side_m, options, part)
        if len(mesh):
            start = np.array(uav.position)
            cells.append(ZoneCells(uav, mesh, step_costs(mesh, start), border_costs(mesh)))
        part.report(1)
    if not division.unallocated.is_empty:
        side_m = max(uav.cell_side_m for uav in access.fleet)
        cells.append(ZoneCells(None, mesh_cells(division.unallocated, side_m, options, progress)))
    return cells


def unzoned(zones: Zones, access: Access) -> Geometry:
    """The water in no zone, without the cracks that rounding leaves between them."""
    rest = access.zonable - shapely.union_all(zones)
    return snap(offset(offset(rest, -0.01), 0.01) & rest)
