"""Where on the map the cause of a warning lies."""

import re
from collections.abc import Iterator

import shapely
from shapely import Geometry

from ..planning.outcome import Plan
from ..progress import Placed

AROUND_M = 50.0


def place_of(warning: str, plan: Plan) -> Geometry:
    """A box round its own place, or else round the zones, sorties or UAVs that it names."""
    found = [warning.place] if isinstance(warning, Placed) else []
    for named in _candidates(plan):
        found = found or [shape for name, shape in named if _names(warning, name)]
    shapes = [shape for shape in found if not shape.is_empty] or [plan.job.site.area]
    return shapely.box(*shapely.total_bounds(shapes)).buffer(AROUND_M).envelope


def _candidates(plan: Plan) -> Iterator[list[tuple[str, Geometry]]]:
    yield [(zone.name, zone.shape) for zone in plan.job.site.no_fly_zones]
    sorties = [(each, shapely.linestrings(each.points)) for each in plan.flights.sorties]
    yield [(sortie.title, line) for sortie, line in sorties]
    yield [(uav.label, shapely.Point(uav.start)) for uav in plan.job.fleet if uav.source]
    yield [(sortie.uav.name, line) for sortie, line in sorties]


def _names(warning: str, name: str) -> bool:
    return bool(name and re.search(rf"(?<!\w){re.escape(name)}(?!\w)", warning))
