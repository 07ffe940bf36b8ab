"""The whole plan: from a job to checked flights."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import shapely

from ..access.access import Access, access_of
from ..airspace.limits import Seconds
from ..airspace.region import build_region
from ..checks.flights import Flights
from ..checks.gaps import UNALLOCATED, Causes
from ..environment.environment import Environment
from ..errors import InputError
from ..fleet.errors import UavError
from ..fleet.uav import Uav
from ..job.job import Job
from ..options import DEFAULTS, Options
from ..partition.division import Division
from ..partition.handover import water_to_see
from ..partition.problem import Zones
from ..partition.shares import finishes_together
from ..progress import Progress
from ..routing.groups import FleetGroups
from ..routing.seen import swept_zones
from ..schedule.day import sorties_of
from ..site.lines import by_height
from ..site.site import Site
from ..trajectory.flight_path import Orders
from ..trajectory.path import Path
from ..trajectory.sortie import SURVEY, Sortie
from .approval import approved, causes_of, in_time
from .covering import Covering, cover_zones, zones_of_uavs
from .division import divide_water, first_mesh
from .heights import at_their_heights
from .outcome import Plan
from .short_day import limits_met, require_a_flight, spent


def plan(
    site: Site,
    fleet: Iterable[Uav],
    options: Options = DEFAULTS,
    progress: Progress | None = None,
    environment: Environment | None = None,
) -> Plan:
    """Divide the water among the fleet, and route every UAV over its zone.

    >>> planned = plan(Site(box(0, 0, 900, 600)), [Uav("a", (50, 50), 60)])
    >>> planned.flights.coverage_pct > 99
    True
    """
    progress = progress or Progress()
    return plan_job(Job.of(site, fleet, options, progress, environment), progress)


def plan_job(job: Job, progress: Progress, earlier: Sequence[Sortie] = ()) -> Plan:
    """From the fleet's own starts. `earlier` are the day's sorties so far."""

    def attempt(period_s: Seconds) -> Plan:
        progress.step("Finding the airspace")
        region = build_region(job.site, job.options, job.fleet, period_s)
        access = access_of(job, region, progress)
        require_a_flight(access)
        return plan_over(access, progress, earlier)

    return in_time(job, attempt)


def plan_over(access: Access, progress: Progress, earlier: Sequence[Sortie]) -> Plan:
    if _has_spells(access):
        return _plan_in_spells(access, progress, earlier)
    division, covering = _covered(access, progress.step("", 0, 0.9))
    flights = _flown(access, covering, progress.step("", 0.9, 1), earlier)
    return Plan(access, division, flights, tuple(progress.warnings))


def _covered(access: Access, progress: Progress) -> tuple[Division, Covering]:
    classes = by_height(access.job.site.lines, [uav.altitude_m for uav in access.fleet])
    if len(classes) > 1:
        return at_their_heights(access, classes, _covered, progress)
    groups = _roster(access)
    mesh = first_mesh(access.of(groups.leaders), progress.step("Triangulating", 0.1, 0.17))
    division, covering = divide_water(access, groups, mesh, progress.step("Dividing", 0.17, 0.55))
    routing = progress.step("Routing", 0.55, 1)
    covering = covering or cover_zones(access, groups, division.zones, routing)
    if len(groups.routing_groups) < len(access.uavs):
        zones = zones_of_uavs(division.zones, access, groups, covering)
        division = Division(access, mesh, zones, shapely.area(zones))
    return division, covering


def _has_spells(access: Access) -> bool:
    """Whether one set of routes may not do for the whole day."""
    firsts_s = {each.day.from_s for each in access.uavs if each.day.level_flight_s}
    return (bool(access.job.environment.winds) and len(firsts_s) > 1) or any(
        each.uav.is_under_way or each.performance.spell.longest_s < math.inf for each in access.uavs
    )


def _plan_in_spells(access: Access, progress: Progress, earlier: Sequence[Sortie]) -> Plan:
    """The water is shared anew in each, unless shares or the paper's methods fix the zones."""
    job, mesh = access.job, first_mesh(access, progress.step("Triangulating", 0.1, 0.15))
    is_fixed = not finishes_together(job.fleet) or job.options.partition != "balanced"
    if is_fixed and not any(uav.is_under_way for uav in job.fleet):
        division = divide_water(
            access, _one_by_one(access), mesh, progress.step("Dividing", 0.15, 0.3)
        )[0]
        flights = fly_zones(access, division.zones, progress.step("Routing", 0.3, 1), earlier)
        return Plan(access, division, flights, tuple(progress.warnings))
    for uav in (each for each in job.fleet if each.area_m2):
        raise UavError(uav, "an area_m2 cannot be kept beside a boat under way. Empty it.")

    def route(own: Access, progress: Progress) -> Orders:
        return _with_laps(own, _covered(own, progress)[1])

    flights = _in_spells(access, route, _roster, (), progress.step("Routing", 0.15, 1), earlier)
    paths = [
        [
            Path.join([(x.points, x.kind == SURVEY) for x in s.lines])
            for s in flights.sorties
            if s.uav.name == uav.name
        ]
        for uav in access.fleet
    ]
    zones = tuple(swept_zones(access.zonable, access.uavs, paths))
    division = Division(access, mesh, zones, shapely.area(zones))
    return Plan(access, division, flights, tuple(progress.warnings))


