"""The water that stays unseen, and why."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import shapely
from shapely import Geometry

from .access import Access
from .polygons import collect, parts

UNREACHABLE = "no UAV can fly there"
IN_CLEARANCE = "too close to land or a no-fly zone"
OUT_OF_RANGE = "out of range"
TOO_NARROW = "too narrow to turn in"
UNALLOCATED = "in no zone"
BETWEEN_PICTURES = "between pictures"
BETWEEN_PASSES = "between passes"

SPECK_M2 = 0.01  # smaller than a hand: the arithmetic's dust, though it still counts as unseen


@dataclass(frozen=True)
class Gap:
    shape: Geometry
    reason: str


@dataclass(frozen=True, eq=False)
class Coverage:
    """`limits` pairs a reason with the shapes outside which it explains a gap; the first wins."""

    access: Access
    unseen: Geometry
    limits: Sequence[tuple[str, Sequence[Geometry]]] = ()
    last_reason: str = BETWEEN_PASSES

    @property
    def pct(self) -> float:
        """Of all the water, also that which no UAV can reach."""
        return float(100 * (1 - self.unseen.area / self.access.region.water.area))

    @cached_property
    def reachable_pct(self) -> float:
        """Of the water that can be seen from the airspace that the fleet reaches."""
        return float(100 * (1 - self._in_sight.area / self.access.seeable.area))

    @cached_property
    def gaps(self) -> tuple[Gap, ...]:
        found = (gap for gap in self._explained() if gap.shape.area >= SPECK_M2)
        return tuple(sorted(found, key=lambda gap: -gap.shape.area))

    @cached_property
    def _in_sight(self) -> Geometry:
        return collect(self.unseen & self.access.in_sight)

    def _explained(self) -> Iterator[Gap]:
        hidden = parts(self.unseen - self.access.in_sight)
        under_airspace = shapely.STRtree(hidden).query(self.access.region.airspace, "intersects")
        for index, piece in enumerate(hidden):
            yield Gap(piece, UNREACHABLE if index in under_airspace else IN_CLEARANCE)
        rest = self._in_sight
        for reason, shapes in self.limits:
            within = shapely.union_all(shapes)
            yield from (Gap(piece, reason) for piece in parts(rest - within))
            rest = collect(rest & within)
        yield from (Gap(piece, self.last_reason) for piece in parts(rest))
