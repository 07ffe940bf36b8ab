"""A plan as layers, a report and numbers. What nobody asked for is not worked out."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import Any

import numpy as np
import shapely
from qgis.PyQt.QtCore import QDateTime

from ...core import Plan, Sortie
from ...core.checks.gaps import Gap
from ...core.checks.returns import UnsafeReturn
from ...core.checks.separation import Conflict
from ...core.fleet.uav import Fleet
from ...core.geometry.polygons import parts
from ...core.job.stored import StoredJob
from ...core.partition.division import Division, ZoneCells, mesh_zones
from ...core.report.places import place_of
from ...core.report.units import percent_seen
from ...core.site.site import to_be_seen
from ..parameters.launch import LAUNCHED
from ..parameters.paths_output import PATHS
from ..parameters.plan_outputs import (
    AIRSPACE,
    CELLS,
    CONFLICTS,
    GAPS,
    REST,
    RETURNS,
    WARNINGS,
    WAYPOINTS,
    ZONES,
)
from ..parameters.titles import titled
from ..read.fleet.launch import with_choices
from ..read.job.layers import layer_names
from ..read.job.storable import storable
from .day import second_zero
from .paths import moment, paths_rows
from .sinks import Row, Sinks

WRITING = 0.85  # where on the progress bar the planning ends


def write_plan(sinks: Sinks, plan: Plan) -> dict[str, Any]:
    figures = write_division(sinks, plan.division)
    return figures | write_flights(sinks, plan, storable(sinks.run, plan.job))


def write_division(sinks: Sinks, division: Division) -> dict[str, Any]:
    progress = sinks.run.progress
    if sinks.wants(CELLS):
        meshing = progress.step("Meshing the zones", WRITING, 0.9)
        cells = mesh_zones(division, meshing)
        shapes = np.concatenate([zone.mesh.polygons for zone in cells])
        progress.step("Writing the cells", 0.9)
        sinks.write(CELLS, shapes, chain.from_iterable(map(_cell_rows, cells)))
    whole_m2 = division.mesh.areas_m2.sum()
    rows = (
        {
            "uav": uav.name,
            "area_m2": area_m2,
            "share_pct": 100 * area_m2 / whole_m2,
            "target_pct": 100 * target_m2 / whole_m2,
        }
        for uav, area_m2, target_m2 in zip(
            division.access.fleet, division.areas_m2, division.targets_m2, strict=True
        )
    )
    sinks.write(ZONES, list(division.zones), rows)
    figures = {"SHARE_ERROR_PCT": division.share_error_pct, "F": division.f_m, "G": division.g_m2}
    return sinks.results | figures


def write_flights(sinks: Sinks, plan: Plan, job: StoredJob | None) -> dict[str, Any]:
    run, access, flights, clock = sinks.run, plan.access, plan.flights, plan.job.clock
    run.progress.step("Writing the layers", 0.95)
    beginning, of_the_job = (
        second_zero(clock.zero),
        layer_names(run) | {"job": job.code if job else ""},
    )
    sinks.write(
        PATHS, *paths_rows(flights.sorties, beginning, of_the_job, sinks.frame, flights.waits), job
    )
    sinks.write(AIRSPACE, [access.airspace], [{"area_m2": access.airspace.area}])
    if sinks.wants(WAYPOINTS):
        points = np.vstack([np.empty((0, 2)), *(sortie.points for sortie in flights.sorties)])
        rows = (row for sortie in flights.sorties for row in _waypoint_rows(sortie, beginning))
        sinks.write(WAYPOINTS, shapely.points(points), rows)
    if sinks.wants(GAPS):
        run.progress.check()
        write_gaps(sinks, flights.gaps)
    if sinks.wants(REST):
        rest = parts(plan.rest)
        sinks.write(REST, rest, ({"area_m2": each.area} for each in rest))
    write_conflicts(sinks, flights.conflicts, beginning)
    if sinks.wants(RETURNS):
        _write_returns(sinks, flights.returns, beginning)
    if sinks.wants(WARNINGS):
        texts = run.progress.warnings
        rows = ({"text": titled(run.algorithm, text)} for text in texts)
        sinks.write(WARNINGS, [place_of(text, plan) for text in texts], rows)
    if run.parameters.get("REPORT"):
        from .report import write_report

        write_report(sinks, plan)
    run.progress.report(1)
    for count, stop in enumerate(flights.stops, 1):
        run.feedback.pushInfo(
            f"Launch site {count}: {stop.site.name}, from minute {stop.from_s / 60:,.0f} to "
            f"{stop.to_s / 60:,.0f}."
        )
    finish_min = max(flights.finish_s - clock.from_s, 0) / 60
    pictures = f" Pictures: {flights.picture_count:,}." if flights.picture_count else ""
    run.feedback.pushInfo(
        f"Sorties: {len(flights.sorties)}. Flown: {flights.length_m / 1000:,.1f} km. Seen: "
        f"{percent_seen(flights.coverage_pct)} of {to_be_seen(plan.job.site)}. "
        f"Last landing: {finish_min:,.0f} min.{pictures}"
    )
    return sinks.results | {
        "COVERAGE_PCT": float(flights.coverage_pct),
        "REACHABLE_PCT": plan.reachable_pct,
        "LENGTH_M": float(flights.length_m),
        "FINISH_MIN": float(finish_min),
        "SORTIE_COUNT": len(flights.sorties),
        "CONFLICT_COUNT": len(flights.conflicts),
        "PICTURE_COUNT": flights.picture_count,
    }


def write_gaps(sinks: Sinks, gaps: Sequence[Gap]) -> None:
    rows = ({"area_m2": gap.shape.area, "reason": gap.reason} for gap in gaps)
    sinks.write(GAPS, [gap.shape for gap in gaps], rows)


def write_conflicts(sinks: Sinks, conflicts: Sequence[Conflict], beginning: QDateTime) -> None:
    rows = (
        {
            "uav": conflict.uavs[0],
            "other_uav": conflict.uavs[1],
            "time": moment(beginning, conflict.time_s),
            "time_s": conflict.time_s,
            "distance_m": conflict.distance_m,
        }
        for conflict in conflicts
    )
    sinks.write(CONFLICTS, [shapely.Point(c.position) for c in conflicts], rows)


def _write_returns(sinks: Sinks, returns: Sequence[UnsafeReturn], beginning: QDateTime) -> None:
    rows = (
        {
            "uav": each.sortie.uav.name,
            "sortie": each.sortie.number,
            "reason": each.reason,
            "zones": each.zones or None,
            "length_m": each.shape.length,
            "start_s": each.from_s,
            "end_s": each.to_s,
            "start_time": moment(beginning, each.from_s),
            "end_time": moment(beginning, each.to_s),
        }
        for each in returns
    )
    sinks.write(RETURNS, [each.shape for each in returns], rows)


def _cell_rows(zone: ZoneCells) -> Iterator[Row]:
    name = zone.uav.name if zone.uav else None
    steps, borders = (
        [None] * len(zone.mesh) if costs is None else costs.tolist()
        for costs in (zone.step_cost, zone.border_cost)
    )
    for area_m2, step, border in zip(zone.mesh.areas_m2.tolist(), steps, borders, strict=True):
        yield {"uav": name, "area_m2": area_m2, "step_cost": step, "border_cost": border}


def _waypoint_rows(sortie: Sortie, beginning: QDateTime) -> Iterator[Row]:
    """A row for each of the sortie's points, with the leg that leaves it or else the landing."""
    last = sortie.lines[-1]
    legs = [(line, *times_s) for line in sortie.lines for times_s in pairwise(line.times_s)]
    for seq, (line, from_s, to_s) in enumerate(
        [*legs, (last, last.times_s[-1], sortie.landing_s)], 1
    ):
        yield {
            "uav": sortie.uav.name,
            "sortie": sortie.number,
            "seq": seq,
            "kind": line.kind,
            "altitude_m": line.altitude_m,
            "start_time": moment(beginning, from_s),
            "end_time": moment(beginning, to_s),
        }


def write_launched(sinks: Sinks, fleet: Fleet) -> None:
    """With only what was chosen, so that another aircraft in its form changes all that follows."""
    if not sinks.run.gives("FLEET") and (sinks.run.gives("LAUNCH") or not sinks.run.stored):
        rows = [with_choices(sinks.run, {"name": uav.name}) for uav in fleet]
        sinks.write(LAUNCHED, shapely.points([uav.start for uav in fleet]), rows)
