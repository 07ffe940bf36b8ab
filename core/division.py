"""Dividing the water into zones, and meshing each zone for its own UAV."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np
import shapely
from shapely import Geometry

from .access import Access
from .arrays import Floats, Indexes
from .fleet import Uav
from .flight.crew import Crew
from .lines import norms
from .mesh import Mesh
from .mesh.cells import mesh_cells
from .options import Options
from .partition import PARTITIONS
from .partition.costs import border_costs, step_costs
from .partition.pose import distinct_starts, pose
from .partition.problem import Problem, Zones
from .paths.targets import handed_over
from .polygons import offset, parts, snap
from .progress import Progress
from .shares import finishes_together, wanted_m2

CELLS_PER_UAV = 400  # at least, so that one cell is a small part of a share
SHARE_WARNING_PCT = 1.0
SPECKS_M2 = 10.0  # what rounding the zones' borders leaves over
TRIAL_FLIGHTS = 6
# Wings and tilted cameras take about 5 ms a waypoint to route. Past this many, two trials must do.
TRIAL_WAYPOINTS = 2000
EVEN_FINISH = 0.01  # of its water: once no UAV should give up more, the trials end


@dataclass(frozen=True, eq=False)
class Division:
    access: Access
    mesh: Mesh
    zones: Zones
    targets_m2: Floats

    @cached_property
    def areas_m2(self) -> Floats:
        return np.asarray(shapely.area(self.zones))

    @cached_property
    def unallocated(self) -> Geometry:
        return _outside(self.zones, self.access)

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


def triangulate(access: Access, options: Options, progress: Progress) -> Mesh:
    """The first mesh: for the widest swath, but fine enough to meet the shares."""
    fine_m = (access.zonable.area / (CELLS_PER_UAV * len(access.fleet)) / (3**0.5 / 4)) ** 0.5
    side_m = min(max(uav.cell_side_m for uav in access.fleet), max(fine_m, 1.0))
    return mesh_cells(access.zonable, side_m, options, progress, distinct_starts(access))


def divide_water(crew: Crew, mesh: Mesh, progress: Progress) -> Division:
    """Share out the water, or in a replan only its unseen part."""
    access, options = crew.access, crew.options
    targets_m2 = wanted_m2(access.fleet, float(mesh.areas_m2.sum()), options)
    problem = pose(access, mesh, options, crew.basins, progress, crew.unseen).with_shares(
        targets_m2
    )
    if finishes_together(access.fleet):
        zones = _finishing_together(problem, crew, progress)
        return Division(access, mesh, zones, shapely.area(zones))
    if all(uav.area_m2 for uav in access.fleet):
        problem = replace(problem, targets_m2=np.minimum(problem.targets_m2, targets_m2))
    division = Division(access, mesh, _zones(problem, crew, progress), targets_m2)
    if division.share_error_pct > SHARE_WARNING_PCT:
        progress.warn(_missed_shares(division, options))
    return division


def _zones(problem: Problem, crew: Crew, progress: Progress) -> Zones:
    """The method's zones. Water that no connected zone can hold goes to whoever can see it."""
    zones = list(PARTITIONS[crew.options.partition](problem, progress))
    # The paper's baseline leaves cells over by design, and so may a fleet that states its areas.
    if crew.options.partition == "baseline" or not problem.wants_all:
        return tuple(zones)
    if crew.access.zonable.area - shapely.area(zones).sum() > SPECKS_M2:
        pieces = parts(_outside(tuple(zones), crew.access))
        for index, piece in handed_over(pieces, zones, crew.sights, crew.access, progress):
            zones[index] = snap(zones[index] | piece)
    return tuple(zones)


def _outside(zones: Zones, access: Access) -> Geometry:
    rest = access.zonable - shapely.union_all(zones)
    return snap(offset(offset(rest, -0.01), 0.01) & rest)


def _finishing_together(problem: Problem, crew: Crew, progress: Progress) -> Zones:
    """Fly the zones, move water from the late to the early, and keep the earliest finish."""
    if len(problem.seeds) == 1:
        return _zones(problem, crew, progress)
    trials: list[tuple[float, Zones]] = []
    spent = 0
    for trial in range(TRIAL_FLIGHTS):
        part = progress.step("", trial / TRIAL_FLIGHTS, (trial + 1) / TRIAL_FLIGHTS)
        zones = _zones(problem, crew, part.step("", 0, 0.3))
        times_s = np.maximum(crew.times_s(zones, part.step("", 0.3, 1)), 1.0)
        trials.append((float(times_s.max()), zones))
        effort = crew.cover(zones, part).effort
        if (spent := spent + effort) + effort > TRIAL_WAYPOINTS and trial:
            break
        # Damped, because each plan also differs from the last by chance.
        gain = np.clip(times_s.mean() / times_s, 0.5, 2) ** (1 if trial < 2 else 0.6)
        better = problem.with_shares(np.maximum(problem.targets_m2, 1.0) * gain)
        if (better.targets_m2 >= (1 - EVEN_FINISH) * problem.targets_m2).all():
            break
        problem = better
    # No trial may win by leaving water in no zone, as the paper's baseline can.
    zoned_m2 = np.array([shapely.area(zones).sum() for _, zones in trials])
    whole = compress(trials, zoned_m2 >= (1 - EVEN_FINISH) * zoned_m2.max())
    return min(whole, key=lambda trial: trial[0])[1]


def _missed_shares(division: Division, options: Options) -> str:
    whole_m2 = division.mesh.areas_m2.sum()
    figures = "; ".join(
        f"{uav.name} has {100 * area_m2 / whole_m2:.1f}% for {100 * target_m2 / whole_m2:.1f}%"
        for uav, area_m2, target_m2 in zip(
            division.access.fleet, division.areas_m2, division.targets_m2, strict=True
        )
    )
    cause = "Starts, ranges or separate bodies of water allow no closer division."
    if options.partition != "balanced":
        cause = "The balanced partition may come closer."
    return (
        f"The zones miss their shares by {division.share_error_pct:.1f}% in all: {figures}. {cause}"
    )


def mesh_zones(
    access: Access, division: Division, options: Options, progress: Progress
) -> list[ZoneCells]:
    """Each zone meshed again for its own UAV's footprint, and then the unallocated water."""
    cells = []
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
