"""Meshing the water and dividing it: by shares, or by trial flights until all finish together."""

from dataclasses import replace
from itertools import compress

import numpy as np
import shapely

from ..access.access import Access
from ..geometry.arrays import Floats
from ..geometry.grid import snap
from ..geometry.polygons import parts
from ..mesh.cells import mesh_cells
from ..mesh.mesh import Mesh
from ..options import Options
from ..partition import PARTITIONS
from ..partition.build import build_problem, distinct_starts
from ..partition.division import Division, unzoned
from ..partition.handover import handed_over
from ..partition.problem import Problem, Zones
from ..partition.shares import capped_m2, finishes_together, most_seen_m2, wanted_m2
from ..progress import Progress
from ..routing.groups import FleetGroups
from ..routing.seen import seen_by
from ..site.priority import worth_at
from ..trajectory.flight_path import working_s
from .covering import Covering, cover_zones

CELLS_PER_UAV = 400  # at least, so that one cell is a small part of a share
CELLS_FOR_SHARES = 20_000  # at most, since each UAV's distance to each cell is worked out
SHARE_WARNING_PCT = 1.0  # the paper's methods miss by up to this much where nothing is amiss
SPECKS_M2 = 10.0  # what rounding the zones' borders leaves over
TO_SPARE = 0.95  # of what a zone group saw of too large a zone, it keeps this
TRIAL_FLIGHTS = 6  # at most: by then the plans differ more by chance than by their shares
TRIAL_UAVS = 100  # in all the trials together, so that a large fleet gets fewer
# Wide turns, tilted cameras and sorties take 5 ms a waypoint. Past this many, two trials must do.
TRIAL_WAYPOINTS = 2000
# Of its water: once no zone group should give up more, the trials end. Sorties vary more by chance.
EVEN_FINISH, EVEN_SORTIES = 0.01, 0.03


def first_mesh(access: Access, progress: Progress) -> Mesh:
    cells = min(CELLS_PER_UAV * len(access.fleet), CELLS_FOR_SHARES)
    fine_m = (access.zonable.area / cells / (3**0.5 / 4)) ** 0.5
    most_m = np.inf if access.job.site.lines else max(uav.cell_side_m for uav in access.fleet)
    side_m = min(most_m, max(fine_m, 1.0))
    return mesh_cells(access.zonable, side_m, access.job.options, progress, distinct_starts(access))


def divide_water(
    access: Access, groups: FleetGroups, mesh: Mesh, progress: Progress
) -> tuple[Division, Covering | None]:
    """Share out the water among the zone groups. A replan shares only the unseen part.

    If it takes trial flights, those of the zones that were chosen are given too.
    """
    leaders, fleet = access.of(groups.leaders), access.fleet
    each_m2 = wanted_m2(access, float(mesh.areas_m2.sum()))
    targets_m2 = np.array([each_m2[list(zone_group)].sum() for zone_group in groups.zone_groups])
    targets_m2 *= groups.weights([uav.swath_m for uav in fleet])
    problem = build_problem(leaders, mesh, progress).with_shares(targets_m2)
    if finishes_together(fleet):
        problem = _within_the_day(problem, access, groups)
        zones, covering = _finishing_together(problem, access, groups, progress)
        return Division(leaders, mesh, zones, shapely.area(zones)), covering
    if access.job.site.lines:  # whose shares are of their length, which no zone's area shows
        zones = _zones(problem, leaders, progress)
        return Division(leaders, mesh, zones, shapely.area(zones)), None
    if all(uav.area_m2 for uav in fleet):
        problem = replace(problem, targets_m2=np.minimum(problem.targets_m2, targets_m2))
    division = Division(leaders, mesh, _zones(problem, leaders, progress), targets_m2)
    if division.share_error_pct > SHARE_WARNING_PCT:
        progress.warn(_missed_shares(division, access.job.options))
    return division, None


def _within_the_day(problem: Problem, access: Access, groups: FleetGroups) -> Problem:
    """None gets more than its day holds. If together they hold too little, they share the best."""
    each_m2 = np.array(list(map(most_seen_m2, access.uavs)))
    most_m2 = np.array([each_m2[list(zone_group)].sum() for zone_group in groups.zone_groups])
    if (most_m2 >= problem.targets_m2).all():
        return problem
    worths = worth_at(access.job.site.priorities, problem.graph.mesh.centroids)
    rank = np.unique(-worths, return_inverse=True)[1]
    areas_m2 = np.bincount(rank, problem.work_m2) + 1e-9
    flown = np.clip((most_m2.sum() - np.cumsum(areas_m2) + areas_m2) / areas_m2, 1e-3, 1)
    problem = replace(problem, work_m2=problem.work_m2 * flown[rank] / flown[0])
    return problem.with_shares(capped_m2(problem.targets_m2, most_m2))


