"""Going on with a job: from what was flown, and from where the UAVs now are."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime

import shapely
from shapely import Geometry

from ..checks.decisions import tell_of
from ..environment.clock import Clock
from ..environment.environment import Environment
from ..errors import InputError
from ..fleet.errors import UavError
from ..fleet.uav import Uav
from ..geometry.grid import SEAM_M
from ..geometry.polygons import collect, offset
from ..job.job import Job
from ..job.levels import Levels
from ..options import DEFAULTS, Options
from ..progress import Progress
from ..recordings.account import account_for_assumed
from ..recordings.day import Day
from ..recordings.spent import with_spent_batteries
from ..recordings.state import FleetState
from ..schedule.rules import land_by_s
from ..site.site import Site
from ..trajectory.sortie import Sortie
from .itinerary import plan_on_the_move
from .outcome import Plan
from .plan import plan_job
from .stranded import advice_for, meetings_with, passes_by

DAY_S = 86_400  # a replan later than this begins another day's clock
CLOCKS_DIFFER_S = 60.0  # a crew gives its times to the minute
SLIVER_M = 5.0  # two lanes that meet may be recorded this far apart
SLIVER_OF_SWATH = 0.2  # but with a narrow swath, so much is a lane that was left out


def replan(
    site: Site,
    fleet: Iterable[Uav],
    unseen: Geometry,
    options: Options = DEFAULTS,
    progress: Progress | None = None,
    environment: Environment | None = None,
) -> Plan:
    """Share only the unseen water, so that all finish together, and bring each UAV home.

    A UAV that cannot take part is left out with a warning, since the others must not wait for it.
    """
    progress = progress or Progress()
    job = Job.of(site, fleet, options, progress, environment)
    return _replan(replace(job, unseen=collect(unseen)), (), progress)


def now_s(day: Day, now: datetime | None) -> float:
    """The second of the day's clock at which a replan begins. Unless stated, the flights' end."""
    if now and day.clock.zero:
        return (now - day.clock.zero).total_seconds()
    end_s = max((sortie.landing_s for sortie in day.recorded), default=0.0)
    if day.until_s is not None:
        return max(day.until_s, end_s)
    return max([end_s, *(sortie.landing_s for sortie in day.assumed)])


def require_after_the_flights(day: Day, from_s: float) -> None:
    """Else water would count as seen by flights that the new ones replace."""
    ends_s = [sortie.landing_s for sortie in day.recorded if day.is_on_one_clock]
    ends_s += [] if day.until_s is None else [day.until_s]
    if (early_s := max(ends_s, default=from_s) - from_s) > CLOCKS_DIFFER_S:
        raise InputError(
            f"START_TIME is {early_s / 60:,.0f} min before the flights so far end. Give the time "
            "at which the new missions begin, and check its time zone and FLOWN_UNTIL."
        )


def resume(
    job: Job, day: Day, state: FleetState, progress: Progress, afresh: bool = False
) -> tuple[Plan, float]:
    """Replan for what the day has not seen. Also gives the per cent that is merely assumed seen.

    The job's clock has the moment at which the replan begins, if that is known. The plan goes on
    with the day's clock and numbers, or begins `afresh`, with sortie 1 at second 0.
    """
    now, from_s = job.clock.zero, state.now_s
    job = replace(job, fleet=Levels.of(job.site).given_to(state.fleet))
    is_stated = day.until_s is not None or (now and day.clock.zero)
    if day.sorties and not is_stated and not any(uav.airborne for uav in job.fleet):
        from_s += 60 * job.options.battery_change_min
    sailed = tuple(uav.later(from_s - state.now_s) for uav in job.fleet)
    job = replace(job, fleet=with_spent_batteries(sailed, day.sorties, from_s))
    is_dated = not afresh or job.options.end_time or job.changes
    clock = Clock(now or (day.clock.moment(from_s) if is_dated else None), is_certain=bool(now))
    if not afresh:
        fleet = (replace(uav, first_sortie=day.next_sorties.get(uav.name, 1)) for uav in job.fleet)
        job = replace(job, fleet=tuple(fleet))
        if 0 <= from_s < max(DAY_S, (day.until_s or 0) + 1):
            clock = clock.going_on(from_s)
    earlier = [sortie.delayed(clock.from_s - from_s) for sortie in state.last_sorties]
    recorded, assumed = day.seen(
        progress.step("Measuring the tracks", 0, 0.2), job.options, job.environment.tide
    )
    job = replace(job, clock=clock, unseen=collect(job.site.area - recorded - assumed))
    job = replace(job, slivers=_slivers(job, recorded))
    planned = _replan(job, earlier, progress.step("", 0.2, 1))
    water = planned.access.region.water
    assumed_pct = account_for_assumed(day, water, (recorded, assumed), job.site, progress)
    if not now and (beginning := clock.moment(clock.from_s)):
        progress.warn(
            f"The replan is timed from {beginning:%H:%M %Z}, where the flights so far end. Give "
            "START_TIME for the real time: without it, a no-fly zone counts at all hours."
        )
    return replace(planned, warnings=tuple(progress.warnings)), assumed_pct


def _slivers(job: Job, recorded: Geometry) -> Geometry | None:
    """The thin gaps that a receiver's error leaves beside its lanes. They still count as unseen."""
    if recorded.is_empty or job.options.coverage_goal_pct >= 100:
        return None
    half_m = min(SLIVER_M, SLIVER_OF_SWATH * min(uav.swath_m for uav in job.fleet)) / 2
    water = collect(shapely.difference(job.unseen, job.site.land) - job.site.no_fly)
    thin = water - offset(offset(water, -half_m), half_m + SEAM_M)
    return collect(collect(thin) & offset(recorded.simplify(half_m / 2), 2 * half_m))


