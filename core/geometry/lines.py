"""Measuring and cutting lines that are arrays of points."""

from itertools import pairwise

import numpy as np
import shapely

from .arrays import Floats, Indexes, Points, Shapes
from .polygons import enumerate_runs


def norms(vectors: Floats) -> Floats:
    squares = vectors * vectors
    return np.asarray(np.sqrt(squares[..., 0] + squares[..., 1]))


def cross(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def miss_m(points: Points, starts: Points, ends: Points) -> Floats:
    """The distance of each point from its own segment."""
    return np.sqrt(squared_miss(*(points - starts).T, *(ends - starts).T))


def squared_miss(x: Floats, y: Floats, end_x: Floats, end_y: Floats) -> Floats:
    """The square of each point's distance from a segment that begins at the origin."""
    along = ((x * end_x + y * end_y) / (end_x * end_x + end_y * end_y + 1e-12)).clip(0, 1)
    return np.asarray((x - along * end_x) ** 2 + (y - along * end_y) ** 2)


def leg_lengths(line: Points) -> Floats:
    return norms(line[1:] - line[:-1])


def length(line: Points) -> float:
    return float(leg_lengths(line).sum())


def stations(line: Points) -> Floats:
    """The distance along the line to each of its points."""
    return np.concatenate([[0.0], np.cumsum(leg_lengths(line))])


def headings(line: Points) -> Floats:
    """Each leg's direction, in radians anticlockwise from east."""
    legs = line[1:] - line[:-1]
    return np.asarray(np.arctan2(legs[:, 1], legs[:, 0]))


def turns(line: Points) -> Floats:
    """The turn at each inner point, in radians; left is positive."""
    each = headings(line)
    return np.asarray((each[1:] - each[:-1] + np.pi) % (2 * np.pi) - np.pi)


def ring_turns(ring: Points) -> Floats:
    """The turn at every corner of a closed line."""
    return turns(np.vstack([ring, ring[1]]))


def unit(heading: Floats | float) -> Floats:
    vectors = np.empty((*np.shape(heading), 2))  # half the time that `stack` takes
    vectors[..., 0], vectors[..., 1] = np.cos(heading), np.sin(heading)
    return vectors


def left_of(vectors: Floats) -> Floats:
    return np.asarray(vectors[..., ::-1] * (-1, 1))


def legs(line: Points) -> Shapes:
    return segments(line[:-1], line[1:])


def segments(starts: Points, ends: Points) -> Shapes:
    return np.asarray(shapely.linestrings(np.stack(np.broadcast_arrays(starts, ends), axis=-2)))


def points_at(line: Points, along_m: Floats | float) -> Points:
    known = stations(line)
    return np.stack([np.interp(along_m, known, line[:, axis]) for axis in (0, 1)], axis=-1)


def stretch(line: Points, from_m: float, to_m: float) -> Points:
    """The part of a line between two distances along it."""
    known = stations(line)
    ends = points_at(line, np.array([from_m, to_m]))
    return np.vstack([ends[:1], line[(known > from_m + 1e-6) & (known < to_m - 1e-6)], ends[1:]])


def subdivide(line: Points, counts: Indexes) -> tuple[Points, Indexes]:
    """Cut each leg into so many equal parts. Also gives the old leg of each new one."""
    leg, rank = enumerate_runs(counts)
    starts = line.take(leg, 0)
    inner = starts + (rank / counts[leg])[:, None] * (line.take(leg + 1, 0) - starts)
    return np.vstack([inner, line[-1:]]), leg


def densify(line: Points, step_m: float) -> tuple[Points, Indexes]:
    """Add points so that no leg is longer than the step, as `subdivide` does."""
    return subdivide(line, np.maximum(1, np.ceil(leg_lengths(line) / step_m)).astype(int))


def simplify(line: Points, tolerance_m: float) -> Points:
    if len(line) < 3:
        return line
    simpler = shapely.simplify(shapely.linestrings(line), tolerance_m, preserve_topology=False)
    return np.asarray(shapely.get_coordinates(simpler))


def runs(values: np.ndarray) -> list[tuple[int, int]]:
    """From and to, for each run of equal values."""
    cuts = [0, *(np.flatnonzero(values[1:] != values[:-1]) + 1).tolist(), len(values)]
    return [(start, end) for start, end in pairwise(cuts) if end > start]
