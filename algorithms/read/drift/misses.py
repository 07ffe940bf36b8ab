"""The flights that found nothing, on the clock of the next search."""

from typing import NamedTuple

from ....core import Incident, InputError, Options, Site, Sortie
from ....core.fleet.uav import Fleet
from ....core.recordings.day import Day
from ....core.search.particles import Particles
from ....core.trajectory.sortie import DRAWN
from ...parameters.run import Run
from ..flights.day import Flown
from ..layer.frame import Frame


class Misses(NamedTuple):
    sorties: list[Sortie]  # with times from this search's first take-off
    from_s: float  # which is this second of the day's clock
    day: Day
    is_timed: bool  # else they are merely taken to end as it begins


def read_misses(
    flown: Flown,
    frame: Frame,
    incident: Incident,
    particles: Particles,
    fleet: Fleet,
    options: Options,
) -> Misses:
    run, title = flown.run, ", ".join(flown.names)
    day = flown.read(frame, Site(particles.outline().buffer(1)), fleet, is_whole=False, changes={})
    if not day.pictured.is_empty:
        run.progress.warn("Photos do not lower the probability. Give the flight's log or plan too.")
    if not day.sorties:
        raise InputError(f"{title}: nothing counts as flown. Check FLOWN_UNTIL and COMPLETED.")
    stated_s = _from_s(run, day, incident, options)
    from_s = max(sortie.landing_s for sortie in day.sorties) if stated_s is None else stated_s
    if stated_s is None:
        run.progress.warn(
            f"Nothing says when {title} was flown, so it is taken to end as this search begins. "
            "Give TRACKS_ELAPSED: the water that it saw has drifted since."
        )
    sorties = [sortie.delayed(-from_s) for sortie in day.sorties]
    first_min = min(sortie.takeoff_s for sortie in sorties) / 60
    last_min = max(sortie.landing_s for sortie in sorties) / 60
    if last_min <= -incident.elapsed_min or first_min >= 0:
        raise InputError(
            f"{title} is flown from minute {first_min:,.0f} of this search to minute "
            f"{last_min:,.0f}, and it was last seen at minute {-incident.elapsed_min:,.0f}. "
            "Give tracks from between that and the first take-off. Check ELAPSED, TRACKS_ELAPSED, "
            "and START_TIME with its time zone."
        )
    if last_min > 1:
        run.progress.warn(
            f"{title} goes on for {last_min:,.0f} min after this search's first take-off. "
            "All of it counts as flown, and no new path is kept apart from it. Check ELAPSED."
        )
    if any(sortie.clock == DRAWN for sortie in sorties):
        run.progress.warn(
            f"{title} has lines without times. They are taken to begin together, and to be flown "
            "at their UAV's speed."
        )
    return Misses(sorties, from_s, day, stated_s is not None)


def _from_s(run: Run, day: Day, incident: Incident, options: Options) -> float | None:
    if run.algorithm.parameterAsString(run.parameters, "TRACKS_ELAPSED", run.context):
        stated_min = run.algorithm.parameterAsDouble(run.parameters, "TRACKS_ELAPSED", run.context)
        first_s = min(sortie.takeoff_s for sortie in day.sorties)
        return float(first_s + 60 * (incident.elapsed_min - stated_min))
    if options.start_time and day.clock.zero:
        return (options.start_time - day.clock.zero).total_seconds()
    return None
