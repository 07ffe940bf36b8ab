"""Planning time and memory of whole processes, against the cost of starting QGIS."""

from itertools import cycle

import shapely
from pages import Target, table
from process import Run, planned, qgis_start, run_on
from scenarios import Scenario, archipelago, example

STARTS = {"schoinousa": 2, "astypalaia": 2.2, "salamina": 2.4, "stockholm": 3.3, "marlborough": 7}
CREW_STARTS = {"crew-bay": 4, "crew-skerries": 6, "crew-strait": 6}
FLEET_SIZES = (25, 250)
PEAK_MB = Target(high=1500)
QUICKEST_OVER_SPIRAL = Target(high=3)
TENFOLD, TENFOLD_AREA = Target(high=12), Target(high=11)


def tables() -> dict[str, str]:
    start = qgis_start()
    return {
        "speed": _jobs(start),
        "tenfold": _tenfold(start),
        "areas": _areas(start),
        "fleets": _fleets(start),
    }


def _jobs(start: Run) -> str:
    def row(job: str, uavs: object, run: Run) -> dict[str, object]:
        return {
            "job": job,
            "UAVs": uavs,
            "seconds": f"{run.seconds:.1f}",
            "starts": f"{run.seconds / start.seconds:.1f}",
            "peak, MB": f"{run.peak_mb:,.0f}",
        }

    rows = [row("starting QGIS", "", start)]
    for name, limit in STARTS.items():
        spiral, quickest = _median_run(example(name)), planned(example(name), "quickest")
        slowdown = quickest.seconds / spiral.seconds
        judged = {
            "starts": Target(high=limit).beside(spiral.seconds / start.seconds, 1),
            "peak, MB": PEAK_MB.beside(spiral.peak_mb, 0),
            "`quickest` over `spiral`": QUICKEST_OVER_SPIRAL.beside(slowdown, 1),
        }
        rows.append(row(name, len(example(name).fleet), spiral) | judged)
    for name, limit in CREW_STARTS.items():
        run = _median_run(example(name), PATTERN="quickest")
        judged = {"starts": Target(high=limit).beside(run.seconds / start.seconds, 1)}
        rows.append(row(f"{name}, `quickest`", len(example(name).fleet), run) | judged)
    for scenario in (example("one-beach"), example("ytteroya"), archipelago()):
        rows.append(row(scenario.name, len(scenario.fleet), planned(scenario, "spiral")))
    return table(rows)


def _tenfold(start: Run) -> str:
    usual = example("astypalaia")
    finer = usual.with_fields(lambda uav: {"swath_m": uav["swath_m"] / 10**0.5})
    runs = [run_on(scenario, outputs=("CELLS", "ZONES", "PATHS")) for scenario in (usual, finer)]
    cells = [run.counts["CELLS"] for run in runs]
    seconds = [run.seconds - start.seconds for run in runs]
    memory_mb = [run.peak_mb - start.peak_mb for run in runs]
    columns = {
        "astypalaia": ["as it is", "swaths over √10", "ratio"],
        "cells": [*(f"{count:,}" for count in cells), f"{cells[1] / cells[0]:.1f}"],
        "seconds beyond a start": _with_ratio(*seconds, digits=1),
        "MB beyond a start": _with_ratio(*memory_mb, digits=0),
    }
    return table({heading: column[row] for heading, column in columns.items()} for row in range(3))


def _areas(start: Run) -> str:
    """With batteries. Narrower swaths make ten times the flying on a real coast, all in range."""
    bay, rows = example("crew-bay"), []
    finer = bay.with_fields(lambda uav: {"swath_m": uav["swath_m"] / 10**0.5})
    pairs = {"open water, 3 and 30 km²": (_open_water(3), _open_water(30))}
    for name, pair in (pairs | {"crew-bay, and with swaths over √10": (bay, finer)}).items():
        runs = [_median_run(scenario) for scenario in pair]
        row = {"job": name}
        for unit, clock in (("seconds", "seconds"), ("CPU seconds", "cpu_seconds")):
            small, large = (getattr(run, clock) - getattr(start, clock) for run in runs)
            row[f"{unit} beyond a start"] = f"{small:.1f} and {large:.1f}"
            row[f"ratio of {unit}"] = TENFOLD_AREA.beside(large / small, 1)
        rows.append(row)
    return table(rows)


def _open_water(area_km2: float) -> Scenario:
    """A square, with the bay's fleet in its middle."""
    bay, half_m = example("crew-bay"), 500 * area_km2**0.5
    area = bay.in_degrees(shapely.box(-half_m, -half_m, half_m, half_m))
    fleet = [(area.centroid, fields) for _, fields in bay.layers["FLEET"]]
    return Scenario("open water", {"AREA": [(area, {})], "FLEET": fleet}, bay.clearance_m)


def _median_run(scenario: Scenario, **parameters: object) -> Run:
    return sorted((run_on(scenario, **parameters) for _ in range(3)), key=lambda r: r.seconds)[1]


def _fleets(start: Run) -> str:
    bay, rows = example("crew-bay"), []
    kinds = {"with batteries": {}, "without": {"endurance_min": None}, "with shares": {"share": 1}}
    for kind, fields in kinds.items():
        fleets = [
            [
                (at, uav | fields | {"name": f"uav{n}"})
                for n, (at, uav) in zip(range(size), cycle(bay.layers["FLEET"]))
            ]
            for size in FLEET_SIZES
        ]
        seconds = [run_on(bay.with_fleet(fleet)).seconds - start.seconds for fleet in fleets]
        headings = [*(f"{size} UAVs, seconds beyond a start" for size in FLEET_SIZES), "ratio"]
        rows.append(
            {"crew-bay": kind} | dict(zip(headings, _with_ratio(*seconds, digits=1), strict=True))
        )
    return table(rows)


def _with_ratio(usual: float, finer: float, digits: int) -> list[str]:
    return [f"{usual:,.{digits}f}", f"{finer:,.{digits}f}", TENFOLD.beside(finer / usual, 1)]
