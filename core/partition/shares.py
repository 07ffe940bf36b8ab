"""How much water each UAV is to get."""

import numpy as np

from ..access.access import Access, UavAccess
from ..fleet.performance import Performance
from ..fleet.uav import Fleet
from ..geometry.arrays import Floats

SURVEYING = 0.7  # of level flight sees new water, as a rule


def finishes_together(fleet: Fleet) -> bool:
    return all(uav.share is None and uav.area_m2 is None for uav in fleet)


def wanted_m2(access: Access, water_m2: float) -> Floats:
    """Stated areas come first, shrunk if they do not fit. Shares divide the rest.

    Without a share, a UAV's weight is the water that it sees in a second, on average.
    """
    fleet, performance = access.fleet, access.job.performance
    areas_m2 = np.array([uav.area_m2 or 0.0 for uav in fleet])
    weights = np.array(
        [0 if uav.area_m2 else uav.share or _rate_m2s(performance(uav)) for uav in fleet]
    )
    if not weights.any():
        return areas_m2 * min(1.0, water_m2 / areas_m2.sum())
    # Every UAV keeps some water, even where the stated areas ask for all of it.
    areas_m2 *= min(1.0, 0.99 * water_m2 / max(areas_m2.sum(), 1.0))
    return np.asarray(areas_m2 + (water_m2 - areas_m2.sum()) * weights / weights.sum())


def _rate_m2s(performance: Performance) -> float:
    idle_s = performance.vertical_s + performance.turnaround_s
    swath_m = 1.0 if performance.options.flies_lines else performance.uav.swath_m
    return swath_m * performance.uav.speed_ms / (1 + idle_s / performance.battery_s)


def most_seen_m2(access: UavAccess) -> float:
    """About what its day has room for."""
    return SURVEYING * access.day.level_flight_s * access.uav.speed_ms * access.vehicle.spacing_m


def capped_m2(targets_m2: Floats, most_m2: Floats) -> Floats:
    """The same water in all, of which none has more than its most while another has room."""
    if most_m2.sum() <= targets_m2.sum():
        return np.asarray(most_m2 * targets_m2.sum() / (most_m2.sum() or 1))
    is_full, capped = np.zeros(len(most_m2), bool), targets_m2
    while (capped > most_m2).any():
        is_full |= capped > most_m2
        left_m2 = targets_m2.sum() - most_m2[is_full].sum()
        capped = np.where(
            is_full, most_m2, targets_m2 * left_m2 / (targets_m2[~is_full].sum() or 1)
        )
    return capped
