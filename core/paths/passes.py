"""Closing gaps with straight passes, for UAVs whose heading matters: wings and tilted cameras."""

from functools import cache, partial
from itertools import pairwise

import numpy as np
from shapely import Geometry

from ..arrays import Points
from ..coverage import look_offsets
from ..lines import headings, left_of, length, norms, stretch, turns, unit
from ..polygons import edges
from .job import Job
from .lanes import directions, lanes
from .leftovers import Leftovers, unseen_after, view_from, worth_closing
from .links import link_up
from .pilot import entry_of, exit_of
from .prune import pruned, remembering_views
from .tour import improve
from .track import Track

RIMS_OF_SWATH = (0.03, 0.03, 0.02, 0.02)
SWING_OF_SWATH = 0.1  # a corner that swings the view farther than this is flown as two strokes
ENOUGH = 0.85  # of a gap: no other heading is tried
# A pass must see this part of what as many metres of lane would, per per cent that may stay unseen.
LEAST_WORTH = 0.04
SLOTS_TRIED = 4


def aim(line: Points, job: Job) -> list[Points]:
    """The strokes to fly, in this direction, for the middle of the swath to follow a line."""
    if not any(job.uav.look_m):
        return job.pilot.fit(line)
    swings_m = np.hypot(*job.uav.look_m) * np.abs(turns(line)) / 2
    breaks = 1 + np.flatnonzero(swings_m > SWING_OF_SWATH * job.uav.swath_m)
    strokes = []
    for first, last in pairwise([0, *breaks, len(line) - 1]):
        piece = line[first : last + 1]
        shifts = look_offsets(headings(piece), job.uav)
        shifts = np.vstack([shifts[:1], (shifts[:-1] + shifts[1:]) / 2, shifts[-1:]])
        strokes += job.pilot.fit(piece - shifts)
    return strokes


def add_passes(strokes: list[Points], job: Job) -> Track:
    least_worth = LEAST_WORTH * job.spare_pct
    least_m2 = least_worth * job.uav.swath_m * _cost_m([np.zeros((2, 2))], job)
    best_passes = cache(partial(_best_passes, job=job))  # what is left often stays as it was
    strokes, view = in_pieces(strokes, job), remembering_views(job)
    track = link_up(strokes, job)
    for round_, rim in enumerate(RIMS_OF_SWATH):
        job.progress.report(0.4 + 0.5 * round_ / len(RIMS_OF_SWATH))
        unseen = unseen_after(track, job.target, job)
        gaps = Leftovers.of(unseen, rim * job.uav.swath_m, job)
        offers = [
            best_passes(core) if area_m2 > least_m2 else (0.0, [])
            for core, area_m2 in zip(gaps.cores, gaps.areas_m2, strict=True)
        ]
        seen_m2 = gaps.areas_m2 * [part for part, _ in offers]
        costs_m = np.array([_cost_m(passes, job) for _, passes in offers])
        costs_m[seen_m2 <= least_worth * job.uav.swath_m * costs_m] = np.inf
        chosen = worth_closing(seen_m2 + 1e-9, costs_m, unseen.area - job.spare_m2, job)
        if not len(chosen):
            break
        for stroke in (stroke for index in chosen for stroke in offers[index][1]):
            _insert(stroke, strokes, job)
        if not any(job.uav.look_m):
            strokes = improve(strokes, job.launch.way_out[-1], job)
        strokes = pruned(strokes, least_worth, view, job)
        track = link_up(strokes, job)
    return track


def in_pieces(strokes: list[Points], job: Job) -> list[Points]:
    """Bent strokes cut at short intervals, so that others can be flown between the pieces."""
    pieces = []
    for stroke in strokes:
        total_m, step_m = length(stroke), job.link_m
        if len(stroke) == 2 or total_m < 2 * step_m:
            pieces.append(stroke)
            continue
        cuts_m = job.pilot.pauses_m(stroke, step_m)
        cuts_m = cuts_m[(cuts_m > step_m / 2) & (cuts_m < total_m - step_m / 2)]
        pieces += [stretch(stroke, *ends_m) for ends_m in pairwise([0, *cuts_m, total_m])]
    return pieces


def _cost_m(passes: list[Points], job: Job) -> float:
    return sum(length(stroke) + job.link_m / 3 for stroke in passes) or 1.0


def _best_passes(gap: Geometry, job: Job) -> tuple[float, list[Points]]:
    """The passes that see most of a gap, and what part of it they see."""
    job.progress.check()
    sides, best = edges(gap), (0.0, list[Points]())
    angles = directions(gap)[[0, -1, -4, -7, -10]]
    if any(job.uav.look_m):
        angles = np.column_stack([angles, angles + np.pi]).ravel()
    lanes_at = cache(lambda angle: lanes(sides, angle, job).lines)
    for aside in (0.0, 0.35, -0.35):  # by the shore, only a pass that stands off has room
        for angle in angles:
            shift = aside * job.uav.swath_m * left_of(unit(angle))
            lines = lanes_at(angle) + shift
            passes = [stroke for line in lines for stroke in aim(_drawn_out(line, job), job)]
            part = (gap & view_from(passes, job)).area / gap.area if passes else 0.0
            if part > best[0] + 0.05:
                best = part, passes
            if part > ENOUGH:
                return best
    return best


def _drawn_out(line: Points, job: Job) -> Points:
    """A little longer, so that even a pass over a speck has a length to be trimmed from."""
    extra = (line[1] - line[0]) / length(line) * job.uav.swath_m / 8
    return np.array([line[0] - extra, line[1] + extra])


def _insert(stroke: Points, strokes: list[Points], job: Job) -> None:
    """Put a stroke where it adds least, before one of the others or after the last."""
    if not strokes:
        strokes.append(stroke)
        return
    exits = np.array([line[-1] for line in strokes])
    entries = np.array([*(line[0] for line in strokes[1:]), job.launch.way_home[-1]])
    least_m = norms(exits - stroke[0]) + norms(entries - stroke[-1]) - norms(exits - entries)

    def added_m(choice: tuple[int, Points]) -> float:
        at, line = choice
        there_m = job.pilot.link_cost_m(exit_of(strokes[at]), entry_of(line))
        if at + 1 == len(strokes):
            return there_m + float(norms(entries[at] - line[-1]) - norms(entries[at] - exits[at]))
        onward = entry_of(strokes[at + 1])
        back_m = job.pilot.link_cost_m(exit_of(line), onward)
        return there_m + back_m - job.pilot.link_cost_m(exit_of(strokes[at]), onward)

    lines = [stroke] if any(job.uav.look_m) else [stroke, stroke[::-1]]
    slots = np.argsort(least_m, kind="stable")[:SLOTS_TRIED].tolist()
    at, line = min(((at, line) for at in slots for line in lines), key=added_m)
    strokes.insert(at + 1, line)
