"""The water that each UAV is to see: its zone, the strip by the shore, and what others cannot."""

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from shapely import Geometry

from ..access.access import Access
from ..geometry.arrays import Shapes
from ..geometry.polygons import collect, near, offset, parts
from ..progress import Progress
from ..threads import meanwhile, side_by_side

HAND_OVER_OF_SWATH = 0.5  # square swaths; less is not worth another UAV's trip


def water_to_see(access: Access, zones: Sequence[Geometry], progress: Progress) -> list[Geometry]:
    """Zones stop short of the shore. The strip between goes to the zone beside it."""
    if access.job.site.lines:  # which are not flown there
        return [collect(zone & access.wanted) if zones[1:] else access.wanted for zone in zones]
    fringe = collect(access.wanted - access.zonable)
    width_m = 1.5 * access.region.clearance_m + 3 * access.tolerance_m + 1

    @meanwhile()
    def strip_by(zone: Geometry, _: Progress) -> Geometry:
        beside = offset(zone.simplify(access.tolerance_m), width_m)
        return collect(near(fringe, zone, width_m) & beside)

    quietly = progress.step("", 0, 0)
    strips = side_by_side(strip_by, zones, quietly)
    rest = parts(fringe - shapely.union_all(strips))
    owners = np.full(len(rest), -1)
    if len(rest):
        # Beside water that no zone holds, the strip is nobody's either.
        free = offset(access.zonable - shapely.union_all(zones), -access.tolerance_m)
        pieces, owner_of = shapely.get_parts([*zones, free], return_index=True)
        pieces, owner_of = pieces[~shapely.is_empty(pieces)], owner_of[~shapely.is_empty(pieces)]
        owners = owner_of[shapely.STRtree(pieces).nearest(shapely.point_on_surface(rest))]

    @meanwhile()
    def water_of(index: int, _: Progress) -> Geometry:
        own = zones[index] & near(access.wanted, zones[index], 1)
        return welded([own, strips[index], *rest[owners == index]])

    return side_by_side(water_of, range(len(zones)), quietly)


def within_sight(
    waters: list[Geometry], sights: list[Geometry | None], access: Access, progress: Progress
) -> list[Geometry]:
    """Cut each UAV's water to what it can see, and offer the rest to the nearest that can.

    A sight of None is all the water.
    """
    kept = [
        t if s is None else collect(t & s)
        for t, s in zip(progress.each(waters), sights, strict=True)
    ]
    lost = [t - s for t, s in zip(progress.each(waters), sights, strict=True) if s is not None]
    for index, piece in handed_over(parts(np.array(lost, object)), kept, sights, access, progress):
        kept[index] = welded([kept[index], piece])
    return kept


def handed_over(
    pieces: Shapes,
    held: Sequence[Geometry],
    sights: list[Geometry | None],
    access: Access,
    progress: Progress,
) -> Iterator[tuple[int, Geometry]]:
    """Water that nobody has, each part with the UAV that can see it and holds the nearest water."""
    least_m2 = [HAND_OVER_OF_SWATH * uav.swath_m**2 for uav in access.fleet]
    for piece in progress.each(pieces[shapely.area(pieces) >= min(least_m2)]):
        for index in np.argsort(np.nan_to_num(shapely.distance(held, piece), nan=np.inf)).tolist():
            seen = piece if sights[index] is None else collect(piece & sights[index])
            if seen.area >= least_m2[index]:
                yield index, seen
                piece = piece - seen
            if piece.area < min(least_m2):
                break


def welded(shapes: list[Geometry]) -> Geometry:
    """One shape, without the hairline cracks that rounding leaves between its pieces."""
    return collect(shapely.union_all(offset(parts(shapes), 0.01)))
