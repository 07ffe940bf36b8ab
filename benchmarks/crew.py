"""A crew's jobs: one or two launch sites, and batteries that last half an hour."""

from measure import Sea, measure
from pages import Target, table
from process import flights_of, planned
from scenarios import example
from targets import COVERAGE_PCT, OUTSIDE_M

# The highest length ratio, the latest landing in minutes, and the widest spread.
LIMITS = {
    ("crew-bay", "quickest"): (1.32, 106, 0.08),
    ("crew-bay", "spiral"): (1.38, 114, 0.08),
    ("crew-skerries", "quickest"): (1.30, 122, 0.08),
    ("crew-strait", "quickest"): (1.45, 122, 0.08),
    ("crew-mixed", "quickest"): (None, 130, 0.25),
}


def tables() -> dict[str, str]:
    return {"crew": table(_row(*job, *limits) for job, limits in LIMITS.items())}


def _row(
    name: str, pattern: str, ratio: float | None, finish_min: float, spread: float
) -> dict[str, object]:
    scenario = example(name)
    paths = planned(scenario, pattern).layers["PATHS"]
    flights = flights_of(scenario, paths)
    figures = measure(Sea(scenario), flights)
    landings_min = [
        max(
            line["end_s"] + (line["descent_s"] or 0) for _, line in paths if line["uav"] == uav.name
        )
        / 60
        for uav in scenario.fleet
    ]
    first_min, last_min = min(landings_min), max(landings_min)
    length = (
        Target(high=ratio).beside(figures.length_ratio, 3)
        if ratio
        else f"{figures.length_ratio:.3f}"
    )
    return {
        "job": name,
        "pattern": f"`{pattern}`",
        "sorties": len(flights),
        "last landing, min": Target(high=finish_min).beside(last_min, 1),
        "landing spread": Target(high=spread).beside(1 - first_min / last_min, 3),
        "km": f"{figures.length_m / 1000:,.0f}",
        "length ratio": length,
        "seen, %": COVERAGE_PCT.beside(figures.coverage_pct, 2),
        "outside, m": OUTSIDE_M.beside(figures.outside_m, 2),
    }
