"""The engine's steps, and the whole plan."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import shapely
from shapely import Geometry

from .airspace.access import Access, find_access
from .airspace.bounds import Bounds
from .airspace.region import Site, build_region
from .airspace.volumes import SLIP_S
from .checks.check import Findings, check
from .checks.gaps import BETWEEN_PICTURES, OUT_OF_RANGE, TOO_NARROW, UNALLOCATED, Causes
from .checks.rulings import period_of, tell_of
from .covering import Covering, cover_zones, zones_of_uavs
from .division import divide_water, triangulate
from .errors import InputError, UnsafePathError
from .fleet import Fleet, Uav
from .fleet.errors import UavError
from .flight.deployment import Deployment, deploy
from .flight.flights import Coverage, Flights, warnings_of
from .flight.separation import schedule
from .flight.squads import Roster
from .flight.stranded import advice_for, passes_by
from .geometry.grid import snap
from .geometry.polygons import collect
from .mesh import Mesh
from .options import DEFAULTS, Options
from .partition.division import Division, ZoneCells, mesh_zones
from .partition.shares import finishes_together
from .progress import Progress
from .trajectory.sortie import Sortie

__all__ = [
    "Division",
    "Flights",
    "Plan",
    "ZoneCells",
    "divide",
    "fly",
    "mesh_zones",
    "plan",
    "replan",
    "triangulate",
]

Result = TypeVar("Result")


@dataclass
class ZoneWakes(Exception):
    """A no-fly zone that was taken to be asleep is active before the flights are over."""

    before_s: float


@dataclass(frozen=True, eq=False)
class Plan:
    access: Access
    options: Options
    division: Division
    flights: Flights
    warnings: tuple[str, ...] = ()  # what the crew must read before it flies


def plan(
    site: Site,
    fleet: Iterable[Uav],
    options: Options = DEFAULTS,
    progress: Progress | None = None,
    unseen: Geometry | None = None,
) -> Plan:
    """Divide the water among the fleet, and route every UAV over its zone.

    >>> planned = plan(Site(box(0, 0, 900, 600)), [Uav("a", (50, 50), 60)])
    >>> planned.flights.coverage_pct > 99
    True
    """
    progress, fleet = progress or Progress(), tuple(fleet)
    return in_time(site, fleet, options, progress, partial(_plan, options, progress, unseen))


def in_time(
    site: Site,
    fleet: Fleet,
    options: Options,
    progress: Progress,
    attempt: Callable[[Access], Result],
) -> Result:
    """Only a plan tells how long it lasts. If a zone wakes before that, it is made again."""
    until_s = options.from_s + SLIP_S
    while True:
        progress.step("Finding the airspace")
        region = build_region(site, options, fleet, (options.from_s, until_s))
        try:
            return attempt(find_access(region, fleet, options, progress))
        except ZoneWakes as waking:
            until_s = waking.before_s


def _plan(options: Options, progress: Progress, unseen: Geometry | None, access: Access) -> Plan:
    deployments = deploy(access, options, progress.step("", 0.05, 0.1))
    roster = _roster(access, deployments, options, unseen)
    leaders = access.of(roster.leaders)
    mesh = triangulate(leaders, options, progress.step("Triangulating", 0.1, 0.15))
    dividing = progress.step("Dividing", 0.15, 0.5)
    division, covering = divide_water(leaders, deployments, roster, mesh, options, dividing, unseen)
    routing = progress.step("Routing", 0.5, 0.9)
    covering = covering or cover_zones(
        leaders, deployments, roster, division.zones, options, routing, unseen
    )
    flights = _flights(access, deployments, covering, options, progress.step("", 0.9, 1), unseen)
    if len(roster.squads) < len(deployments):
        zones = zones_of_uavs(division.zones, deployments, roster, covering)
        division = Division(access, mesh, zones, shapely.area(zones))
    return Plan(access, options, division, flights, tuple(progress.warnings))


def replan(
    site: Site,
    fleet: Iterable[Uav],
    unseen: Geometry,
    options: Options = DEFAULTS,
    progress: Progress | None = None,
) -> Plan:
    """Share only the unseen water, so that all finish together, and bring each UAV home.

    A UAV that cannot take part is left out with a warning, since the others must not wait for it.
    """
    progress = progress or Progress()
    fleet = tuple(replace(uav, share=None, area_m2=None) for uav in fleet)
    stranded = []
    while True:
        try:
            result = plan(site, fleet, options, progress, collect(unseen))
            break
        except UavError as error:
            stranded.append(error.uav)
            fleet = tuple(uav for uav in fleet if uav.name != error.uav.name)
            advice = advice_for(error, site, options)
            if not fleet:
                raise UavError(error.uav, advice) from None
            progress.warn(f"{error.uav.label} gets no path: {advice}")
    flights = result.flights
    passes = [c for uav in stranded for c in passes_by(uav, flights.sorties, options, progress)]
    flights = replace(flights, conflicts=(*flights.conflicts, *passes))
    return replace(result, flights=flights, warnings=tuple(progress.warnings))


def divide(
    access: Access, mesh: Mesh, options: Options = DEFAULTS, progress: Progress | None = None
) -> Division:
    """Give each UAV a zone of the mesh."""
    progress = progress or Progress()
    deployments, roster = deploy(access, options, progress), Roster.one_by_one(len(access.fleet))
    return divide_water(access, deployments, roster, mesh, options, progress)[0]


def fly(
    access: Access,
    zones: Sequence[Geometry],
    options: Options = DEFAULTS,
    progress: Progress | None = None,
) -> Flights:
    """Cover one zone with each UAV, time the sorties, check them, and measure what they see."""
    progress = progress or Progress()
    if len(zones) != len(access.fleet):
        raise InputError(f"{len(access.fleet)} UAVs have {len(zones)} zones. Give each UAV one.")
    deployments, routing = deploy(access, options, progress), progress.step("", 0, 0.8)
    roster = Roster.one_by_one(len(zones))
    covering = cover_zones(access, deployments, roster, tuple(map(snap, zones)), options, routing)
    return _flights(access, deployments, covering, options, progress.step("", 0.8, 1))


def _roster(
    access: Access, deployments: Sequence[Deployment], options: Options, unseen: Geometry | None
) -> Roster:
    """Shares and the paper's methods give each UAV a zone of its own."""
    if finishes_together(access.fleet) and options.partition == "balanced":
        return Roster.of(deployments, (access.zonable if unseen is None else unseen).area)
    return Roster.one_by_one(len(deployments))


