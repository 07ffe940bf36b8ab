"""All that has been flown in a day: what was recorded, and what is taken on the plans' word."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import count

import shapely
from shapely import Geometry

from ..checks.check import HOME_M
from ..checks.coverage import water_seen
from ..checks.visibility import at_low_water, by_daylight
from ..environment.clock import Clock
from ..environment.daylight import Daylight
from ..environment.forecast import Forecast
from ..environment.tide import LowWater
from ..errors import InputError
from ..fleet.uav import Uav
from ..geometry.polygons import collect
from ..job.launch_site import LaunchSite
from ..options import DEFAULTS, Options
from ..progress import Progress
from ..trajectory.sortie import RECORDED, SURVEY, Sortie
from .completed import Completed, flown_until, read_completed
from .logs import Log, on_one_clock, overruled
from .recording import BREAK_S, LANDED_M, MAX_SILENCE_S
from .telemetry_gaps import TelemetryGap, telemetry_gaps_of

SAME_MOMENT_S = 2.0  # the videos of an aircraft's lenses begin and end within this

# The planned sorties that are taken not to have been flown in full, with the seconds that were.
CutShort = Mapping[str, float]


@dataclass(frozen=True, eq=False)
class Day:
    """Times are seconds of the day's clock."""

    recorded: Sequence[Sortie]
    assumed: Sequence[Sortie]  # planned, and cut where they are taken to have stopped
    pictured: Geometry  # what photos see
    telemetry_gaps: Sequence[TelemetryGap]
    clock: Clock  # which is not certain where it rests on the computer's time zone
    is_on_one_clock: bool  # else it is not known how some flights lie to the others
    until_s: float | None  # up to which the plans are taken as flown
    landed: frozenset[str]  # the UAVs that are on the ground, wherever their last lines end
    next_sorties: Mapping[str, int]  # the number with which each UAV goes on
    planned: Sequence[Sortie]  # in full, whether they were flown or not
    cut_short: CutShort

    @property
    def sorties(self) -> list[Sortie]:
        """Each UAV's in the order flown."""
        return sorted([*self.assumed, *self.recorded], key=lambda s: (s.number, s.takeoff_s))

    @property
    def last_site(self) -> LaunchSite | None:
        """Where the crew is, on a day that moves along the coast."""
        sited = [sortie for sortie in self.sorties if sortie.uav.site]
        return LaunchSite.of(max(sited, key=lambda s: s.takeoff_s).uav) if sited else None

    def pad_at(self, site: LaunchSite, uav: Uav) -> LaunchSite:
        """Where a UAV last took off there, or else the site itself."""
        own = (
            s.uav
            for s in reversed(self.sorties)
            if (s.uav.name, s.uav.site) == (uav.name, site.name)
        )
        return replace(site, place=next((each.start for each in own), site.place))

    def start_time(self, stated: datetime | None = None) -> datetime | None:
        """The moment of second 0, if it is certain. `stated` is that of the first take-off.

        It moves a plan, but not a record whose own clock is certain.
        """
        if not self.is_on_one_clock:
            return None
        known = self.clock.start_time
        if not self.recorded:
            return stated or known
        first_s = min(sortie.takeoff_s for sortie in self.sorties)
        return known or (stated and stated - timedelta(seconds=first_s))

    def seen(
        self, progress: Progress, options: Options = DEFAULTS, tide: Forecast | None = None
    ) -> tuple[Geometry, Geometry]:
        """By the records, and by the plans' word. The options tell when nothing could be seen."""
        daylight = Daylight.of(self.start_time(), options.origin_deg)
        low_water = LowWater.of(tide, options.max_tide_m, self.start_time())
        recorded, assumed = (
            water_seen([at_low_water(by_daylight(s, daylight), low_water) for s in some], part)
            for some, part in zip((self.recorded, self.assumed), progress.split(2), strict=True)
        )
        return collect(recorded | self.pictured), assumed


