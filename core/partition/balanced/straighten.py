"""Straight borders that keep the shares: every saw tooth would become a turn."""

from dataclasses import replace

import numpy as np
import shapely

from ...geometry.arrays import Floats, Indexes, Points
from ...geometry.lines import cross, left_of, length, norms
from ...progress import Progress
from ..borders import Borders
from ..problem import Problem

TOLERANCES_OF_SIDE = (2.0, 0.9)  # tried in turn, until the shares can be restored afterwards
GAP_M = 0.05  # between a moved border and anything else, so that rounding cannot join them
SHARE_SLACK = 2e-4  # of all the water: a miss that rounds to nothing in the zones' table
BENDING_ROUNDS = 8  # each shifts the load off the borders that had no room to bend


def straighten(problem: Problem, owners: Indexes, progress: Progress) -> Borders:
    """Simplify the borders, then bend them a little so that the areas come out exactly."""
    mesh = problem.graph.mesh
    borders, lacking_m2 = Borders.of(mesh, owners), -problem.surplus_m2(owners)
    # Bending moves area, not work, and only about a cell's worth of it.
    by_area = np.array_equal(problem.work_m2, mesh.areas_m2)
    if not by_area or np.abs(lacking_m2).max() > len(lacking_m2) * mesh.areas_m2.max():
        lacking_m2[:] = 0
    acceptable_m2 = max(np.abs(lacking_m2).sum(), SHARE_SLACK * mesh.areas_m2.sum())
    posts = np.vstack(
        [
            borders.shore[:, 0],
            borders.shore.mean(axis=1),
            problem.starts,
            mesh.centroids[problem.seeds],
        ]
    )
    # A border at the edge of a UAV's range must stay close to it.
    for tolerance in TOLERANCES_OF_SIDE[problem.has_ranges :]:
        drawing = _Drawing(borders, posts, lacking_m2.copy())
        for index in range(len(borders.shared)):
            progress.check()
            drawing.simplify(index, tolerance * float(mesh.side_lengths_m.max()))
        drawing.restore_areas(progress)
        if np.abs(drawing.lacking_m2).sum() <= acceptable_m2:
            return replace(borders, shared=tuple(drawing.shared))
    return borders


class _Drawing:
    """Borders that may move, but never across the shore, each other or a start."""

    def __init__(self, borders: Borders, posts: Points, lacking_m2: Floats) -> None:
        self.shared = list(borders.shared)
        self.lacking_m2 = lacking_m2
        self._posts = posts
        self._shore = shapely.multilinestrings(shapely.linestrings(borders.shore))
        shapely.prepare(self._shore)
        self._lines = np.array([shapely.LineString(border.points) for border in self.shared])

    def simplify(self, index: int, tolerance_m: float) -> None:
        """Douglas and Peucker's method, which also splits a shortcut that hits something."""
        points = self.shared[index].points
        obstacles = self._obstacles(index, points)
        kept, stretches = [0], [(0, len(points) - 1)]
        while stretches:
            first, last = stretches.pop()
            stretch, chord = points[first : last + 1], points[[first, last]]
            misses_m = shapely.distance(shapely.points(stretch), shapely.LineString(chord))
            others = np.vstack([obstacles, points[:first], points[last + 1 :]])
            if last - first == 1 or (
                misses_m.max() <= tolerance_m
                and (chord[0] != chord[1]).any()
                and not _sweeps_over(stretch, chord, others)
            ):
                kept.append(last)
            else:
                split = first + 1 + int(np.argmax(misses_m[1:-1]))
                stretches += [(split, last), (first, split)]
        if len(kept) == 2 and not self._move(index, points[kept]):
            kept.insert(1, len(points) // 2)
        if len(kept) > 2:
            self._move(index, points[kept])

    def restore_areas(self, progress: Progress) -> None:
        """Spread what each zone lacks over its borders, the longer ones taking more."""
        sides = np.zeros((len(self.lacking_m2), len(self.shared)))
        for index, border in enumerate(self.shared):
            sides[[border.left, border.right], index] = 1, -1
        ease = np.array([length(border.points) for border in self.shared])
        for _ in range(BENDING_ROUNDS):
            pressure = np.linalg.lstsq((sides * ease) @ sides.T, self.lacking_m2, rcond=1e-9)[0]
            for index, gain_m2 in enumerate(ease * (pressure @ sides)):
                progress.check()
                if abs(gain_m2) > 1 and not self._bend(index, gain_m2):
                    ease[index] /= 20

    def _bend(self, index: int, gain_m2: float) -> bool:
        """Push the border's inner points to the right: all together, or those that have room."""
        points = self.shared[index].points
        if len(points) == 2:
            points = np.linspace(points[0], points[1], 3)
        outwards = -left_of(points[2:] - points[:-2])
        steps = outwards * 2 * gain_m2 / ((norms(outwards) ** 2).sum() + 1e-9)
        stretches, bent = [np.arange(len(steps))], False
        for stretch in stretches:
            pushed = points.copy()
            pushed[stretch + 1] += steps[stretch]
            if self._move(index, pushed):
                points, bent = pushed, True
            elif len(stretch) > max(1, len(steps) // 8):
                stretches += np.array_split(stretch, 2)
        return bent

    def _move(self, index: int, points: Points) -> bool:
        border = self.shared[index]
        line = shapely.LineString(points)
        inner = points.copy()
        steps = points[[1, -2]] - points[[0, -1]]
        inner[[0, -1]] += steps * np.minimum(0.25, GAP_M / np.maximum(norms(steps), 1e-9))[:, None]
        away_from_ends = shapely.LineString(inner)
        if (
            not line.is_simple
            or self._shore.intersects(away_from_ends)
            or shapely.intersects(away_from_ends, np.delete(self._lines, index)).any()
            or _sweeps_over(border.points, points, self._obstacles(index, points))
        ):
            return False
        ring = np.vstack([points, border.points[::-1]]) - points[0]
        gain_m2 = cross(ring[:-1], ring[1:]).sum() / 2
        self.lacking_m2[[border.left, border.right]] -= gain_m2, -gain_m2
        self.shared[index], self._lines[index] = replace(border, points=points), line
        return True

    def _obstacles(self, index: int, points: Points) -> Points:
        """The posts and the other borders' vertices around a border and its new course."""
        others = np.delete(self._lines, index)
        middles = shapely.line_interpolate_point(others, 0.5, normalized=True)
        everything = np.vstack([self._posts, shapely.get_coordinates([others, middles])])
        return _around(everything, np.vstack([points, self.shared[index].points]))


def _around(points: Points, line: Points) -> Points:
    low, high = line.min(axis=0) - GAP_M, line.max(axis=0) + GAP_M
    return np.asarray(points[((points >= low) & (points <= high)).all(axis=1)])


def _sweeps_over(old: Points, new: Points, obstacles: Points) -> bool:
    """Whether moving a line, with its ends fixed, passes over or grazes a point."""
    ring = np.vstack([old, new[::-1]])
    obstacles = _around(obstacles, ring)
    obstacles = obstacles[(obstacles != old[0]).any(axis=1) & (obstacles != old[-1]).any(axis=1)]
    if not len(obstacles):
        return False
    swept, line = shapely.Polygon(ring), shapely.LineString(new)
    shapely.prepare([swept, line])
    return bool(
        shapely.contains_xy(swept, *obstacles.T).any()
        or line.dwithin(shapely.multipoints(obstacles), GAP_M)
    )
