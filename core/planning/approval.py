"""From sorties to flights that are checked. Every kind of plan ends here."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import shapely
from shapely import Geometry

from ..access.access import Access
from ..airspace.limits import SLIP_S, Limits, Seconds
from ..checks.check import above_the_beach, check
from ..checks.decisions import period_of, tell_of
from ..checks.flights import Flights
from ..checks.gaps import (
    ABOVE_THE_BEACH,
    BETWEEN_PASSES,
    BETWEEN_PICTURES,
    NOT_FLOWN,
    OUT_OF_RANGE,
    SLIVER,
    TOO_NARROW,
    Causes,
    Gap,
    explained,
)
from ..errors import UnsafePathError
from ..job.job import Job
from ..progress import Progress
from ..trajectory.sortie import Sortie
from .short_day import require_forecast, spent, with_rest
from .warnings import warnings_of

Result = TypeVar("Result")


@dataclass
class ZoneBecomesActive(Exception):
    """A no-fly zone that was taken to be inactive is active before the flights are over."""

    before_s: float


def in_time(job: Job, attempt: Callable[[Seconds], Result]) -> Result:
    """Only a plan tells how long it lasts. If a zone becomes active before, it is made again."""
    until_s = job.clock.from_s + SLIP_S
    while True:
        try:
            return attempt((job.clock.from_s, until_s))
        except ZoneBecomesActive as error:
            until_s = error.before_s


def causes_of(*accesses: Access) -> Causes:
    """Why the fleet cannot see all that lies beside its airspace, in any of its spells."""
    uavs = [each for access in accesses for each in access.uavs]
    return [
        (OUT_OF_RANGE, [each.in_range for each in uavs]),
        (TOO_NARROW, [each.in_sight for each in uavs]),
    ]


def approved(
    access: Access, sorties: Sequence[Sortie], causes: Causes, progress: Progress
) -> Flights:
    """Checked, and with their warnings told. A cause with a shape that is None sets no limit."""
    job, limits, homes = access.job, access.region.limits, tuple(u.uav for u in access.uavs)
    boats = {uav.name: uav for uav in job.fleet if uav.is_under_way}
    homes = tuple(boats.get(uav.name, uav) for uav in homes)
    _require_same_zones(sorties, limits)
    flights = check(sorties, limits, homes, job.options, progress, job.unseen, job.low_water)
    for breach in flights.breaches:
        if breach.bars_flight:
            raise UnsafePathError(
                f"The plan fails its last check, so none is returned: {breach.sortie.title} flies "
                f"{breach.shape.length:.1f} m {breach.reason}. This is a fault of the planner. A "
                "slightly different clearance usually avoids it."
            )
    not_slivers = None if job.slivers is None else job.wanted
    high = above_the_beach(limits, job.fleet, job.options)
    causes = [(ABOVE_THE_BEACH, [access.region.water - high if high else None]), *causes]
    causes = [(SLIVER, [not_slivers]), *causes, (BETWEEN_PICTURES, [flights.passed_by])]
    causes = [(reason, shapes) for reason, shapes in causes if all(s is not None for s in shapes)]
    last_reason = NOT_FLOWN if job.incident else BETWEEN_PASSES

    def explain(unseen: Geometry) -> tuple[Gap, ...]:
        gaps = explained(unseen, access.region.airspace, access.in_sight, causes, last_reason)
        return with_rest(gaps, spent(access, sorties))

    flights = replace(flights, explain=explain)
    require_forecast(flights, access)
    tell_of(flights.decisions, progress)
    for text in warnings_of(flights, access):
        progress.warn(text)
    progress.report(1)
    return flights


def _require_same_zones(sorties: Sequence[Sortie], limits: Limits) -> None:
    if (period_s := period_of(sorties)) and limits.period_s and period_s[1] > limits.period_s[1]:
        places = shapely.STRtree([limits.area, *(shapely.linestrings(s.points) for s in sorties)])
        for zone in replace(limits, period_s=period_s).active:
            is_new = not len(limits.active_s(zone, limits.period_s))
            if is_new and len(places.query(zone.shape, "dwithin", limits.berth_m)):
                raise ZoneBecomesActive(period_s[1])
