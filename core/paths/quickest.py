"""For each basin a spiral, lanes or a mix, whichever takes the least flying time."""

from dataclasses import dataclass

import numpy as np
from shapely import Polygon

from ..arrays import Points
from ..lines import length, norms, ring_turns
from ..polygons import offset
from .assemble import assemble, fitted
from .contours import Contour, shore_contours
from .job import Job
from .lanes import best_lanes
from .leftovers import unseen_after
from .passes import in_pieces
from .spiral import spiral_strokes
from .sweep import lanes_over, sweep_strokes
from .tour import improve, nearest_first
from .track import Track
from .weave import weave

TRACKS_TRIED = 3
AS_GOOD = 0.01  # of the target: tracks that differ by less see about the same
DETOURS = 0.08  # what closing the gaps at its corners adds to a contour


@dataclass(frozen=True)
class _Mix:
    cost_m: float
    contours: list[Contour]
    basins: list[Polygon]


def cover(job: Job) -> list[Track]:
    """The plain patterns are offered too, so that the mix is never slower than either."""
    shores = shore_contours(job)
    plans = [spiral_strokes(shores, job), sweep_strokes(shores, job), _mixed_strokes(shores, job)]
    tracks = [assemble(strokes, job) for strokes in plans]
    if job.is_nimble:
        return tracks
    # A wing may have to leave strokes out, and no track may win by seeing less.
    unseen_m2 = [unseen_after(track, job.target, job).area for track in tracks]
    most_m2 = min(unseen_m2) + AS_GOOD * job.target.area
    return [track for track, area_m2 in zip(tracks, unseen_m2, strict=True) if area_m2 <= most_m2]


def _mixed_strokes(shores: list[Contour], job: Job) -> list[Points]:
    mixes = [_best_mix(contour, job) for contour in shores]
    strokes = in_pieces(fitted(weave([c for mix in mixes for c in mix.contours], job), job), job)
    for basin in (basin for mix in mixes for basin in mix.basins):
        if lanes := lanes_over(basin, job):
            joints = np.array([job.launch.way_out[-1], *(stroke[-1] for stroke in strokes)])
            at = int(np.argmin(norms(joints - lanes[0][0])))
            strokes[at:at] = nearest_first(lanes, joints[at])
    return improve(strokes, job.launch.way_out[-1], job)


def _best_mix(shore: Contour, job: Job) -> _Mix:
    """From the innermost contour outwards: go on with contours, or fill the basin with lanes."""
    best: dict[Contour, _Mix] = {}
    for contour in reversed(shore.nested()):
        mix = _Mix(sum(_ring_cost_m(ring, job) for ring in contour.rings), [contour], [])
        inner = list(contour.inner)
        for basin in contour.basins:
            job.progress.check()
            within = [other for other in inner if basin.intersects(other.polygon)]
            inner = [other for other in inner if other not in within]
            ways = [best[other] for other in within]
            spiral_m = sum(way.cost_m for way in ways) + _leftover_cost_m(basin, within, job)
            lanes_m = best_lanes(basin, job).cost_m
            if lanes_m < spiral_m:
                ways = [_Mix(0, [], [basin])]
            mix = _Mix(
                mix.cost_m + min(lanes_m, spiral_m),
                mix.contours + [other for way in ways for other in way.contours],
                mix.basins + [other for way in ways for other in way.basins],
            )
        best[contour] = mix
    return best[shore]


def _ring_cost_m(ring: Points, job: Job) -> float:
    bends = np.sin(ring_turns(ring) / 2) ** 2
    turns_m = job.reversal_m * (bends.sum() + 1) + job.waypoint_m * len(ring)
    return (1 + DETOURS) * (length(ring) + turns_m + job.spacing_m)


def _leftover_cost_m(basin: Polygon, inner: list[Contour], job: Job) -> float:
    """To fetch what the next contours miss of a basin: its tips and its narrow arms."""
    missed_m = basin.length - sum(
        offset(contour.polygon, job.spacing_m / 2).length for contour in inner
    )
    return max(missed_m, 0.0)
