"""Keeping UAVs apart, by delaying launches and raising transits. Survey heights never change."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from ..checks.separation import Conflict, level
from ..fleet.performance import Performance
from ..geometry.arrays import Floats
from ..geometry.lines import leg_lengths
from ..geometry.polygons import enumerate_runs
from ..options import Options
from ..paths.path import Path
from ..progress import Progress
from ..trajectory.sortie import Sortie
from ..trajectory.trajectory import Trajectory
from .clock import working_s
from .sorties import EVEN_PACE_S, sortie_of

__all__ = ["Conflict", "schedule"]

SLACK_S = 4 * EVEN_PACE_S  # two UAVs also stay apart if one runs this late
SHORTEST_STEP_M = 10.0  # between samples: finer ones cost time, and the slack covers the rest
LONGEST_STEP_S = 2.0  # between the samples of a climb on the spot
FLIGHTS_TRIED = 4  # of a UAV's, before it waits: one of so many seldom lands as another UAV does
TRANSIT_LEVELS = 3  # each is scheduled in full, and a fourth is seldom under the ceiling


@dataclass(frozen=True, eq=False)
class _Slot:
    """Samples of a sortie that takes off at time 0, and when it really does."""

    sortie: Sortie
    tree: KDTree
    times_s: Floats
    steps_s: Floats
    bands_m: Floats
    takeoff_s: float = 0.0
    close_passes: int = 0

    @classmethod
    def of(cls, sortie: Sortie, step_m: float) -> "_Slot":
        flown = Trajectory.of(sortie)
        spans_s = np.diff(flown.times_s)
        counts = np.ceil(np.maximum(leg_lengths(flown.points) / step_m, spans_s / LONGEST_STEP_S))
        step, rank = enumerate_runs(counts.astype(int))
        steps_s = spans_s[step] / counts[step]
        times_s = flown.times_s[step] + (rank + 0.5) * steps_s
        tree = KDTree(flown.at(times_s)[0], balanced_tree=False, compact_nodes=False)
        return cls(sortie, tree, times_s, steps_s, flown.bands_m[step])

    @property
    def landing_s(self) -> float:
        return self.takeoff_s + self.sortie.duration_s


def schedule(
    flights: list[list[Path]], performances: list[Performance], options: Options, progress: Progress
) -> list[Sortie]:
    """Launch each UAV's flights as early as is safe. Whoever has most to fly goes first."""
    left = [list(own) for own in flights]
    # A UAV that is in the air cannot wait, so it is placed before all others.
    queue = [
        (-1.0 * bool(performance.uav.airborne), -working_s(own, performance), uav)
        for uav, (own, performance) in enumerate(
            zip(progress.each(left), performances, strict=True)
        )
        if own
    ]
    heapq.heapify(queue)
    aloft: list[_Slot] = []
    sorties: dict[tuple[int, int], Sortie] = {}
    while queue:
        progress.report(len(sorties) / sum(map(len, flights)))
        ready_s, priority, uav = heapq.heappop(queue)
        performance, number = performances[uav], len(flights[uav]) - len(left[uav]) + 1
        choices, ready_s = left[uav][: 1 if ready_s < 0 else FLIGHTS_TRIED], max(ready_s, 0.0)
        if options.horizontal_separation_m and len(performances) > 1:
            aloft = [slot for slot in aloft if slot.landing_s > ready_s]
            flight, slot = _soonest(choices, performance, number, ready_s, aloft, progress)
            aloft.append(slot)
            sortie = slot.sortie.delayed(slot.takeoff_s)
        else:
            flight, altitude_m = choices[0], performance.uav.altitude_m
            sortie = sortie_of(flight, performance, number, altitude_m).delayed(ready_s)
        left[uav].remove(flight)
        sorties[uav, number] = replace(sortie, last_number=len(flights[uav]))
        if left[uav]:
            ready_s = sortie.landing_s + 60 * options.battery_change_min
            heapq.heappush(queue, (ready_s, priority, uav))
    return [sorties[key] for key in sorted(sorties)]


def _soonest(
    flights: list[Path],
    performance: Performance,
    number: int,
    ready_s: float,
    aloft: list[_Slot],
    progress: Progress,
) -> tuple[Path, _Slot]:
    """The flight that loses least time to the others, by waiting or by flying higher."""
    options, tried = performance.options, []
    for flight in flights:
        sortie = sortie_of(flight, performance, number, performance.uav.altitude_m)
        slot = _earliest(sortie, ready_s, aloft, options, progress)
        tried.append((slot.close_passes, slot.takeoff_s - ready_s, flight, sortie, slot))
        if slot.takeoff_s == ready_s and not slot.close_passes:
            return flight, slot
    *_, flight, sortie, slot = min(tried, key=lambda each: each[:2])
    for higher in _raised(sortie, flight, performance):
        other = _earliest(higher, ready_s, aloft, options, progress)
        slot = min(slot, other, key=lambda slot: (slot.close_passes, slot.landing_s))
    return flight, slot


def _raised(level: Sortie, flight: Path, performance: Performance) -> Iterator[Sortie]:
    """A copter's sortie with its transits ever higher, while ceiling and battery allow."""
    step_m = 0 if performance.uav.turn_radius_m else performance.options.vertical_separation_m
    battery_s = performance.first_battery_s if level.number == 1 else performance.battery_s
    for altitude_m in performance.uav.altitude_m + step_m * np.arange(1, TRANSIT_LEVELS + 1):
        if step_m and altitude_m <= performance.options.ceiling_m:
            higher = sortie_of(flight, performance, level.number, float(altitude_m))
            if higher.duration_s <= battery_s:
                yield higher


def _earliest(
    sortie: Sortie, ready_s: float, aloft: list[_Slot], options: Options, progress: Progress
) -> _Slot:
    """The first whole second, within the longest delay, with the fewest close passes."""
    step_m = max(options.horizontal_separation_m / 2, SHORTEST_STEP_M)
    slot = _Slot.of(sortie, step_m)
    seconds = 1 if sortie.uav.airborne else int(60 * options.max_delay_min) + 1
    changes = np.zeros(seconds + 1, int)
    for other in aloft:
        progress.check()
        reach_m = options.horizontal_separation_m + step_m
        close = slot.tree.sparse_distance_matrix(other.tree, reach_m, output_type="ndarray")
        alike = level(slot.bands_m[close["i"]], other.bands_m[close["j"]], options)
        own, theirs = close["i"][alike], close["j"][alike]
        # With this delay, both would be at these two points at the same moment.
        meet_s = other.takeoff_s + other.times_s[theirs] - ready_s - slot.times_s[own]
        slack_s = SLACK_S + slot.steps_s[own] + other.steps_s[theirs]
        for sign in (1, -1):
            edge = np.clip(np.ceil(meet_s - sign * slack_s), 0, seconds).astype(int)
            changes += sign * np.bincount(edge, minlength=seconds + 1)
    passes = np.cumsum(changes)[:seconds]
    return replace(slot, takeoff_s=ready_s + int(passes.argmin()), close_passes=int(passes.min()))