def fly_zones(
    access: Access, zones: Zones, progress: Progress, earlier: Sequence[Sortie] = ()
) -> Flights:
    named = {uav.name: zone for uav, zone in zip(access.fleet, zones, strict=True)}

    def cover(own: Access, progress: Progress) -> Covering:
        return cover_zones(
            own, _one_by_one(own), tuple(named[uav.name] for uav in own.fleet), progress
        )

    if not _has_spells(access):
        covering = cover(access, progress.step("", 0, 0.8))
        return _flown(access, covering, progress.step("", 0.8, 1), earlier)
    causes = [(UNALLOCATED, water_to_see(access, zones, progress))]
    return _in_spells(
        access,
        lambda own, part: _with_laps(own, cover(own, part)),
        _one_by_one,
        causes,
        progress,
        earlier,
    )


def _in_spells(
    access: Access,
    route: Callable[[Access, Progress], Orders],
    groups_of: Callable[[Access], FleetGroups],
    causes: Causes,
    progress: Progress,
    earlier: Sequence[Sortie],
) -> Flights:
    from .spells import fly_in_spells  # slow to load, and most days need none

    flown = fly_in_spells(access, route, groups_of, earlier, progress.step("", 0, 0.9))
    if not flown.sorties and access.job.unseen is None:
        ends = " and ".join(dict.fromkeys(limits_met(access, ()))) or "no water is in reach"
        raise InputError(
            f"No UAV has time for a flight: {ends}. Give another START_TIME, or check the "
            "conditions and the fleet."
        )
    # What only a lighter wind puts in reach is left for another day, if this one is over.
    reaching = flown.accesses if spent(access, flown.sorties) else flown.accesses[-1:]
    causes = [*causes_of(*reaching or [access]), *causes]
    return approved(access, flown.sorties, causes, progress.step("", 0.9, 1))


def _flown(
    access: Access, covering: Covering, progress: Progress, earlier: Sequence[Sortie] = ()
) -> Flights:
    sorties = sorties_of(_with_laps(access, covering), access, earlier, progress.step("", 0, 0.25))
    causes = [*causes_of(access), (UNALLOCATED, covering.waters)]
    return approved(access, sorties, causes, progress.step("", 0.25, 1))


def _with_laps(access: Access, covering: Covering) -> Orders:
    return [
        [replace(f, lap=own.vehicle.lap(f.points)) if f.is_aloft else f for f in flights]
        for own, flights in zip(access.uavs, covering.flights, strict=True)
    ]


def _roster(access: Access) -> FleetGroups:
    """Shares and the paper's methods give each UAV a zone of its own."""
    job = access.job
    if finishes_together(access.fleet) and job.options.partition == "balanced":
        water_m2 = (access.zonable if job.wanted is None else job.wanted).area
        return FleetGroups.of(
            access.uavs, min(water_m2, access.region.water.area) if job.site.lines else water_m2
        )
    return _one_by_one(access)


def _one_by_one(access: Access) -> FleetGroups:
    return FleetGroups.one_by_one(len(access.uavs))
