"""From the user's polygons to the water to see and the airspace to fly in."""

from dataclasses import dataclass, field
from functools import cached_property

import shapely
from shapely import Geometry, MultiPolygon, Point

from ..errors import InputError
from ..geometry.detail import grown
from ..geometry.grid import GRID_M, as_polygons, snap
from ..geometry.polygons import collect
from ..options import DEFAULTS, Options
from .bounds import Bounds
from .extent import open_to_transits, to_survey
from .no_fly import NoFlyZone, forbidden, named

LEAST_WATER_M2 = 0.5  # less is a speck, or a site that was given in degrees
DEGREES_ROUND = 40.0  # the outline of the widest survey
MARGIN_SLACK = 1.001  # puts the chords of a margin's arcs outside the true ones


@dataclass(frozen=True)
class Site:
    """The user's polygons, in metres of one conformal frame. All but the area may be empty."""

    area: Geometry
    land: Geometry = field(default_factory=MultiPolygon)
    no_fly: Geometry = field(default_factory=MultiPolygon)
    no_fly_zones: tuple[NoFlyZone, ...] = ()  # the parts of `no_fly`, for their names

    def __post_init__(self) -> None:
        object.__setattr__(self, "no_fly", forbidden(self.no_fly, self.no_fly_zones))
        for name in ("area", "land"):
            shape = as_polygons(f"The site's {name}", getattr(self, name), generous=name != "area")
            object.__setattr__(self, name, shape)

    def bounds(self, options: Options) -> Bounds:
        return Bounds(
            open_to_transits(self.area, options).buffer(
                MARGIN_SLACK * options.margin_m, quad_segs=32
            ),
            MultiPolygon() if options.overfly_land else self.land,
            options.clearance_m,
            self.no_fly,
            options.clearance_m,
            self.no_fly_zones,
            snap(to_survey(self.area - self.land - self.no_fly, self.land, options)),
        )


@dataclass(frozen=True)
class Region:
    water: Geometry  # the area without land and no-fly zones
    airspace: Geometry  # the area and its margin, without land, no-fly zones and their clearance
    no_fly: Geometry  # grown by the clearance
    land: Geometry
    clearance_m: float
    site_bounds: Bounds | None = None  # None where the user gave the region itself

    @cached_property
    def bounds(self) -> Bounds:
        """What the user has said of where to fly."""
        return self.site_bounds or Bounds(
            self.airspace, collect(self.land - self.airspace), no_fly=self.no_fly, water=self.water
        )


def build_region(site: Site, options: Options = DEFAULTS) -> Region:
    """The water to see, and the airspace to fly in."""
    bounds = site.bounds(options)
    water: Geometry = bounds.water
    if water.area < LEAST_WATER_M2 or _is_in_degrees(site.area):
        raise _no_water(site)
    no_fly = snap(with_clearance(site.no_fly, options.clearance_m))
    airspace = shapely.buffer(open_to_transits(site.area, options), options.margin_m) - no_fly
    airspace -= with_clearance(bounds.land, options.clearance_m)
    return Region(water, snap(airspace), no_fly, snap(site.land), options.clearance_m, bounds)


def with_clearance(obstacles: Geometry, clearance_m: float) -> Geometry:
    """They still hold their clearance once they are snapped to the grid."""
    return grown(obstacles, clearance_m + 2 * GRID_M)


def _is_in_degrees(area: Geometry) -> bool:
    """Such a site is a few metres across, and lies off the frame's origin."""
    return bool(area.length < DEGREES_ROUND and area.distance(Point(0, 0)) > 1)


def _no_water(site: Site) -> InputError:
    if site.area.area < LEAST_WATER_M2 or _is_in_degrees(site.area):
        return InputError(f"The survey area covers {site.area.area:.2g} m². Give it in metres.")
    wet = site.area - site.land
    if wet.area < LEAST_WATER_M2:
        return InputError(
            "The survey area holds no water: land covers all of it. Check that the land layer "
            "holds the land, not the sea, or move the area."
        )
    return InputError(
        f"No-fly zones cover all the water of the survey area{named(site.no_fly_zones, wet)}. A "
        "zone counts at every height and hour: leave out one that does not apply to this flight, "
        "or move the area."
    )
