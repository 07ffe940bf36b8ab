"""What version 1 stored and offered, as it was made with that version, in the folder `1`."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest
from shapely import MultiPolygon, box

STORED = Path(__file__).with_name("1")
# Each entry point or type, its parameters, and its other public members.
NAMES = re.findall(r"(?m)^(\S+)\.(\w+)\((.*)\)(.*)$", (STORED / "names.txt").read_text())


def test_its_paths_and_tracks_measure_as_they_did(run, layers):
    site = layers("AREA LAND NO_FLY FLEET") | {"CLEARANCE": 10}
    for name, length_m, seen_pct in (("PATHS", 7151.5, 99.89), ("TRACKS", 4384.9, 69.80)):
        results = run("verify", **site, PATHS=layers(name)[name])
        assert results["LENGTH_M"] == pytest.approx(length_m, abs=0.1)
        assert results["COVERAGE_PCT"] == pytest.approx(seen_pct, abs=0.2)
        assert results["BREACH_COUNT"] == 0


def test_its_paths_export(run, layers, tmp_path):
    run("export", **layers("PATHS AIRSPACE NO_FLY"), OUTPUT=str(tmp_path / "missions"))
    assert sorted(f.name[:5] for f in tmp_path.glob("missions/*.plan")) == ["Héron", "Tern-"]


def test_the_layers_of_its_single_steps_go_on_to_the_next(run, layers):
    assert run("partition", **layers("FLEET REGION MESH"), ZONES="memory:")["SHARE_ERROR_PCT"] < 0.1
    assert run("paths", **layers("FLEET REGION ZONES"), PATHS="memory:")["COVERAGE_PCT"] > 99.5


def test_its_model_runs(qgis_process, layers, tmp_path):
    model, outputs = STORED / "coast_to_missions.model3", {"zones": "z.gpkg", "paths": "p.gpkg"}
    done = qgis_process(model, **layers("AREA LAND NO_FLY FLEET"), **outputs, missions="missions")
    assert done.returncode == 0, done.stderr
    assert len(list(tmp_path.glob("missions/*.plan"))) >= 2


@pytest.mark.parametrize(
    ("module", "name", "parameters", "members"), NAMES, ids=[n[1] for n in NAMES]
)
def test_its_names_keep_their_paths_and_signatures(module, name, parameters, members):
    offered = getattr(import_module(f"coastcover.core.{module}"), name)
    assert [member for member in members.split() if not hasattr(offered, member)] == []
    if old := parameters.split():
        now = list(inspect.signature(offered).parameters.values())
        assert [parameter.name for parameter in now[: len(old)]] == old
        assert all(parameter.default is not parameter.empty for parameter in now[len(old) :])


def test_a_script_of_its_time_runs():
    import coastcover.core.region
    from coastcover.core.audit.breaches import Breach
    from coastcover.core.audit.verify import verify
    from coastcover.core.flight.separation import Conflict
    from coastcover.core.inputs.outfit import outfit
    from coastcover.core.options import Options
    from coastcover.core.planner import plan
    from coastcover.core.progress import Progress
    from coastcover.core.sortie import Sortie

    site = coastcover.core.region.Site(box(0, 0, 600, 400), MultiPolygon(), MultiPolygon())
    fleet = tuple(outfit({"name": n, "swath_m": 100}, (50, 50), "", Progress()) for n in "ab")
    sorties = plan(site, fleet, Options(horizontal_separation_m=0), Progress()).flights.sorties
    closed = type(site)(site.area, site.land, box(200, 0, 400, 400))
    verdict = verify(closed, sorties, fleet, Options(), Progress())
    assert {type(sortie) for sortie in sorties} == {Sortie}
    assert {type(breach) for breach in verdict.breaches} == {Breach}
    assert {type(conflict) for conflict in verdict.conflicts} == {Conflict}
