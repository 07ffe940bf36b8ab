"""The sizes past which a job is refused, before its memory is spent."""

import math

import numpy as np

from ..errors import InputError
from ..fleet.uav import Fleet

MAX_CELLS = 4_000_000  # about 6 GB, which a laptop can still spare
MAX_SHORE_VERTICES = 1_000_000  # as many as a thousand kilometres drawn to the metre
MAX_HEIGHTS = 400_000_000  # cells of a terrain near the flights, which take seconds to read
MAX_UAVS = 250  # MAVLink has hardly more addresses
MAX_SITES = 200  # near the water. Each takes up to a second to try
MAX_LINES, MAX_SIGHTINGS = 5000, 200_000
MAX_FIXES = 1_000_000  # a day and a night at 10 Hz
MAX_AREA_RADIUS_M = 500_000  # out to here the frame's metres are true to 0.2%
MAX_START_DISTANCE_M = 50_000  # from the survey area
WAY_ROUND_M = 20_000  # beyond the widest fence of a fixed-wing aircraft

CELLS_OVER_IDEAL = 1.5  # a real mesh, over one of equilateral cells at the side limit


def estimate_cells(water_m2: float, fleet: Fleet, overlap_pct: float = 0.0) -> float:
    """How many cells the zones will have, once each is meshed for its own UAV."""
    fixed_m2 = np.array([uav.area_m2 or 0.0 for uav in fleet])
    weights = np.array([0 if u.area_m2 else u.share or u.swath_m * u.speed_ms for u in fleet])
    rest_m2 = max(water_m2 - fixed_m2.sum(), 0)
    zones_m2 = fixed_m2 + rest_m2 * weights / (weights.sum() or 1)
    cells_m2 = (
        (np.array([uav.cell_side_m for uav in fleet]) * (1 - overlap_pct / 100)) ** 2 * 3**0.5 / 4
    )
    return float(CELLS_OVER_IDEAL * water_m2 * (zones_m2 / cells_m2).sum() / (zones_m2.sum() or 1))


def require_few_cells(water_m2: float, fleet: Fleet, overlap_pct: float = 0.0) -> None:
    cells = estimate_cells(water_m2, fleet, overlap_pct)
    if cells > MAX_CELLS:
        finest = min(fleet, key=lambda uav: uav.swath_m)
        cell_m2 = CELLS_OVER_IDEAL * water_m2 / MAX_CELLS
        enough_m = (cell_m2 * 16 / 3**1.5) ** 0.5 / (1 - overlap_pct / 100)
        raise InputError(
            f"{finest.label}: a swath of {finest.swath_m:g} m over {water_m2 / 1e6:,.1f} km² of "
            f"water needs about {cells:,.0f} cells, and the limit is {MAX_CELLS:,}. Swaths are "
            f"in metres: {math.ceil(enough_m)} m or more for every UAV would work. Or survey "
            "the area in parts."
        )


def require_few_vertices(title: str, vertices: int, length_m: float) -> None:
    if vertices > MAX_SHORE_VERTICES:
        spacing_m = math.ceil(2 * length_m / MAX_SHORE_VERTICES)
        raise InputError(
            f"{title} has {vertices:,} vertices near the survey area, and the limit is "
            f"{MAX_SHORE_VERTICES:,}. Run Simplify on it with a tolerance of {spacing_m} m and "
            "add as much to the clearance, or survey the area in parts."
        )


def require_few_heights(title: str, cells: int) -> None:
    if cells > MAX_HEIGHTS:
        raise InputError(
            f"{title} has {cells:,} cells near the survey area, and the limit is {MAX_HEIGHTS:,}. "
            "Run Warp on it with cells of 10 m, and with Maximum as the resampling method."
        )


def require_small_area(title: str, radius_m: float) -> None:
    if radius_m > MAX_AREA_RADIUS_M:
        raise InputError(
            f"{title} is {2 * radius_m / 1000:,.0f} km across, and the limit is "
            f"{2 * MAX_AREA_RADIUS_M / 1000:,.0f} km. Select the features of one survey, and check "
            "the layer's CRS."
        )


def require_few_uavs(title: str, count: int) -> None:
    if count > MAX_UAVS:
        raise InputError(
            f"{title} has {count:,} rows, and the limit is {MAX_UAVS} UAVs. Choose the layer "
            f"with one point per UAV, or select at most {MAX_UAVS} of its features."
        )


def require_few_lines(title: str, count: int) -> None:
    if count > MAX_LINES:
        raise InputError(
            f"{title} has {count:,} lines, and the limit is {MAX_LINES:,}. Widen their spacing, "
            "which is in metres, or survey the area in parts."
        )


def require_few_sightings(title: str, count: int) -> None:
    if count > MAX_SIGHTINGS:
        raise InputError(
            f"{title} has {count:,} sightings, and the limit is {MAX_SIGHTINGS:,}. Give each group "
            "one point, with its count."
        )


def require_few_sites(count: int) -> None:
    if count > MAX_SITES:
        raise InputError(
            f"{count:,} launch sites lie within reach of the water, and the limit is {MAX_SITES}. "
            "Select the likeliest, or survey the coast in parts."
        )


def require_few_fixes(title: str, count: int) -> None:
    if count > MAX_FIXES:
        raise InputError(
            f"{title} has {count:,} points, and the limit is {MAX_FIXES:,}. Keep one a second, or "
            "measure the flights in parts."
        )


def way_round_m(perimeter_m: float) -> float:
    """How far outside a job's box no-fly zones are read: farther than any way or fence goes."""
    return WAY_ROUND_M + perimeter_m / 2
