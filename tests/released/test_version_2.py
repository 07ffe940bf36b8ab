"""What version 2 stored, as it was made with that version, in the folder `2`."""

from pathlib import Path

import pytest

STORED = Path(__file__).with_name("2")


def test_its_paths_and_tracks_measure_as_they_did(run, layers):
    site = layers("AREA LAND NO_FLY FLEET") | {"CLEARANCE": 10}
    for name, length_m, seen_pct in (("PATHS", 7920.8, 99.79), ("TRACKS", 3842.7, 50.11)):
        results = run("verify", **site, PATHS=layers(name)[name])
        assert results["LENGTH_M"] == pytest.approx(length_m, abs=0.1)
        assert results["COVERAGE_PCT"] == pytest.approx(seen_pct, abs=0.05)
        assert results["BREACH_COUNT"] == 0


def test_its_paths_export_for_each_aircraft(run, layers, tmp_path):
    run("export", **layers("PATHS AIRSPACE NO_FLY"), OUTPUT=str(tmp_path / "missions"))
    files = sorted(file.name[:4] + file.suffix for file in tmp_path.glob("missions/*"))
    assert files == ["Héro.kmz", "Tern.plan"]


def test_the_layers_of_its_single_steps_go_on_to_the_next(run, layers):
    zones = run("partition", **layers("FLEET REGION MESH"), ZONES="memory:")["ZONES"]
    assert zones.featureCount() == 2
    assert run("paths", **layers("FLEET REGION ZONES"), PATHS="memory:")["COVERAGE_PCT"] > 99.5


def test_its_model_runs(qgis_process, layers, tmp_path):
    outputs = {"zones": "z.gpkg", "paths": "p.gpkg", "report": "r.html", "missions": "missions"}
    done = qgis_process(
        STORED / "coast_to_missions.model3", **layers("AREA LAND NO_FLY FLEET"), **outputs
    )
    assert done.returncode == 0, done.stderr
    assert {file.name[:4] for file in tmp_path.glob("missions/*")} == {"Héro", "Tern"}
