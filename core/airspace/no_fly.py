"""No-fly zones as records, so that a message can name the one that is in the way."""

from collections.abc import Sequence
from dataclasses import dataclass

from shapely import Geometry

MOST_NAMED = 3  # more would bury the remedy in a message


@dataclass(frozen=True)
class NoFlyZone:
    name: str  # where the user finds it: 'No-fly zones "TMA", feature 3 (Petrel)'
    shape: Geometry


def named(zones: Sequence[NoFlyZone], shape: Geometry, within_m: float = 0.0) -> str:
    """The zones at a shape, in brackets to end a clause with. Empty if there is none."""
    found = [zone for zone in zones if zone.shape.distance(shape) <= within_m]
    found.sort(key=lambda zone: -(zone.shape & shape).area)
    names = list(dict.fromkeys(zone.name for zone in found))
    if len(names) > MOST_NAMED:
        names[MOST_NAMED:] = [f"and {len(names) - MOST_NAMED} more"]
    return f" [{'; '.join(names)}]" if names else ""
