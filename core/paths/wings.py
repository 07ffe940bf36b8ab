"""The pilot of a fixed wing: every corner fits its turn radius, inside the airspace."""

from collections.abc import Iterator
from math import dist, pi, tau

import numpy as np
import shapely
from shapely import Geometry

from ..access import Launch
from ..airspace.approach import Approach
from ..arrays import Floats, Indexes, Points
from ..corners import overlaps_m, setbacks_m
from ..errors import UavError
from ..flight.pace import Pace
from ..geometry.dubins import Pose
from ..lines import (
    cross,
    headings,
    length,
    norms,
    points_at,
    runs,
    simplify,
    stations,
    stretch,
    turns,
)
from ..options import GLIDE_SLOPE_DEG
from ..polygons import GRID_M, enumerate_runs, offset, parts
from ..progress import Progress
from ..region import Region
from ..router import Router
from ..sortie import Circuit
from ..trajectory.landing import find_circuit, glide_faults
from .gates import Base, Gate
from .turning_room import ROOM_OF_RADIUS, TurningRoom

RADIUS_MARGIN = 1.005  # so that the turns still fit after reprojection and rounding
SHARPEST_CORNER = 2 * pi / 3  # rounding a sharper one would cut off a long tip
GATES_TRIED = 12
RECALLS_TRIED = 6
WORTH_LEAVING = 2.0  # a wing leaves the basin at its start for one that is this many times larger
BASINS_TRIED = 3


