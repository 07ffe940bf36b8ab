"""Covering every zone with its UAV's flights."""

from collections.abc import Sequence
from dataclasses import dataclass

from shapely import Geometry

from .airspace.access import Access
from .flight.batteries import cut_into_flights
from .flight.clock import working_s
from .flight.deployment import Deployment
from .options import Options
from .partition.handover import water_to_see, within_sight
from .partition.problem import Zones
from .paths import PATTERNS
from .paths.path import Path
from .paths.water import Water
from .progress import Progress, side_by_side


@dataclass(frozen=True, eq=False)
class Covering:
    """Lists are in the fleet's order."""

    waters: list[Geometry]  # that each UAV was to see
    flights: list[list[Path]]
    effort: int  # the waypoints of wings and tilted cameras, which are slow to plan


def cover_zones(
    access: Access,
    deployments: Sequence[Deployment],
    zones: Zones,
    options: Options,
    progress: Progress,
    unseen: Geometry | None = None,
) -> Covering:
    """In a replan, `unseen` is the only water that is left."""
    waters = water_to_see(access, zones, progress)
    in_sight = within_sight(waters, [each.in_sight for each in deployments], access, progress)

    def cover(index: int, progress: Progress) -> tuple[list[Path], int]:
        water = Water.of(in_sight[index], options, zones[index])
        return _flights(
            water if unseen is None else water.within(unseen), deployments[index], progress
        )

    flights, efforts = zip(*side_by_side(cover, range(len(zones)), progress), strict=True)
    return Covering(waters, list(flights), sum(efforts))


def _flights(water: Water, deployment: Deployment, progress: Progress) -> tuple[list[Path], int]:
    """Those that land soonest, and the effort of finding them."""
    vehicle, paths = deployment.vehicle, [Path.join([])]
    if not water.shape.is_empty:
        pattern = PATTERNS[water.options.pattern]
        entry, _, home = deployment.terminals
        paths = pattern(water, entry, home, vehicle, progress)
    offers = (cut_into_flights(path, deployment, progress) for path in paths)
    best = min(offers, key=lambda flights: working_s(flights, vehicle.performance))
    return best, 0 if vehicle.is_nimble else sum(map(len, paths))
