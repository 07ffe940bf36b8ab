"""Dropping strokes that cost a wing or a tilted camera more than they show."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np
import shapely
from shapely import Geometry

from ..arrays import Points
from ..lines import length
from ..polygons import near
from .job import Job
from .leftovers import view_from
from .pilot import entry_of, exit_of

View = Callable[[Points], Geometry]


def remembering_views(job: Job) -> View:
    """What a line sees. Most lines come up again in every round of pruning."""
    view = cache(lambda raw: view_from([np.frombuffer(raw).reshape(-1, 2)], job))
    return lambda line: view(line.astype(float).tobytes())


def pruned(strokes: list[Points], least_worth: float, view: View, job: Job) -> list[Points]:
    """Without each short stroke that, with its turns, alone sees less than this part of a lane."""
    strokes = list(strokes)
    links = [_link(*pair, job) for pair in pairwise(strokes)]
    # Each stroke's view, and after it the view of the link that follows.
    views = np.full(2 * len(strokes), None, object)
    views[::2] = [view(stroke) for stroke in strokes]
    views[1:-1:2] = [_link_view(link, view, job) for link in links]
    kept = list(range(len(strokes)))
    for at in sorted(kept[1:-1], key=lambda at: length(strokes[at])):
        job.progress.check()
        if length(strokes[at]) > job.link_m:
            break
        before, after = (kept[kept.index(at) + step] for step in (-1, 1))
        into, onward = links[before], links[at]
        direct = _link(strokes[before], strokes[after], job)
        if into is None or onward is None or direct is None:
            continue
        saved_m = length(into) + length(strokes[at]) + length(onward) - length(direct)
        if saved_m < job.uav.swath_m / 2:
            continue
        own, instead = [2 * before + 1, 2 * at, 2 * at + 1], _link_view(direct, view, job)
        lost = _seen_only_by(shapely.union_all(views[own]), [*np.delete(views, own), instead], job)
        if lost.area < least_worth * job.uav.swath_m * saved_m:
            kept.remove(at)
            links[before], views[own] = direct, [instead, None, None]
    return [strokes[at] for at in kept]


def _link(stroke: Points, following: Points, job: Job) -> Points | None:
    return job.pilot.link(exit_of(stroke), entry_of(following))


def _link_view(link: Points | None, view: View, job: Job) -> Geometry | None:
    return view(link) if link is not None and 1 < length(link) < job.link_m else None


def _seen_only_by(view: Geometry, others: list[Geometry | None], job: Job) -> Geometry:
    rest = view & near(job.target, view, 1)
    for other in np.array(others, object)[shapely.intersects(view, others)]:
        rest -= other
    return rest
