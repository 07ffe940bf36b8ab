"""What a gimballed camera sees of a flat sea (the paper's sections 4, 5.1 and 6.1)."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import shapely
from scipy.spatial.transform import Rotation

from ..errors import InputError
from ..geometry.arrays import Floats, Points, Shapes

LEAST_DIP_DEG = 1.0  # the horizon itself lies this far below level, seen from 1,000 m
ROUNDING_M = 1e-6  # lengths closer than this differ only by arithmetic


@dataclass(frozen=True, eq=False)
class Footprint:
    """One picture on the sea. Its corners are metres ahead of the UAV and to its right."""

    corners: Points  # of a convex polygon, in order

    @cached_property
    def circle(self) -> tuple[Points, float]:
        """The centre and radius of the largest circle inside (the paper's Figure 5b).

        It touches three sides. Where it can slide between two, it is taken in the middle.
        """
        along = np.roll(self.corners, -1, axis=0) - self.corners
        outward = along[:, ::-1] * (1, -1) / np.hypot(*along.T)[:, None]
        outward *= np.sign(outward[0] @ (self.corners[0] - self.corners.mean(axis=0)))
        offsets = (outward * self.corners).sum(axis=1)
        sides = np.column_stack([outward, np.ones(len(outward))])
        triples = np.array(list(combinations(range(len(sides)), 3)))
        centres = np.linalg.solve(sides[triples], offsets[triples, None])[:, :2, 0]
        radii = (offsets - centres @ outward.T).min(axis=1)
        return centres[radii > radii.max() - ROUNDING_M].mean(axis=0), float(radii.max())

    @property
    def swath_m(self) -> float:
        return 2 * self.circle[1]

    @property
    def look_m(self) -> tuple[float, float]:
        """The swath's centre, to the millimetre: exactly zero for a camera that looks down."""
        ahead, right = self.circle[0].round(3) + 0.0
        return float(ahead), float(right)

    def top_speed_ms(self, sample_hz: float, swath_m: float) -> float:
        """The ground speed above which successive pictures leave holes in a swath this wide."""
        centre, radius = self.circle
        half = min(swath_m / 2, radius) - ROUNDING_M
        back, front = self.corners[:, 0].min() - 1, self.corners[:, 0].max() + 1
        # A convex picture is shortest, along the track, at an edge of the swath.
        edges = shapely.linestrings([[(back, y), (front, y)] for y in centre[1] + [-half, half]])
        seen = shapely.intersection(edges, shapely.Polygon(self.corners))
        return float(shapely.length(seen).min() * sample_hz)

    def stamped(self, points: Points, headings_deg: Floats) -> Shapes:
        """The polygons seen from these points, on these headings clockwise from north."""
        sin, cos = np.sin(np.radians(headings_deg)), np.cos(np.radians(headings_deg))
        axes = np.stack([np.column_stack([sin, cos]), np.column_stack([cos, -sin])], axis=1)
        return shapely.polygons(points[:, None] + self.corners @ axes)


@dataclass(frozen=True)
class Camera:
    """Fields of view, and the sensor's angles to the direction of flight.

    As in aviation, yaw turns it to the right, pitch then raises it, and roll then turns it
    clockwise about its own axis.
    """

    hfov_deg: float
    vfov_deg: float
    pitch_deg: float = -90.0  # straight down
    roll_deg: float = 0.0
    yaw_deg: float = 0.0
    pixels_across: int | None = None

    def gsd_cm(self, altitude_m: float) -> float | None:
        """The ground sample distance: a pixel's width on the sea, in the middle of the picture."""
        if not self.pixels_across:
            return None
        self.footprint(altitude_m)  # refuses a view of the horizon
        slant_m = altitude_m / np.sin(np.radians(-self.pitch_deg))
        width_m = 2 * slant_m * np.tan(np.radians(self.hfov_deg) / 2)
        return float(100 * width_m / self.pixels_across)

    def footprint(self, altitude_m: float) -> Footprint:
        """Where the rays through the picture's corners meet the sea."""
        if not (0 < self.hfov_deg < 180 and 0 < self.vfov_deg < 180):
            raise InputError("hfov_deg and vfov_deg must lie between 0 and 180.")
        right, down = np.tan(np.radians([self.hfov_deg, self.vfov_deg]) / 2)
        rays = np.array([(1, -1, -1), (1, 1, -1), (1, 1, 1), (1, -1, 1)]) * (1, right, down)
        angles_deg = self.yaw_deg, self.pitch_deg, self.roll_deg
        rays = Rotation.from_euler("ZYX", angles_deg, degrees=True).apply(rays)
        dips_deg = np.degrees(np.arctan2(rays[:, 2], np.hypot(rays[:, 0], rays[:, 1])))
        if dips_deg.min() < LEAST_DIP_DEG:
            raise InputError(
                f"at pitch_deg {self.pitch_deg:g} the view reaches the horizon, so its footprint "
                "has no end. Point the camera further down (−90 is straight down), or narrow "
                "its field of view."
            )
        return Footprint(rays[:, :2] * altitude_m / rays[:, 2:])
