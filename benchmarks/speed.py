"""Planning time and memory of whole processes, against the cost of starting QGIS."""

from itertools import cycle

from pages import Target, table
from process import Run, planned, qgis_start, run_on
from scenarios import archipelago, example

STARTS = {"schoinousa": 2, "astypalaia": 2.2, "salamina": 2.4, "stockholm": 3.3, "marlborough": 7}
CREW_STARTS = {"crew-bay": 4, "crew-skerries": 6, "crew-strait": 6}
FLEET_SIZES = (25, 250)
PEAK_MB = Target(high=1500)
QUICKEST_OVER_SPIRAL = Target(high=3)
TENFOLD = Target(high=12)


def tables() -> dict[str, str]:
    start = qgis_start()
    return {"speed": _jobs(start), "tenfold": _tenfold(start), "fleets": _fleets(start)}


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
        spiral, quickest = (planned(example(name), pattern) for pattern in ("spiral", "quickest"))
        slowdown = quickest.seconds / spiral.seconds
        judged = {
            "starts": Target(high=limit).beside(spiral.seconds / start.seconds, 1),
            "peak, MB": PEAK_MB.beside(spiral.peak_mb, 0),
            "`quickest` over `spiral`": QUICKEST_OVER_SPIRAL.beside(slowdown, 1),
        }
        rows.append(row(name, len(example(name).fleet), spiral) | judged)
    for name, limit in CREW_STARTS.items():
        run = planned(example(name), "quickest")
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
