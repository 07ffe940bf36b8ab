"""The water that stays unseen, and why."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import shapely
from shapely import Geometry

from ..geometry.polygons import collect, parts

UNREACHABLE = "no UAV can fly there"
IN_CLEARANCE = "too close to land or a no-fly zone"
OUT_OF_RANGE = "out of range"
TOO_NARROW = "too narrow to turn in"
UNALLOCATED = "in no zone"
BETWEEN_PICTURES = "between pictures"
BETWEEN_PASSES = "between passes"
LEFT_OVER = "left for another day"
SLIVER = "a sliver within the error of GPS"
ABOVE_THE_BEACH = "higher than the top of the beach"
NOT_FLOWN = "not flown over"

# Each reason, with the shapes outside which it explains a gap. The first that does so wins.
Causes: TypeAlias = Sequence[tuple[str, Sequence[Geometry]]]

SPECK_M2 = 0.01  # smaller than a hand: the arithmetic's dust, though it still counts as unseen


@dataclass(frozen=True)
class Gap:
    shape: Geometry
    reason: str


def unexplained(unseen: Geometry) -> tuple[Gap, ...]:
    return tuple(Gap(piece, NOT_FLOWN) for piece in parts(unseen))


def explained(
    unseen: Geometry, airspace: Geometry, in_sight: Geometry, causes: Causes, last_reason: str
) -> tuple[Gap, ...]:
    """The unseen water in pieces, each with its reason, the largest first.

    `in_sight` is all that can be seen from the airspace that the fleet reaches.
    """
    hidden = parts(unseen - in_sight)
    cut_off = set(shapely.STRtree(hidden).query(airspace, "intersects").tolist())
    gaps = [Gap(p, UNREACHABLE if n in cut_off else IN_CLEARANCE) for n, p in enumerate(hidden)]
    rest = collect(unseen & in_sight)
    for reason, shapes in causes:
        within = shapely.union_all(shapes)
        gaps += [Gap(piece, reason) for piece in parts(rest - within)]
        rest = collect(rest & within)
    gaps += [Gap(piece, last_reason) for piece in parts(rest)]
    gaps = [gap for gap in gaps if gap.shape.area >= SPECK_M2]
    return tuple(sorted(gaps, key=lambda gap: -gap.shape.area))