def day_of(
    logs: Sequence[Log],
    until_s: float | None = None,
    completed: str = "",
    max_silence_s: float = MAX_SILENCE_S,
    progress: Progress | None = None,
    cut_short: CutShort | None = None,
) -> Day:
    """Plans alone count as flown in full. Beside records, they count only as far as is said.

    For a UAV that `completed` names, that decides. Else its records do, and else `until_s`,
    within what an earlier replan was told: a UAV that was lost then has not flown on since.
    """
    progress = progress or Progress()
    logs, beginning = on_one_clock(logs, progress)
    plans = sorted((log for log in logs if log.is_plan), key=lambda log: log.from_s)
    records = overruled([log for log in logs if not log.is_plan])
    if not plans and (completed or until_s is not None):
        raise InputError(
            f"{'COMPLETED' if completed else 'FLOWN_UNTIL'} needs a plan's paths, with their "
            "times. Give them among the flights, or leave it empty."
        )
    planned = list(_in_force(plans))
    numbers = defaultdict(set)
    for sortie, _, _ in planned:
        numbers[sortie.uav.name].add(sortie.number)
    named = read_completed(completed, numbers) if completed else {}
    sites = {site for sortie, _, _ in planned if (site := LaunchSite.of(sortie.uav))}
    records = [replace(log, sorties=[_sited(s, sites) for s in log.sorties]) for log in records]
    flown = once_each([sortie for log in records for sortie in log.sorties])
    unnamed_s = until_s if until_s is not None else -math.inf if named or records else math.inf
    cut_short = cut_short or {}
    ends = list(_assumed(planned, named, {s.uav.name for s in flown}, unnamed_s, cut_short))
    assumed = [part for sortie, end_s in ends if (part := flown_until(sortie, end_s))]
    retold = {_key(sortie) for sortie, _ in ends}
    cut_short = {key: flown_s for key, flown_s in cut_short.items() if key not in retold} | {
        _key(s): round(float(max(end_s - s.takeoff_s, 0)), 3)
        for s, end_s in ends
        if end_s < s.lines[-1].times_s[-1]
    }
    if plans and records and not named and until_s is None:
        progress.warn(
            "Beside records of flights, the plan's own paths do not count as flown. For sorties "
            "that have no record, give COMPLETED or FLOWN_UNTIL."
        )
    numbered = numbered_in_turn(flown, assumed) if len(logs) > 1 else {id(s): s for s in flown}
    # Each undated record has a clock of its own, so nothing is known of the time between two.
    clocks: dict[int, list[Sortie]] = defaultdict(list)
    for log in records:
        own = [numbered[id(sortie)] for sortie in log.sorties if id(sortie) in numbered]
        clocks[0 if log.beginning else id(log)] += own
    recorded = list(numbered.values())
    timed = [log for log in records if log.is_timed] + (plans[:1] if assumed else [])
    return Day(
        recorded,
        assumed,
        collect(shapely.union_all([log.pictured for log in records])),
        [each for own in clocks.values() for each in telemetry_gaps_of(own, max_silence_s)],
        Clock(beginning, all(log.beginning and log.is_zoned for log in timed)),
        len(timed) < 2 or _share_a_clock(timed),
        until_s,
        _landed(records, named),
        next_sorties([sortie for sortie, _, _ in planned], [*recorded, *assumed]),
        [sortie for log in plans for sortie in log.sorties],
        cut_short,
    )


def _sited(record: Sortie, sites: set[LaunchSite]) -> Sortie:
    """With the plan's launch site that it took off from."""
    away_m = {site: math.dist(site.place, record.points[0]) for site in sites}
    near = sorted((s for s in sites if away_m[s] <= HOME_M), key=lambda s: (away_m[s], s.name))
    return replace(record, uav=near[0].hosting(record.uav)) if near else record


def _share_a_clock(logs: Sequence[Log]) -> bool:
    return all(log.beginning and log.is_zoned == logs[0].is_zoned for log in logs)


def _in_force(plans: Sequence[Log]) -> Iterator[tuple[Sortie, float, bool]]:
    """The sorties that no replan has replaced.

    Each with the second at which the next replan began, and whether that found its UAV in the air.
    """
    for index, log in enumerate(plans):
        later = [each for each in plans[index + 1 :] if each.sorties[0].uav.first_sortie]
        firsts = {s.uav.name: s.uav.first_sortie for each in later[::-1] for s in each.sorties}
        aloft = {s.uav.name for each in later[:1] for s in each.sorties if s.begins_in_the_air}
        for sortie in log.sorties:
            if sortie.number < (firsts.get(sortie.uav.name) or math.inf):
                yield sortie, later[0].from_s if later else math.inf, sortie.uav.name in aloft


