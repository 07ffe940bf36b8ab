"""Whole jobs in ArduPilot's simulator, as `make sitl` flies them."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import shapely

SCRIPT = Path(__file__).parents[1] / "scripts" / "simulate.py"
PROGRAMS = os.environ.get("COASTCOVER_SITL")
CRS, ORIGIN = "EPSG:32635", (366_000, 4_080_000)
COPTER = {"vehicle": "copter", "swath_m": 130, "speed_ms": 12}
WING = {"swath_m": 150, "speed_ms": 20, "turn_radius_m": 80}


@pytest.fixture
def simulate(clean_profile):
    return lambda *words: subprocess.run(
        [sys.executable, SCRIPT, *words], env=clean_profile(), capture_output=True, text=True
    )


@pytest.mark.skipif(not PROGRAMS, reason="needs ArduPilot's simulators: make test SITL=folder")
@pytest.mark.parametrize(
    ("uav", "wind_ms"),
    [(COPTER, 0), (COPTER, 7), (WING | {"vehicle": "plane"}, 5), (WING | {"vehicle": "vtol"}, 0)],
)
def test_it_arms_flies_the_plan_on_time_and_lands(
    simulate, make_layer, save_layer, tmp_path, uav, wind_ms
):
    shapes = {
        "AREA": (shapely.box(0, 0, 1800, 1300), {}),
        "NO_FLY": (shapely.box(1000, 600, 1200, 750), {}),
        "FLEET": (shapely.Point(300, 300), uav),
    }
    words = ["CLEARANCE=20", "MARGIN=300", f"WIND_SPEED={wind_ms}", "WIND_FROM=90"]
    for name, (shape, fields) in shapes.items():
        layer = make_layer([(shapely.transform(shape, lambda xy: xy + ORIGIN), fields)], CRS)
        words.append(f"{name}={save_layer(layer, f'{name}.gpkg')}")
    done = simulate(PROGRAMS, tmp_path / "flown", *words)
    assert done.returncode == 0, done.stdout + done.stderr
    summary = json.loads((tmp_path / "flown" / "summary.json").read_text())
    (sortie,) = summary["sorties"]
    assert sortie["flown_s"] == pytest.approx(sortie["planned_s"], rel=0.03)
    assert summary["flown"]["COVERAGE_PCT"] > summary["planned"]["COVERAGE_PCT"] - 5


def test_a_job_that_is_no_folder_is_refused_in_one_sentence(simulate, tmp_path):
    done = simulate("--shared-network", tmp_path, tmp_path, "nowhere")
    assert (done.returncode, done.stderr) == (1, "nowhere is neither a folder nor NAME=VALUE.\n")