def _replan(job: Job, earlier: Sequence[Sortie], progress: Progress) -> Plan:
    job = replace(job, fleet=tuple(replace(uav, share=None, area_m2=None) for uav in job.fleet))
    if job.launch_sites and not any(uav.airborne for uav in job.fleet):
        return plan_on_the_move(job, progress, earlier)
    if job.launch_sites:
        progress.warn(
            "While a UAV is in the air the crew cannot move, so SITES is not used. Replan again "
            "when all have landed."
        )
    stranded, fleet = [], job.fleet
    while True:
        try:
            planned = _apart_in_the_air(job, earlier, progress)
            break
        except UavError as error:
            advice = advice_for(error, job)
            if not (job := job.without(error.uav)).fleet:
                raise UavError(error.uav, advice) from None
            stranded.append(error.uav)
            progress.warn(f"{error.uav.label} gets no path: {advice}")
    if stranded:  # they stay in the job, for a later replan in which they can fly again
        planned = replace(planned, access=replace(planned.access, job=replace(job, fleet=fleet)))
    flights = planned.flights
    passes = [each for uav in stranded for each in passes_by(uav, flights.sorties, job, progress)]
    if landing := [
        s.uav.name for s in earlier if s.landing_s > job.clock.from_s + 1 and len(fleet) > 1
    ]:
        progress.warn(f"No UAV takes off until this has landed: {', '.join(landing)}.")
    passes += meetings_with(earlier, flights.sorties, job, progress)
    flights = replace(flights, conflicts=(*flights.conflicts, *passes))
    return replace(planned, flights=flights, warnings=tuple(progress.warnings))


def _apart_in_the_air(job: Job, earlier: Sequence[Sortie], progress: Progress) -> Plan:
    """If those in the air cannot survey on without meeting, they first come home."""
    if sum(bool(uav.airborne) for uav in job.fleet) < 2:
        return plan_job(job, progress, earlier)
    planned = plan_job(_landing_in_turn(job), progress.muted(), earlier)
    if planned.flights.conflicts:
        fleet = tuple(_early(uav, DAY_S) for uav in job.fleet)
        recalled = plan_job(replace(job, fleet=fleet), progress.step("", 1, 1).muted(), earlier)
        planned = min(planned, recalled, key=lambda each: len(each.flights.conflicts))
    tell_of(planned.flights.decisions, progress)
    for text in planned.warnings:
        progress.warn(text)
    return planned


def _early(uav: Uav, early_s: float) -> Uav:
    return replace(uav, airborne=uav.airborne and replace(uav.airborne, early_s=early_s))


def _landing_in_turn(job: Job) -> Job:
    """UAVs in the air cannot put off their take-off, so some must be home before they need be."""
    aloft = [job.performance(uav) for uav in job.fleet if uav.airborne]
    empty_s, fleet = [each.first_battery_s for each in aloft], {u.name: u for u in job.fleet}
    for index, name in enumerate(each.uav.name for each in aloft):
        if empty_s[index] < math.inf:
            fleet[name] = _early(fleet[name], empty_s[index] - land_by_s(aloft, empty_s, index))
    return replace(job, fleet=tuple(fleet.values()))