def _assumed(
    planned: Sequence[tuple[Sortie, float, bool]],
    named: Completed,
    with_records: set[str],
    unnamed_s: float,
    cut_short: CutShort,
) -> Iterator[tuple[Sortie, float]]:
    """Each sortie that no record stands for, with the second up to which it was flown."""
    for sortie, replanned_s, was_aloft in planned:
        name = sortie.uav.name
        if name in named:  # it may have been ahead of its plan
            until_s = named[name].get(sortie.number, -math.inf)
            yield sortie, min(until_s, replanned_s) if was_aloft else until_s
        elif name not in with_records:
            told_s = sortie.takeoff_s + cut_short.get(_key(sortie), math.inf)
            yield sortie, min(unnamed_s, replanned_s, told_s)


def _key(sortie: Sortie) -> str:
    """A replan gives its number to another."""
    return f"{sortie.title}, {sortie.length_m:.0f} m"


def _landed(records: Sequence[Log], named: Completed) -> frozenset[str]:
    ends = [(s.landing_s, log.is_from_card, s.uav.name) for log in records for s in log.sorties]
    from_card = {name: is_from_card for _, is_from_card, name in sorted(ends)}
    return frozenset(name for name in (*named, *from_card) if from_card.get(name, True))


def once_each(sorties: Sequence[Sortie]) -> list[Sortie]:
    """Without the second record of one flight, as each lens of an aircraft makes one."""
    kept: dict[str, list[Sortie]] = defaultdict(list)
    for sortie in sorted(sorties, key=lambda sortie: sortie.takeoff_s):
        own = kept[sortie.uav.name]
        if own and _are_twins(own[-1], sortie):
            own[-1] = max(own[-1], sortie, key=_survey_m)
        else:
            own.append(sortie)
    return [sortie for own in kept.values() for sortie in own]


def _are_twins(one: Sortie, other: Sortie) -> bool:
    apart_s = max(abs(one.takeoff_s - other.takeoff_s), abs(one.landing_s - other.landing_s))
    if apart_s > SAME_MOMENT_S or {one.clock, other.clock} != {RECORDED}:
        return False
    lines = (shapely.simplify(shapely.LineString(each.points), 1) for each in (one, other))
    return bool(shapely.hausdorff_distance(*lines) < SAME_MOMENT_S * one.uav.speed_ms)


def numbered_in_turn(recorded: Sequence[Sortie], assumed: Sequence[Sortie]) -> dict[int, Sortie]:
    """Under their ids. Records with no time for a landing between them are of one sortie."""
    taken = {(sortie.uav.name, sortie.number) for sortie in assumed}
    latest: dict[str, Sortie] = {}
    numbered = {}
    for sortie in recorded:
        before = latest.get(name := sortie.uav.name)
        number = before.number if before else 0
        if not (before and _goes_on(before, sortie)):
            number = next(n for n in count(number + 1) if (name, n) not in taken)
        numbered[id(sortie)] = replace(sortie, number=number)
        if not before or number > before.number or sortie.landing_s > before.landing_s:
            latest[name] = numbered[id(sortie)]
    return numbered


def _goes_on(before: Sortie, after: Sortie) -> bool:
    at_home = before.uav.from_start_m(before.lines[-1].points[-1]) <= LANDED_M
    pause_s = after.takeoff_s - before.landing_s
    return after.clock == RECORDED and pause_s < (0 if at_home else BREAK_S)


def next_sorties(planned: Sequence[Sortie], flown: Sequence[Sortie]) -> dict[str, int]:
    numbers = [(sortie.uav.first_sortie or 1, sortie.uav.name) for sortie in planned]
    numbers += [(sortie.number + 1, sortie.uav.name) for sortie in flown]
    return {name: number for number, name in sorted(numbers)}


def _survey_m(sortie: Sortie) -> float:
    return sum(line.length_m for line in sortie.lines if line.kind == SURVEY)
