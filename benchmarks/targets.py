"""The plugin's layers on every example, measured and set beside the project's targets."""

from functools import cache

import numpy as np
import shapely
from measure import Flight, Sea, measure, share_error_pct
from pages import Target, table
from process import flights_of, planned
from scenarios import Scenario, archipelago, example

OUTSIDE_M = Target(high=0.01)
COVERAGE_PCT = Target(low=99.5)
WING_COVERAGE_PCT = Target(low=99)
# The most share error, in per cent, and the highest length ratio of each pattern.
OPEN_WATER = 0.1, {"spiral": 1.25, "quickest": 1.18}
AMONG_ISLANDS = 0.5, {"spiral": 1.40, "quickest": 1.30}
LIMITS = {
    "schoinousa": OPEN_WATER,
    "astypalaia": OPEN_WATER,
    "salamina": AMONG_ISLANDS,
    "stockholm": AMONG_ISLANDS,
    "marlborough": AMONG_ISLANDS,
    "one-beach": (0.1, {"spiral": 1.55}),
    "ytteroya": (0.1, {"spiral": 1.50}),
}
FINISH_RATIOS = {"schoinousa": 1.03, "stockholm": 1.05}
FITTING_RADIUS = Target(low=0.98)
ENDURANCE_USED = Target(high=1)


def tables() -> dict[str, str]:
    rows = [
        _row(example(name), pattern, share_pct, ratio)
        for name, (share_pct, ratios) in LIMITS.items()
        for pattern, ratio in ratios.items()
    ]
    rows.append(_row(archipelago(), "spiral", AMONG_ISLANDS[0], AMONG_ISLANDS[1]["spiral"]))
    return {"targets": table(rows), "field": table(_field_rows())}


@cache
def _sea(scenario: Scenario) -> Sea:
    return Sea(scenario)


def _flights(scenario: Scenario, pattern: str = "spiral") -> list[Flight]:
    return flights_of(scenario, planned(scenario, pattern).layers["PATHS"])


def _row(scenario: Scenario, pattern: str, share_pct: float, ratio: float) -> dict[str, object]:
    figures = measure(_sea(scenario), _flights(scenario, pattern))
    layer = planned(scenario, pattern).layers["ZONES"]
    zones = {fields["uav"]: scenario.in_metres(zone) for zone, fields in layer}
    areas_m2 = shapely.area([zones[uav.name] for uav in scenario.fleet])
    error_pct = share_error_pct(areas_m2, [uav.share for uav in scenario.fleet], areas_m2.sum())
    coverage = WING_COVERAGE_PCT if scenario.fleet[0].turn_radius_m else COVERAGE_PCT
    return {
        "coast": scenario.name,
        "pattern": f"`{pattern}`",
        "km": f"{figures.length_m / 1000:,.0f}",
        "length ratio": Target(high=ratio).beside(figures.length_ratio, 3),
        "seen, %": coverage.beside(figures.coverage_pct, 2),
        "outside, m": OUTSIDE_M.beside(figures.outside_m, 2),
        "share error, %": Target(high=share_pct).beside(error_pct, 3),
        "waypoints": f"{figures.waypoints:,}",
    }


def _field_rows() -> list[dict[str, object]]:
    wings, sorties = _flights(example("ytteroya")), _flights(example("one-beach"))
    radius = min(flight.fitting_radius_m / flight.uav.turn_radius_m for flight in wings)
    used = max(flight.cruise_s / 60 / flight.uav.endurance_min for flight in sorties)
    rows = [
        ("ytteroya", "tightest corner over the turn radius", FITTING_RADIUS.beside(radius, 3)),
        ("one-beach", "sorties", len(sorties)),
        ("one-beach", "longest sortie over the endurance", ENDURANCE_USED.beside(used, 2)),
    ]
    for name, limit in FINISH_RATIOS.items():
        scenario = example(name).with_fields(lambda _: {"share": None})
        flights = _flights(scenario)
        times_s = [sum(f.copter_s for f in flights if f.uav is uav) for uav in scenario.fleet]
        ratio = Target(high=limit).beside(max(times_s) / np.mean(times_s), 3)
        rows.append((f"{name}, no shares", "longest flying time, with turns, over the mean", ratio))
    return [dict(zip(("coast", "figure", "value"), row, strict=True)) for row in rows]
