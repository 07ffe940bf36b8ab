"""From the user's polygons to the water to see and the airspace to fly in."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import shapely
from shapely import Geometry, Point

from ..errors import InputError
from ..fleet.uav import Uav
from ..geometry.detail import grown
from ..geometry.grid import GRID_M, snap
from ..memory import remembered
from ..options import DEFAULTS, Options
from ..site.beach import with_beach
from ..site.lines import strips_of
from ..site.no_fly import NoFlyZone, named
from ..site.site import Site
from .band import Band
from .extent import open_to_transits, to_survey
from .limits import Limits, Seconds

LEAST_WATER_M2 = 0.5  # less is a speck, or a site that was given in degrees
DEGREES_ROUND = 40.0  # the outline of the widest survey
DAYS_FLYING_S = 12 * 3600.0  # the single steps cannot know how long their flights will last
HOW_ZONES_COUNT = (
    "A zone's floor_m and ceiling_m count, and its hours with START_TIME. Name one whose "
    "authorisation you have under GRANTED."
)


@dataclass(frozen=True)
class Region:
    water: Geometry  # the area without land and no-fly zones
    airspace: Geometry  # the area and its margin, without land, no-fly zones and their clearance
    no_fly: Geometry  # grown by the clearance
    land: Geometry
    limits: Limits  # what the user has said of where to fly
    closed: tuple[NoFlyZone, ...] = ()  # those with heights or hours that `no_fly` holds already

    @classmethod
    def given(
        cls, site: Site, airspace: Geometry, fleet: Iterable[Uav], options: Options
    ) -> "Region":
        """From the user's own region. The site's area is its water, and `no_fly` is grown."""
        limits = replace(Limits.of(site, options, (0, DAYS_FLYING_S)), is_region=True)
        absolute = [zone for zone in site.no_fly_zones if zone.is_absolute]
        water, no_fly = site.area, site.no_fly
        if closed := [*absolute, *_closed(limits, {uav.altitude_m for uav in fleet})]:
            shapes = shapely.union_all([zone.shape for zone in closed])
            no_fly = snap(no_fly | with_clearance(shapes, options.clearance_m))
            water, airspace = snap(water - shapes), snap(airspace - no_fly)
            if water.area < LEAST_WATER_M2:
                raise _no_water(Site(site.area), closed)
        limits = replace(limits, area=airspace, no_fly=no_fly, water=water)
        return cls(water, airspace, no_fly, site.land, limits)

    @property
    def clearance_m(self) -> float:
        return self.limits.clearance_m

    def over(self, water: Geometry) -> "Region":
        """With only this water to see."""
        return replace(self, water=water, limits=replace(self.limits, water=water))

    def at(self, band: Band) -> "Region":
        """For a UAV at these heights."""
        if not (barring := self.limits.barring(band)):
            return self
        held = {id(zone.shape) for zone in self.closed}
        no_fly, airspace = self.no_fly, self.airspace
        if more := [zone.shape for zone in barring if id(zone.shape) not in held]:
            barred = with_clearance(shapely.union_all(more), self.clearance_m)
            no_fly = snap(no_fly | barred)
            airspace = snap(airspace - no_fly) if barred.intersects(airspace) else airspace
        limits = self.limits.with_zones(barring)
        return replace(self, airspace=airspace, no_fly=no_fly, limits=limits)


def build_region(
    site: Site,
    options: Options = DEFAULTS,
    fleet: Iterable[Uav] = (),
    period_s: Seconds | None = None,
) -> Region:
    """The water to see, and the airspace to fly in.

    Without a fleet a zone counts at every height, and without a period at every hour.
    """
    limits = Limits.of(site, options, period_s)
    closed = _closed(limits, {uav.altitude_m for uav in fleet})
    flat = limits.with_zones(closed) if closed else limits
    wet = with_beach(site.area, site.land, options.beach_m)
    water = snap(to_survey(wet - site.no_fly, site.land, options))
    water = snap(water - flat.no_fly) if closed else water
    if water.area < LEAST_WATER_M2 or _is_in_degrees(site.area):
        raise _no_water(site, closed)
    if site.water is not None and (water := snap(water & site.water)).area < LEAST_WATER_M2:
        raise InputError("WATER holds none of the survey area's water. Leave it empty, or move it.")
    if (strips := strips_of(site.lines)) and (water := snap(water & strips)).area < LEAST_WATER_M2:
        raise InputError(
            "No line of LINES crosses the survey area's water. Check their CRS, or draw the area "
            "round them. For lines over land, set BEACH."
        )
    room = shapely.buffer(open_to_transits(site.area, options), options.margin_m)
    airspace, no_fly = _airspace(room, flat.no_fly, limits.barred_land, options.clearance_m)
    limits = replace(limits, water=water)
    return Region(water, airspace, no_fly, snap(site.land), limits, tuple(closed))


@remembered
def _airspace(
    room: Geometry, no_fly: Geometry, land: Geometry, clearance_m: float
) -> tuple[Geometry, Geometry]:
    """And the no-fly zones with their clearance."""
    no_fly = snap(with_clearance(no_fly, clearance_m))
    return snap(room - no_fly - with_clearance(land, clearance_m)), no_fly


def _closed(limits: Limits, altitudes_m: set[float]) -> list[NoFlyZone]:
    """The zones whose water is none to see: they begin at the surface, and no UAV flies over.

    Water under a floor stays to be seen, and so counts as unseen if every UAV flies too high.
    """
    if not altitudes_m:
        return list(limits.active)
    top_m, clearance_m = max(altitudes_m), limits.vertical_clearance_m
    return [z for z in limits.active if z.is_grounded and not z.lets_over(top_m, clearance_m)]


def with_clearance(obstacles: Geometry, clearance_m: float) -> Geometry:
    """They still hold their clearance once they are snapped to the grid."""
    return grown(obstacles, clearance_m + 2 * GRID_M)


def _is_in_degrees(area: Geometry) -> bool:
    """Such a site is a few metres across, and lies off the frame's origin."""
    return bool(area.length < DEGREES_ROUND and area.distance(Point(0, 0)) > 1)


def _no_water(site: Site, closed: list[NoFlyZone]) -> InputError:
    if site.area.area < LEAST_WATER_M2 or _is_in_degrees(site.area):
        return InputError(f"The survey area covers {site.area.area:.2g} m². Give it in metres.")
    wet = site.area - site.land
    if wet.area < LEAST_WATER_M2:
        return InputError(
            "The survey area holds no water: land covers all of it. Check that the land layer "
            "holds the land, not the sea, or move the area."
        )
    zones = named([*(zone for zone in site.no_fly_zones if zone.is_absolute), *closed], wet)
    return InputError(
        f"No-fly zones cover all the water of the survey area{zones}. {HOW_ZONES_COUNT} Leave out "
        "one that does not apply to this flight, or move the area."
    )