class WingPilot:
    def __init__(
        self, launch: Launch, pace: Pace, region: Region, others: Points, progress: Progress
    ) -> None:
        """`others` holds where the other UAVs of its airspace come into that."""
        self._launch, self._uav, self._progress = launch, pace.uav, progress
        self._radius_m = RADIUS_MARGIN * pace.turn_radius_m
        self._ways: dict[tuple[Pose, Pose], Points | None] = {}
        self._circuits: dict[bytes, Circuit] = {}

        def base(approach: Approach, straight_m: float) -> Base:
            return Base(
                pace.uav, approach, launch.router, region, self._radius_m, straight_m, progress
            )

        for basin in self._basins(others):
            self._room = TurningRoom(launch.router, Router(basin), self._radius_m, progress)
            self._home_gates = self._first_gates = base(launch.from_start, pace.slope_m).gates(
                self._room
            )
            if self._home_gates and pace.uav.airborne:
                self._first_gates = base(launch.from_position, 0).gates(self._room)
            if self._first_gates:
                return
        raise self._no_room("on any line from where it starts")

    @property
    def basin(self) -> Geometry:
        """Where the centre of its turning circle may be."""
        return self._room.circles.space

    @property
    def roaming_space(self) -> Geometry:
        """All that its turning circle can sweep."""
        return shapely.buffer(self.basin, self._radius_m, quad_segs=4)

    def fit(self, line: Points) -> list[Points]:
        line = simplify(line, self._radius_m / 100)
        return [stroke for piece in self._eased(line) for stroke in self._inside(piece)]

    def link(self, start: Pose, end: Pose) -> Points | None:
        if _continues(start, end):
            return np.array([start[:2], end[:2]])
        if (start, end) not in self._ways:
            self._ways[start, end] = self._room.way(start, end)
        return self._ways[start, end]

    def link_cost_m(self, start: Pose, end: Pose) -> float:
        if _continues(start, end):
            return 0.0
        if (line := self._room.direct(start, end)) is not None:
            return length(line)
        round_m = self._launch.router.distance(np.array(start[:2]), np.array(end[:2]))
        return round_m + tau * self._radius_m

    def way_out(self, pose: Pose, from_home: bool) -> Points | None:
        gates = sorted(
            self._home_gates if from_home else self._first_gates,
            key=lambda gate: length(gate.line) + self._room.least_m(gate.pose, pose),
        )
        tries = gates[:GATES_TRIED], gates[:: len(gates) // 3 + 1]
        for find, some in zip((self._room.direct, self.link), tries, strict=True):
            for gate in some:
                if (line := find(gate.pose, pose)) is not None:
                    return np.vstack([gate.line[:-1], line])
        return None

    def way_home(self, pose: Pose) -> Points | None:
        way = self.way_out(pose.turned(), from_home=True)
        return None if way is None else way[::-1]

    def recall(self) -> Points:
        gates: list[Gate] = self._first_gates[:: len(self._first_gates) // RECALLS_TRIED + 1]
        ways = [(gate, self.way_home(gate.pose)) for gate in gates]
        if not (found := [np.vstack([g.line[:-1], way]) for g, way in ways if way is not None]):
            raise self._no_room("on the way home")
        return min(found, key=length)

    def circuit(self, way_home: Points) -> Circuit | None:
        uav, router, key = self._uav, self._launch.router, way_home[-2:].round(2).tobytes()
        height_m = uav.altitude_m - uav.elevation_m
        if uav.vehicle != "plane":
            return None
        if not glide_faults(way_home, length(way_home), height_m, GLIDE_SLOPE_DEG):
            return None
        if key not in self._circuits:
            self._circuits[key] = find_circuit(
                way_home[-2:],
                uav,
                height_m,
                GLIDE_SLOPE_DEG,
                lambda area: bool(router.contain(area)),
            )
        return self._circuits[key]

    def pauses_m(self, line: Points, step_m: float) -> Floats:
        along_m, leg = self._straights(line, step_m)
        along_m = along_m[self._room.can_circle(points_at(line, along_m), headings(line)[leg])]
        return along_m[np.unique(along_m // step_m, return_index=True)[1]]

    def _basins(self, others: Points) -> list[Geometry]:
        """Those to try: the ones with much more to do, the most first, then that at its start."""
        basins = parts(offset(self._launch.router.space, -ROOM_OF_RADIUS * self._radius_m))
        if not len(basins):
            raise self._no_room("anywhere in its airspace")
        sizes_m2 = shapely.area(shapely.buffer(basins, self._radius_m, quad_segs=2))
        entries = shapely.points(np.vstack([self._launch.way_home[-1:], others]))
        nearest, *theirs = shapely.STRtree(basins).nearest(entries).tolist()
        sizes_m2 /= 1 + np.bincount(np.array(theirs, int), minlength=len(basins))
        largest = np.argsort(-sizes_m2, kind="stable")[:BASINS_TRIED]
        larger = sizes_m2[largest] > WORTH_LEAVING * sizes_m2[nearest]
        return list(basins[list(dict.fromkeys([*largest[larger], nearest, *largest]))])

    def _eased(self, line: Points) -> Iterator[Points]:
        """Merge corners that are too close together, and break the line at hairpins."""
        todo = [line]
        while todo:
            self._progress.check()
            line = todo.pop()
            if len(line) < 2 or length(line) < GRID_M:
                continue
            angles = np.concatenate([[0], turns(line), [0]])
            if (hairpins := np.flatnonzero(np.abs(angles) > SHARPEST_CORNER)).size:
                at = hairpins[len(hairpins) // 2]
                todo += [line[at:], line[: at + 1]]
                continue
            overlap_m = overlaps_m(line, self._radius_m)
            leg = int(np.argmax(overlap_m))
            if overlap_m[leg] <= 0:
                yield line
            elif leg in (0, len(line) - 2):
                todo.append(line[:-1] if leg else line[1:])
            elif abs(angles[leg] + angles[leg + 1]) > SHARPEST_CORNER:
                todo += [line[leg + 1 :], line[: leg + 1]]
            else:
                corner = _merged_corner(line[leg - 1 : leg + 3], angles[leg] * angles[leg + 1] > 0)
                todo.append(np.vstack([line[:leg], corner, line[leg + 2 :]]))

    def _inside(self, line: Points) -> Iterator[Points]:
        """The stretches that stay in the airspace, each ending where there is room to turn."""
        along_m, leg = self._straights(line, self._radius_m / 4)
        points = points_at(line, along_m)
        clear = self._launch.router.clear(points[:-1], points[1:])
        if len(line) > 2:
            clear[np.diff(leg) > 0] = self._room.clear_corners(line)
        roomy = self._room.can_circle(points, headings(line)[leg])
        for first, last in runs(clear):
            ends_m = along_m[first : last + 1][roomy[first : last + 1]]
            if clear[first] and len(ends_m) and ends_m[-1] - ends_m[0] > 1:
                yield stretch(line, ends_m[0], ends_m[-1])

    def _straights(self, line: Points, step_m: float) -> tuple[Floats, Indexes]:
        """Distances along the line between its turns, with both ends of each straight; and legs."""
        corners_m, setback_m = stations(line), setbacks_m(line, self._radius_m)
        from_m = corners_m[:-1] + setback_m[:-1]
        free_m = np.maximum(corners_m[1:] - setback_m[1:] - from_m, 0)
        steps = np.ceil(free_m / step_m).astype(int)
        leg, rank = enumerate_runs(steps + 1)
        return from_m[leg] + free_m[leg] * rank / np.maximum(steps[leg], 1), leg

    def _no_room(self, where: str) -> UavError:
        return UavError(
            self._uav,
            f"there is no room for a turn of {self._radius_m:.0f} m radius {where}. Move the "
            "start to open water, raise the margin, or lower turn_radius_m.",
        )


def _continues(start: Pose, end: Pose) -> bool:
    turn = (end.heading - start.heading + pi) % tau - pi
    return dist(start[:2], end[:2]) < GRID_M and abs(turn) < 1e-5


def _merged_corner(points: Points, same_way: bool) -> Points:
    """One corner for the middle two of four points."""
    before, middle, after = np.diff(points, axis=0)
    if same_way and abs(cross(before, after)) > 1e-6 * norms(before) * norms(after):
        return np.asarray(points[1] + before * cross(middle, after) / cross(before, after))
    return np.asarray(points[1:3].mean(axis=0))
