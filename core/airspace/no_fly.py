"""No-fly zones as records, so that a message can name the one that is in the way."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ..geometry.grid import as_polygons, canonical
from ..geometry.polygons import parts, singles
from ..geometry.repair import make_valid
from .hours import ALWAYS, Hours

SEA, GROUND = "sea", "ground"  # what a floor or a ceiling is measured from
PROHIBITED, NEEDS_AUTHORISATION = "prohibited", "authorisation"
CONDITIONAL, UNRESTRICTED = "conditional", "none"
MOST_NAMED = 3  # more would bury the remedy in a message


@dataclass(frozen=True)
class NoFlyZone:
    name: str  # where the user finds it: 'No-fly zones "TMA", feature 3 (Petrel)'
    shape: Geometry
    floor_m: float | None = None  # None is from the surface
    ceiling_m: float | None = None  # None is without limit
    floor_ref: str = SEA
    ceiling_ref: str = SEA
    hours: Hours = ALWAYS
    restriction: str = PROHIBITED
    granted: bool = False  # the user says that its authorisation is given
    authority: str = ""  # whom to ask
    doubt: str = ""  # what was not understood of it, so that it counts always, at every height


def forbidden(no_fly: Geometry, zones: Sequence[NoFlyZone]) -> Geometry:
    """All of both as valid polygons, for a caller who gives a zone only as a record."""
    no_fly = as_polygons("no_fly", no_fly, generous=True)
    shapes = singles(np.array([zone.shape for zone in zones], dtype=object))
    # A point of each tells whether the union holds it, without making that again.
    held = shapely.STRtree(parts(no_fly)).query(shapely.point_on_surface(shapes), "dwithin", 1)[0]
    if len(np.unique(held)) == len(shapes):
        return no_fly
    return canonical(make_valid(np.append(shapes, no_fly), generous=True), generous=True)


def named(zones: Sequence[NoFlyZone], shape: Geometry, within_m: float = 0.0) -> str:
    """The zones at a shape, in brackets to end a clause with. Empty if there is none."""
    found = [zone for zone in zones if zone.shape.distance(shape) <= within_m]
    found.sort(key=lambda zone: -(zone.shape & shape).area)
    names = list(dict.fromkeys(zone.name for zone in found))
    if len(names) > MOST_NAMED:
        names[MOST_NAMED:] = [f"and {len(names) - MOST_NAMED} more"]
    return f" [{'; '.join(names)}]" if names else ""
