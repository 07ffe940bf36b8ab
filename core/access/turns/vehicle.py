"""What a pattern asks of a UAV, whichever way it turns."""

from abc import ABC, abstractmethod

import shapely
from shapely import Geometry

from ...airspace.router import Router
from ...fleet.performance import Performance
from ...fleet.pictures import lane_spacing_m
from ...geometry.arrays import Floats, Points
from ...geometry.dubins import Pose
from ...geometry.lines import length
from ...trajectory.flight_path import Lap
from ...trajectory.sortie import Circuit
from .endpoint import Endpoint

SEAM_OF_SWATH = 0.002  # passes overlap by this much, so that no sliver opens between them
# A longer connector than this crosses water that is seen already, so the sensor is off along it.
CONNECTOR_SWATHS, CONNECTOR_RADII = 5, 8


class Vehicle(ABC):
    """A UAV in one body of airspace."""

    def __init__(self, performance: Performance, router: Router) -> None:
        uav, overlap = performance.uav, performance.options.overlap_pct / 100
        self.performance, self.router, self.sensor = performance, router, uav.sensor
        self.swath_m, self.turn_radius_m = uav.swath_m, uav.turn_radius_m
        self.spacing_m = uav.swath_m * (1 - max(overlap, SEAM_OF_SWATH))  # between two passes
        self.connector_m = CONNECTOR_SWATHS * uav.swath_m + CONNECTOR_RADII * uav.turn_radius_m
        if performance.options.is_photo_survey:
            widest_m = (1 - SEAM_OF_SWATH) * uav.swath_m
            self.spacing_m = min(lane_spacing_m(uav.sensor, performance.options), widest_m)
        if performance.options.surveys_only_passes:
            self.connector_m = 0.0
        self.sparseness = 1.0  # the water that its passes lie in, over that which they see
        self._by_the_water: Router | None = None

    def survey_only(self, water: Geometry) -> None:
        """Keep the sensor off along connectors that leave this water by more than a turn."""
        turn_m = self.swath_m / 2 + 2 * self.performance.turn_radius_m
        self._by_the_water = Router(
            shapely.buffer(water.simplify(turn_m / 10), turn_m, quad_segs=2)
        )

    def surveys(self, connector: Points) -> bool:
        """Whether the sensor stays on along a connector."""
        if not 0 < (length_m := length(connector)) < self.connector_m:
            return not length_m
        return self._by_the_water is None or self._by_the_water.admits(connector)

    @property
    def is_omnidirectional(self) -> bool:
        """Whether it can turn on the spot, and sees what is right below it."""
        return not self.turn_radius_m and not self.sensor.is_tilted

    @property
    def is_reversible(self) -> bool:
        """Whether a flight backwards sees the same, and takes off and lands as well."""
        return not self.sensor.is_tilted and not self.performance.minds_the_wind

    @property
    def turning_area(self) -> Geometry | None:
        """Its turning areas and the channels between. None if it needs no room to turn."""
        return None

    @property
    def roaming_space(self) -> Geometry | None:
        """All that its turning circle can sweep, and those channels. None likewise."""
        return None

    def circuit(self, way_home: Points) -> Circuit | None:
        """Its way down after this closing transit, where that is not the usual one."""
        return None

    def lap(self, line: Points) -> Lap | None:
        """Where on a line it can first circle, to wait. None if it hovers, or has no room."""
        return None

    def route_to(self, pose: Pose, exit: Endpoint) -> Points | None:
        route = self.route_from(exit, pose.turned())
        return None if route is None else route[::-1]

    @abstractmethod
    def route_from(self, entry: Endpoint, pose: Pose) -> Points | None:
        """Through one of the entry's entry poses to a pose, if there is such a route."""

    @abstractmethod
    def fit(self, line: Points) -> list[Points]:
        """Passes that can be flown, as close to a wished line as the airspace allows."""

    @abstractmethod
    def connector(self, start: Pose, end: Pose) -> Points | None:
        """A route between two passes, if there is one."""

    @abstractmethod
    def connector_cost_m(self, start: Pose, end: Pose) -> float:
        """That route's flying time, turns included, as metres of straight flight."""

    @abstractmethod
    def pauses_m(self, line: Points, step_m: float) -> Floats:
        """Distances along a line, about a step apart, where it may be left and taken up again."""
