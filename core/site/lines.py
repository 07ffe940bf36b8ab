"""Lines that are given to be flown, in place of a pattern."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ..errors import InputError
from ..geometry.arrays import Floats, Points
from ..geometry.lines import leg_lengths
from ..geometry.polygons import LINES, collect, singles


@dataclass(frozen=True)
class SurveyLine:
    """The pieces of one transect share its name."""

    shape: Geometry
    width_m: float | None = None  # of the strip that is to be seen. None is all the water
    transect: str = ""
    stratum: str = ""
    altitude_m: float | None = None  # for the UAVs that survey nearest to this height

    def __post_init__(self) -> None:
        pieces = singles(self.shape, LINES) if isinstance(self.shape, Geometry) else ()
        if not len(pieces) or not np.isfinite(shapely.get_coordinates(pieces)).all():
            raise InputError(f"The line {self.transect} needs a shapely line with real points.")
        if self.width_m is not None and not 0 < self.width_m < np.inf:
            raise InputError(f"width_m is {self.width_m}. Give a number above 0.")


def strips_of(lines: Sequence[SurveyLine]) -> Geometry | None:
    """None where all the water is to be seen."""
    if not lines or not all(line.width_m for line in lines):
        return None
    shapes, widths_m = zip(*((line.shape, line.width_m) for line in lines), strict=True)
    strips = shapely.buffer(shapes, np.divide(widths_m, 2), cap_style="flat", quad_segs=4)
    return collect(shapely.union_all(strips))


def steps_along(lines: Sequence[SurveyLine], most_m: float) -> tuple[Points, Floats]:
    """The middle and the length of each."""
    pieces = singles(np.array([line.shape for line in lines]), LINES)
    points, piece = shapely.get_coordinates(shapely.segmentize(pieces, most_m), return_index=True)
    is_step = np.diff(piece) == 0
    return ((points[1:] + points[:-1]) / 2)[is_step], leg_lengths(points)[is_step]


def by_height(
    lines: Sequence[SurveyLine], altitudes_m: Sequence[float]
) -> dict[float, list[SurveyLine]]:
    """For each height at which some UAV surveys. Empty unless every line has a height."""
    classes: dict[float, list[SurveyLine]] = {height_m: [] for height_m in altitudes_m}
    for line in lines:
        if (wanted_m := line.altitude_m) is None:
            return {}
        classes[altitudes_m[int(np.argmin(np.abs(np.subtract(altitudes_m, wanted_m))))]].append(
            line
        )
    return classes if lines else {}


def in_order_across(lines: Sequence[SurveyLine]) -> list[SurveyLine]:
    """From one side of the water to the other, at right angles to most of them."""
    shapes = np.array([line.shape for line in lines])
    points, owner = shapely.get_coordinates(singles(shapes, LINES), return_index=True)
    legs = np.diff(points, axis=0)[np.diff(owner) == 0]
    across = np.linalg.eigh(legs.T @ legs)[1][:, 0]
    places_m = shapely.get_coordinates(shapely.centroid(shapes)) @ (
        across * np.sign(across.sum() or 1)
    )
    return [lines[index] for index in np.argsort(places_m, kind="stable")]