def _flights(
    access: Access,
    deployments: Sequence[Deployment],
    covering: Covering,
    options: Options,
    progress: Progress,
    unseen: Geometry | None = None,
) -> Flights:
    performances = [each.vehicle.performance for each in deployments]
    bounds, timing = access.region.bounds, progress.step("", 0, 0.25)
    sorties = schedule(
        covering.flights, performances, options, timing, bounds.volumes, covering.takeoffs_s
    )
    sorties = [sortie.delayed(options.from_s) for sortie in sorties]
    _require_no_zone_wakes(sorties, bounds)
    if unseen is not None:
        bounds = replace(bounds, water=collect(bounds.water & unseen))
    findings = check(sorties, bounds, access.fleet, options, progress.step("", 0.25, 1))
    for breach in findings.breaches:
        if breach.bars_flight:
            raise UnsafePathError(
                f"The plan fails its last check, so none is returned: {breach.sortie.title} flies "
                f"{breach.shape.length:.1f} m {breach.reason}. This is a fault of the planner. A "
                "slightly different clearance usually avoids it."
            )
    coverage = Coverage(access, findings.unseen, _causes(deployments, covering, findings))
    flights = Flights(tuple(sorties), findings.conflicts, coverage, findings.breaches)
    tell_of(flights.rulings, progress)
    for text in warnings_of(flights, options):
        progress.warn(text)
    progress.report(1)
    return flights


def _require_no_zone_wakes(sorties: Sequence[Sortie], bounds: Bounds) -> None:
    planned = bounds.volumes
    if (period_s := period_of(sorties)) and planned.period_s and period_s[1] > planned.period_s[1]:
        places = shapely.STRtree([bounds.area, *(shapely.linestrings(s.points) for s in sorties)])
        for zone in replace(planned, period_s=period_s).active:
            is_new = not len(planned.active_s(zone, planned.period_s))
            if is_new and len(places.query(zone.shape, "dwithin", bounds.no_fly_clearance_m)):
                raise ZoneWakes(period_s[1])


def _causes(deployments: Sequence[Deployment], covering: Covering, findings: Findings) -> Causes:
    causes = [
        (OUT_OF_RANGE, [each.in_range for each in deployments]),
        (TOO_NARROW, [each.in_sight for each in deployments]),
        (UNALLOCATED, covering.waters),
        (BETWEEN_PICTURES, [findings.passed_by]),
    ]
    return [(reason, shapes) for reason, shapes in causes if all(s is not None for s in shapes)]
