"""Where a UAV begins and ends."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Airborne:
    """Where a UAV is, and what is left of its battery, when a replan begins."""

    position: tuple[float, float]
    remaining_min: float | None = None


@dataclass(frozen=True)
class LaunchState:
    """`start` is also where it lands, and `elevation_m` that place's height above the sea."""

    start: tuple[float, float]
    elevation_m: float = 0.0
    airborne: Airborne | None = None

    @property
    def position(self) -> tuple[float, float]:
        """Where its first sortie begins."""
        return self.airborne.position if self.airborne else self.start
