"""The box of longitudes and latitudes that is fetched."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from ....core import InputError
from ...parameters.run import Run
from ..layer.frame import WGS84, Frame
from ..layer.source import require_source

STEPS_PER_DEG = 50  # boxes end on this grid, so that an area that is nudged asks for the same
LONGEST_SIDE_M = 200_000  # with more, a ragged coast is too much to ask of a shared server
HIGHEST_DEG = 85.0


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def round(cls, run: Run, frame: Frame, around_m: float) -> tuple["Box", "Box"]:
        """Round AREA alone, and with so much more on each side."""
        features = require_source(run, "AREA").read(attributes=False)
        area = shapely.multipoints(shapely.get_coordinates(features.into(frame).shapes)).convex_hull
        wanted = area.buffer(around_m + 1)
        if (side_m := np.ptp(shapely.get_coordinates(wanted), axis=0).max()) > LONGEST_SIDE_M:
            raise InputError(
                f"{features.title} and what lies around it span {side_m / 1000:,.0f} km, and "
                f"{LONGEST_SIDE_M / 1000:.0f} km can be fetched. Lower AROUND, or fetch parts."
            )
        least, (west, south, east, north) = (cls.of(each, frame) for each in (area, wanted))
        if west < -180 or east > 180 or max(-south, north) > HIGHEST_DEG:
            raise InputError(
                f"{features.title} lies by the antimeridian or a pole, where the services cut "
                "their data. Use OpenStreetMap's land polygons or a national map there."
            )
        lows = (math.floor(each * STEPS_PER_DEG) / STEPS_PER_DEG for each in (west, south))
        highs = (math.ceil(each * STEPS_PER_DEG) / STEPS_PER_DEG for each in (east, north))
        return least, cls(*lows, *highs)

    @classmethod
    def of(cls, shape: shapely.Geometry, frame: Frame) -> "Box":
        """Round a shape of the frame."""
        return cls(*frame.outward(shapely.segmentize(shape, 1000), WGS84).bounds)

    @classmethod
    def read(cls, text: str) -> "Box":
        """A `ValueError` unless it is four numbers."""
        west, south, east, north = map(float, text.split())
        return cls(west, south, east, north)

    def __str__(self) -> str:
        return " ".join(f"{each:.4f}" for each in self)

    @property
    def shape(self) -> shapely.Polygon:
        return shapely.box(*self)

    def within(self, frame: Frame) -> shapely.Polygon:
        return frame.inward(shapely.segmentize(self.shape, 0.1 / STEPS_PER_DEG), WGS84)
