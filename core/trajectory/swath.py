"""What a flight sees."""

from collections.abc import Iterable

import numpy as np
import shapely
from shapely import Geometry

from ..fleet.sensor import Sensor
from ..geometry.arrays import Mask, Points
from ..geometry.corners import rounded
from ..geometry.lines import headings, leg_lengths, runs, segments
from ..threads import meanwhile

PIECE_POINTS = 24  # GEOS buffers short lines and unites them faster than it buffers long ones


def sight_lines(
    points: Points, survey: Mask, sensor: Sensor, turn_radius_m: float = 0.0
) -> list[Geometry]:
    """Where the middle of the swath runs while a UAV flies the legs marked `survey`."""
    flown, places = rounded(points, turn_radius_m)
    survey = survey[np.minimum((places[:-1] + places[1:]) / 2, len(survey) - 1).astype(int)]
    if sensor.is_tilted:
        # The view swings at a corner, too fast to count.
        survey = survey & (leg_lengths(flown) > 0)
        shift = sensor.look_offsets(headings(flown))
        return list(segments(flown[:-1] + shift, flown[1:] + shift)[survey])
    pieces = [
        flown[first : min(first + PIECE_POINTS, end) + 1]
        for start, end in runs(survey)
        if survey[start]
        for first in range(start, end, PIECE_POINTS)
    ]
    return [shapely.linestrings(line) for piece in pieces for line in _opened(piece)]


def _opened(line: Points) -> list[Points]:
    """GEOS takes a closed line for a ring, and may leave a hole in the buffer of a small one."""
    return [line[:-1], line[-2:]] if len(line) > 2 and (line[0] == line[-1]).all() else [line]


def swept(lines: Iterable[Geometry], swath_m: float, arc_steps: int = 8) -> Geometry:
    """All within half a swath of the lines. Chords stand for arcs, so it never claims too much."""
    with meanwhile():
        return shapely.union_all(shapely.buffer(list(lines), swath_m / 2, quad_segs=arc_steps))
