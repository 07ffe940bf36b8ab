"""Whole runs of qgis_process, as a user's script would make them."""

import json
import os
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from pathlib import Path

import shapely
from measure import Flight
from osgeo import ogr
from scenarios import Feature, Scenario, example, write_geojson

LIMIT_S = 300
START_RUNS = 5
MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024

ogr.UseExceptions()


@dataclass(frozen=True, eq=False)
class Run:
    seconds: float
    peak_mb: float
    layers: dict[str, list[Feature]]
    counts: dict[str, int]
    cpu_seconds: float


def qgis_process(algorithm: str, layers: dict, parameters: dict, outputs: tuple[str, ...]) -> Run:
    """Only the process is timed, not the writing of its inputs or the reading of its outputs."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        files = {
            key: write_geojson(folder / f"{key}.geojson", rows) for key, rows in layers.items()
        }
        sinks = {key: folder / f"{key}.gpkg" for key in outputs}
        request, log = folder / "request.json", folder / "log.txt"
        request.write_text(json.dumps({"inputs": files | parameters | sinks}, default=str))
        with request.open() as stdin, log.open("w") as stdout:
            command = ["qgis_process", "run", algorithm, "-"]
            began = time.perf_counter()
            child = subprocess.Popen(command, stdin=stdin, stdout=stdout, stderr=stdout)
            deadline = threading.Timer(LIMIT_S, child.kill)
            deadline.daemon = True
            deadline.start()
            _, child.returncode, usage = os.wait4(child.pid, 0)
            seconds = time.perf_counter() - began
            deadline.cancel()
        if child.returncode:
            raise RuntimeError(f"{algorithm} failed after {seconds:.0f} s:\n{log.read_text()}")
        sources = {key: ogr.Open(str(file)) for key, file in sinks.items()}
        return Run(
            seconds,
            usage.ru_maxrss * MAXRSS_BYTES / 1e6,
            {key: features_of(source) for key, source in sources.items() if key != "CELLS"},
            {key: source.GetLayer().GetFeatureCount() for key, source in sources.items()},
            usage.ru_utime + usage.ru_stime,
        )


@cache
def qgis_start() -> Run:
    """The median of runs that do next to nothing."""
    area = {"INPUT": example("schoinousa").layers["AREA"]}
    runs = [qgis_process("native:buffer", area, {}, ("OUTPUT",)) for _ in range(START_RUNS)]
    return sorted(runs, key=lambda run: run.seconds)[START_RUNS // 2]


def run_on(
    scenario: Scenario,
    algorithm: str = "plan",
    outputs: tuple[str, ...] = ("ZONES", "PATHS"),
    **parameters: object,
) -> Run:
    settings = {"CLEARANCE": scenario.clearance_m, "MARGIN": scenario.margin_m}
    settings["WIND_SPEED"], settings["WIND_FROM"] = scenario.wind
    return qgis_process(f"coastcover:{algorithm}", scenario.layers, settings | parameters, outputs)


@cache
def planned(scenario: Scenario, pattern: str) -> Run:
    """One run serves every section that needs it."""
    return run_on(scenario, PATTERN=pattern)


def flights_of(scenario: Scenario, paths: list[Feature]) -> list[Flight]:
    def sortie(line: Feature) -> tuple[str, int]:
        return line[1]["uav"], line[1]["sortie"]

    uavs = {uav.name: uav for uav in scenario.fleet}
    ordered = sorted(paths, key=lambda line: (sortie(line), line[1]["seq"]))
    return [
        Flight.of(
            uavs[name],
            [
                (shapely.get_coordinates(scenario.in_metres(line)), fields["kind"] == "survey")
                for line, fields in lines
            ],
        )
        for (name, _), lines in groupby(ordered, sortie)
    ]


def features_of(source: ogr.DataSource) -> list[Feature]:
    names = [field.name for field in source.GetLayer().schema]  # by name, a field is slow to find
    return [
        (
            shape and shapely.from_wkb(bytes(shape.ExportToIsoWkb())),
            {name: feature.GetField(index) for index, name in enumerate(names)},
        )
        for feature in source.GetLayer()
        for shape in [feature.GetGeometryRef()]
    ]
