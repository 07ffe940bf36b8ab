"""The user's polygons."""

from dataclasses import dataclass, field

from shapely import Geometry, MultiPolygon

from ..geometry.grid import as_polygons
from .lines import SurveyLine
from .no_fly import NoFlyZone, forbidden, mended
from .priority import Priority
from .terrain import Terrain


@dataclass(frozen=True)
class Site:
    """In metres of one conformal frame. All but the area may be empty."""

    area: Geometry
    land: Geometry = field(default_factory=MultiPolygon)
    no_fly: Geometry = field(default_factory=MultiPolygon)
    no_fly_zones: tuple[NoFlyZone, ...] = ()  # with their names, heights and hours
    terrain: Terrain | None = None
    known: Geometry | None = None  # how far its land and terrain were read. None is everywhere
    priorities: tuple[Priority, ...] = ()
    water: Geometry | None = None  # the only water to survey. The rest of the area may be crossed
    lines: tuple[SurveyLine, ...] = ()  # to fly, in place of a pattern

    def __post_init__(self) -> None:
        object.__setattr__(self, "no_fly", forbidden(self.no_fly, self.no_fly_zones))
        object.__setattr__(self, "no_fly_zones", mended(self.no_fly_zones))
        for name in ("area", "land"):
            shape = as_polygons(f"The site's {name}", getattr(self, name), generous=name != "area")
            object.__setattr__(self, name, shape)
        object.__setattr__(self, "lines", tuple(self.lines))
        if self.water is not None:
            object.__setattr__(
                self, "water", as_polygons("The site's water", self.water, generous=False)
            )
        if self.terrain and self.terrain.water_m is None:
            object.__setattr__(self, "terrain", self.terrain.over(self.area - self.land))


def to_be_seen(site: Site) -> str:
    """What its coverage is a part of, in words."""
    return "the lines' strips" if site.lines and site.lines[0].width_m else "the water"
