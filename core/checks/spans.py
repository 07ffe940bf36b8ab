"""Spans: rows of two distances along a line, from and to, in order and apart."""

from collections.abc import Callable

import numpy as np

from ..geometry.arrays import Floats, Mask, Points, Shapes
from ..geometry.lines import points_at, segments, stations
from ..geometry.polygons import enumerate_runs

PIECE_M = 2.0  # two spans that lie closer together than this may be found as one
MOST_PIECES = 100_000  # bounds the work on a flight that offends all along
END_PIECES = 50  # an end is found to this part of a piece


def spans_where(line: Points, offends: Callable[[Shapes], Mask]) -> Floats:
    """Where a line offends. The test is made on segments, so nothing slips between samples."""

    def offending(spans: Floats) -> Floats:
        return spans[offends(segments(points_at(line, spans[:, 0]), points_at(line, spans[:, 1])))]

    along_m = np.unique(stations(line))
    steps = offending(np.column_stack([along_m[:-1], along_m[1:]]))
    if not len(steps):
        return steps
    lengths_m = np.diff(steps)[:, 0]
    pieces = offending(
        _cut(steps, np.ceil(lengths_m / np.maximum(PIECE_M, lengths_m.sum() / MOST_PIECES)))
    )
    apart = pieces[1:, 0] > pieces[:-1, 1] + 1e-9
    at_end = np.append(True, apart) | np.append(apart, True)
    ends = offending(_cut(pieces[at_end[: len(pieces)]], np.array(END_PIECES)))
    return united(ends, pieces[~at_end[: len(pieces)]])


def united(*spans: Floats) -> Floats:
    every = np.vstack(spans)
    every = every[np.argsort(every[:, 0], kind="stable")]
    reached = np.maximum.accumulate(every[:, 1])
    first = np.flatnonzero(every[:, 0] > np.append(-np.inf, reached[:-1]) + 1e-9)
    return np.column_stack([every[first, 0], reached[np.roll(first, -1) - 1]])


def within(spans: Floats, from_m: float, to_m: float) -> Floats:
    """The parts of the spans between two distances, if those differ by more than rounding."""
    clipped = spans.clip(from_m, max(from_m, to_m))
    return np.asarray(clipped[clipped[:, 1] > clipped[:, 0] + 1e-9])


def total_m(spans: Floats) -> float:
    return float(np.diff(spans).sum())


def _cut(spans: Floats, counts: Floats) -> Floats:
    each = np.broadcast_to(counts, len(spans)).astype(int)
    span, rank = enumerate_runs(each)
    parts = np.column_stack([rank, rank + 1]) / each[span, None]
    return np.asarray(spans[span, :1] + parts * np.diff(spans)[span])
