"""What sees."""

from dataclasses import dataclass, replace

import numpy as np
from shapely import Polygon

from ..geometry.arrays import Floats, Points
from ..geometry.lines import left_of, unit
from .camera import Camera, Footprint

CIRCLE_STEP_DEG = 4  # a third of the steps make a cell's side


@dataclass(frozen=True)
class Sensor:
    """A sensor as it sees the water from `altitude_m` above it."""

    swath_m: float
    altitude_m: float = 100.0
    camera: Camera | None = None
    look_m: tuple[float, float] = (0.0, 0.0)  # the swath's centre: ahead of the UAV, to its right
    sample_hz: float | None = None
    lens: str | None = None  # wide or thermal, which a layer has as `sensor`

    @property
    def is_tilted(self) -> bool:
        """Whether the swath lies off the UAV, so that its heading matters."""
        return any(self.look_m)

    @property
    def cell_side_m(self) -> float:
        """The side of the largest triangle inside the swath's circle (the paper's r√3)."""
        return float(self.swath_m * 3**0.5 / 2)

    @property
    def footprint(self) -> Footprint:
        """One picture. Without a camera it is the smallest frame that holds the swath: a square."""
        if self.camera:
            return self.camera.footprint(self.altitude_m)
        return Footprint(np.array([(1, -1), (1, 1), (-1, 1), (-1, -1)]) * self.swath_m / 2)

    @property
    def gsd_cm(self) -> float | None:
        """The ground pixel, if its camera's pixels are known."""
        return self.camera.gsd_cm(self.altitude_m) if self.camera else None

    @property
    def top_speed_ms(self) -> float | None:
        """The fastest that it may pass over the sea. None if it never pauses."""
        return self.footprint.top_speed_ms(self.sample_hz, self.swath_m) if self.sample_hz else None

    def look_offsets(self, heading: Floats) -> Points:
        """From the UAV to the middle of its swath, on these headings."""
        ahead_m, right_m = self.look_m
        return ahead_m * unit(heading) - right_m * left_of(unit(heading))

    def at_height(self, share: float) -> "Sensor":
        """From this part of its altitude. Its swath never grows: the pixels would be too coarse."""
        return replace(
            self,
            swath_m=min(share, 1) * self.swath_m,
            altitude_m=share * self.altitude_m,
            look_m=(share * self.look_m[0], share * self.look_m[1]),
        )

    def drawing(self, place: tuple[float, float], heading_deg: float) -> dict[str, Polygon]:
        """Its footprint from above a place, its swath's circle, and the largest cell in that."""
        angles = np.radians(np.arange(0, 360, CIRCLE_STEP_DEG))
        circle = unit(angles) * self.swath_m / 2 + self.look_m
        outlines = {
            "footprint": self.footprint,
            "swath": Footprint(circle),
            "cell": Footprint(circle[:: len(circle) // 3]),
        }
        return {
            part: outline.stamped(np.array([place]), np.array([heading_deg]))[0]
            for part, outline in outlines.items()
        }
