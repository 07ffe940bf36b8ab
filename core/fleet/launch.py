"""Where a UAV begins and ends."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Airborne:
    """Where a UAV is, and what is left of its battery, when a replan begins."""

    position: tuple[float, float]
    remaining_min: float | None = None


@dataclass(frozen=True)
class LaunchState:
    """`start` is also where it lands. Its heights are above the sea, and None if nobody knows."""

    start: tuple[float, float]
    elevation_m: float | None = None  # of the start
    airborne: Airborne | None = None
    water_m: float | None = None  # of the water that it surveys, which may be a lake

    @property
    def position(self) -> tuple[float, float]:
        """Where its first sortie begins."""
        return self.airborne.position if self.airborne else self.start
