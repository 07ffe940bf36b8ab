"""Forcing segments into a Delaunay triangulation by flipping edges (Sloan, 1993)."""

import cmath
import math
from collections import defaultdict, deque
from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from ...geometry.arrays import Indexes
from ...geometry.lines import norms
from ..mesh import Mesh

Edge = tuple[int, int]

ROUNDING = 1e-9  # radians: four points on one circle must not be flipped to and fro


def with_segments(mesh: Mesh, segments: Indexes) -> Indexes:
    """The constrained triangles. No segment may lie on the hull."""
    key = np.array([len(mesh.vertices), 1], np.int64)
    missing = segments[~np.isin(segments @ key, mesh.sides @ key, kind="sort")]
    if not len(missing := missing[missing[:, 0] != missing[:, 1]]):
        return mesh.triangles
    # A Delaunay edge that crosses a segment has an end in the circle on that segment.
    starts, ends = mesh.vertices[missing.T]
    radii_m = 0.51 * norms(ends - starts)
    close = np.concatenate(KDTree(mesh.vertices).query_ball_point((starts + ends) / 2, radii_m))
    in_patch = np.isin(mesh.triangles, close).any(axis=1)
    patch = _Patch(mesh.subset(in_patch), segments)
    for start, end in missing.tolist():
        patch.insert(start, end)
    return np.vstack([mesh.triangles[~in_patch], patch.triangles])


class _Patch:
    """`_tips[a][b]` is the third corner of the triangle to the left of the edge from a to b."""

    def __init__(self, mesh: Mesh, segments: Indexes) -> None:
        corners = np.unique(mesh.triangles)
        places = (mesh.vertices[corners] @ (1, 1j)).tolist()
        self._at: dict[int, complex] = dict(zip(corners.tolist(), places, strict=True))
        self._fixed = set(map(frozenset, segments.tolist()))
        self._tips: dict[int, dict[int, int]] = defaultdict(dict)
        for triangle in mesh.triangles.tolist():
            self._add(*triangle)

    @property
    def triangles(self) -> list[tuple[int, int, int]]:
        return [
            (a, b, c) for a, tips in self._tips.items() for b, c in tips.items() if a < min(b, c)
        ]

    def insert(self, start: int, end: int) -> None:
        crossing, made = deque(self._crossed(start, end)), []
        stuck = 0
        while stuck < len(crossing):
            edge = crossing.popleft()
            if (flipped := self._flip(*edge)) is None:
                crossing.append(edge)
                stuck += 1
                continue
            stuck = 0
            if math.prod(self._side(start, end, corner) for corner in flipped) < 0:
                crossing.append(flipped)
            else:
                made.append(flipped)
        self._make_delaunay(made)

    def _crossed(self, start: int, end: int) -> Iterator[Edge]:
        """Each edge that the segment crosses, from its right to its left."""
        for right, left in self._tips[start].items():
            if self._side(start, end, right) < 0 < self._side(start, end, left):
                while end not in (right, left) and right in self._tips[left]:
                    yield right, left
                    tip = self._tips[left][right]
                    right, left = (right, tip) if self._side(start, end, tip) > 0 else (tip, left)

    def _make_delaunay(self, edges: list[Edge]) -> None:
        """Lawson's flips: no edge stays whose two facing angles exceed a straight one."""
        while edges:
            a, b = edges.pop()
            c, d = self._tips[a].get(b), self._tips[b].get(a)
            if c is None or d is None or frozenset((a, b)) in self._fixed:
                continue
            if self._angle(c, a, b) + self._angle(d, b, a) > math.pi + ROUNDING and self._flip(
                a, b
            ):
                edges += [(a, c), (c, b), (b, d), (d, a)]

    def _flip(self, a: int, b: int) -> Edge | None:
        """Swap an edge for the other diagonal of its two triangles, if they are convex together."""
        c, d = self._tips[a][b], self._tips[b][a]
        if not self._side(c, d, a) < 0 < self._side(c, d, b):
            return None
        del self._tips[a][b], self._tips[b][a]
        self._add(a, d, c)
        self._add(b, c, d)
        return c, d

    def _add(self, a: int, b: int, c: int) -> None:
        self._tips[a][b], self._tips[b][c], self._tips[c][a] = c, a, b

    def _side(self, a: int, b: int, point: int) -> float:
        """Positive to the left of the line from a to b."""
        return self._turn(a, b, point).imag

    def _angle(self, corner: int, a: int, b: int) -> float:
        return abs(cmath.phase(self._turn(corner, a, b)))

    def _turn(self, corner: int, a: int, b: int) -> complex:
        at = self._at
        return (at[b] - at[corner]) * (at[a] - at[corner]).conjugate()