def _zones(problem: Problem, access: Access, progress: Progress) -> Zones:
    """The method's zones. Water that no connected zone can hold goes to whoever can see it."""
    method = access.job.options.partition
    zones = list(PARTITIONS[method](problem, progress))
    # The paper's baseline leaves cells over by design, and so may a fleet that states its areas.
    if method == "baseline" or not problem.wants_all:
        return tuple(zones)
    if access.zonable.area - shapely.area(zones).sum() > SPECKS_M2:
        pieces = parts(unzoned(tuple(zones), access))
        sights = [each.in_sight for each in access.uavs]
        for index, piece in handed_over(pieces, zones, sights, access, progress):
            zones[index] = snap(zones[index] | piece)
    return tuple(zones)


def _finishing_together(
    problem: Problem, access: Access, groups: FleetGroups, progress: Progress
) -> tuple[Zones, Covering | None]:
    """Fly the zones, move water from the late to the early, and keep the earliest finish."""
    leaders = access.of(groups.leaders)
    share_all = access.job.site.lines and len(groups.routing_groups) == 1
    if len(problem.seeds) == 1 or share_all:
        return _zones(problem, leaders, progress), None
    trials: list[tuple[tuple[int, float], Zones, Covering]] = []
    most = int(np.clip(TRIAL_UAVS // len(access.uavs), 1, TRIAL_FLIGHTS))
    most_m2 = np.full(len(problem.seeds), np.inf)
    for trial in range(most):
        part = progress.step("", trial / most, (trial + 1) / most)
        zones = _zones(problem, leaders, part.step("", 0, 0.3))
        covering = cover_zones(access, groups, zones, part.step("", 0.3, 1))
        times_s = np.maximum(list(map(working_s, covering.flights)), 1.0)
        seen = _seen_parts(access, groups, covering)
        unseen = float((1 - seen) @ problem.targets_m2 / (problem.targets_m2.sum() or 1))
        trials.append(((round(unseen / EVEN_FINISH), float(times_s.max())), zones, covering))
        if (seen < 1).all():  # then no division sees more
            break
        times_s = np.array([times_s[list(zone_group)].mean() for zone_group in groups.zone_groups])
        if trial and sum(each.effort for *_, each in trials) + covering.effort > TRIAL_WAYPOINTS:
            break
        # Damped, because each plan also differs from the last by chance.
        gain = np.clip(times_s.mean() / times_s, 0.5, 2) ** (1 if trial < 2 else 0.6)
        most_m2 = np.where(seen < 1, TO_SPARE * seen * problem.targets_m2, most_m2)
        better = problem.with_shares(np.maximum(problem.targets_m2, 1.0) * gain)
        if np.isfinite(most_m2).any():
            better = problem.with_shares(capped_m2(better.targets_m2, most_m2))
        even = EVEN_SORTIES if max(map(len, covering.flights)) > 1 else EVEN_FINISH
        if (better.targets_m2 >= (1 - even) * problem.targets_m2).all():
            break
        problem = better
    # No trial may win by leaving water in no zone, as the paper's baseline can.
    zoned_m2 = np.array([shapely.area(zones).sum() for _, zones, _ in trials])
    whole = compress(trials, zoned_m2 >= (1 - EVEN_FINISH) * zoned_m2.max())
    return min(whole, key=lambda trial: trial[0])[1:]


def _seen_parts(access: Access, groups: FleetGroups, covering: Covering) -> Floats:
    """Of each zone group's water. It is 1 unless the day is too short for its routing group."""
    seen = np.ones(len(groups.zone_groups))
    for routing_group in groups.routing_groups:
        uavs, zone_groups = (
            [access.uavs[uav] for uav in routing_group],
            groups.zone_groups_of(routing_group),
        )
        flights = [covering.flights[uav] for uav in routing_group]
        if all(uav.day.is_spent_by(len(own)) for uav, own in zip(uavs, flights, strict=True)):
            water = shapely.union_all([covering.waters[index] for index in zone_groups])
            water = water if access.job.wanted is None else water & access.job.wanted
            unseen = water - shapely.union_all(list(map(seen_by, flights, uavs)))
            seen[zone_groups] = (
                1 - unseen.area / water.area if unseen.area > EVEN_FINISH * water.area else 1
            )
    return seen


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
