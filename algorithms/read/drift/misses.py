"""TRACKS: the flights that found nothing, on the clock of the next search."""

from ....core import DRAWN, Cloud, Fleet, Incident, InputError, Options, Sortie
from ...parameters.plan_outputs import DEFAULT_START
from ...parameters.run import Run
from ..flights.flown import beginning_of, read_flown
from ..layer.frame import Frame
from ..layer.source import Source, open_source

UNDATED_S = 30 * 86_400  # flights without a date begin no later than this after DEFAULT_START


def read_misses(
    run: Run, frame: Frame, incident: Incident, cloud: Cloud, fleet: Fleet, options: Options
) -> list[Sortie]:
    if not (source := open_source(run, "TRACKS")):
        return []
    flown = read_flown(run, "TRACKS", frame, cloud.outline(), fleet)
    if not flown:
        return []
    delay_s = _delay_s(source, flown, incident, options)
    flown = [sortie.delayed(delay_s) for sortie in flown]
    first_min = min(sortie.takeoff_s for sortie in flown) / 60
    last_min = max(sortie.landing_s for sortie in flown) / 60
    if last_min <= -incident.elapsed_min or first_min >= 0:
        raise InputError(
            f"{source.title} is flown from minute {first_min:,.0f} of this search to minute "
            f"{last_min:,.0f}, and it was last seen at minute {-incident.elapsed_min:,.0f}. "
            "Give tracks from between that and the first take-off. Check ELAPSED, TRACKS_ELAPSED, "
            "and START_TIME with its time zone."
        )
    if last_min > 1:
        run.progress.warn(
            f"{source.title} goes on for {last_min:,.0f} min after this search's first take-off. "
            "All of it counts as flown, and no new path is kept apart from it. Check ELAPSED."
        )
    if any(sortie.clock == DRAWN for sortie in flown):
        run.progress.warn(
            f"{source.title} has lines without times. They are taken to begin together, and to be "
            "flown at their UAV's speed."
        )
    return flown


def _delay_s(source: Source, flown: list[Sortie], incident: Incident, options: Options) -> float:
    """From the tracks' own clock to the search's."""
    run, first_s = source.run, min(sortie.takeoff_s for sortie in flown)
    if run.algorithm.parameterAsString(run.parameters, "TRACKS_ELAPSED", run.context):
        stated_min = run.algorithm.parameterAsDouble(run.parameters, "TRACKS_ELAPSED", run.context)
        return float(60 * (stated_min - incident.elapsed_min) - first_s)
    beginning_s = beginning_of(source).toMSecsSinceEpoch() / 1000
    if options.start_time and beginning_s + first_s > DEFAULT_START.toSecsSinceEpoch() + UNDATED_S:
        return float(beginning_s - options.start_time.timestamp())
    run.progress.warn(
        f"Nothing says when {source.title} was flown, so it is taken to end as this search begins. "
        "Give TRACKS_ELAPSED: the water that it saw has drifted since."
    )
    return -max(sortie.landing_s for sortie in flown)
