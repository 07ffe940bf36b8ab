"""The plugin as users get it: from the zip or from git, into a clean profile."""

import configparser
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from qgis.core import QgsVectorLayer

ROOT = Path(__file__).resolve().parents[1]
EXAMPLE = ROOT / "examples/schoinousa"
LAYERS = {"AREA": "area", "LAND": "land", "NO_FLY": "nofly", "FLEET": "fleet"}
JOB = {name: EXAMPLE / f"{file}.geojson" for name, file in LAYERS.items()}
HEAVY = {"numpy", "scipy", "shapely", "triangle", "pymavlink", "serial", "networkx"}

# What QGIS's plugin manager does on enabling, disabling and enabling again.
RELOAD = """
import json, sys
from qgis import utils
from qgis.core import QgsApplication

application = QgsApplication([], False)
application.initQgis()
sys.path.insert(0, sys.argv[1])
utils.plugin_paths = [sys.argv[1]]
utils.updateAvailablePlugins()
before = set(sys.modules)

def state():
    provider = application.processingRegistry().providerById("coastcover")
    names = sorted(algorithm.name() for algorithm in provider.algorithms()) if provider else []
    return {"algorithms": names, "modules": sorted(set(sys.modules) - before)}

states = []
for _ in range(2):
    assert utils.loadPlugin("coastcover") and utils.startPlugin("coastcover")
    states.append(state())
    assert utils.unloadPlugin("coastcover")
    states.append(state())
print(json.dumps(states))
"""


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    command = [sys.executable, ROOT / "scripts/package.py", tmp_path_factory.mktemp("zip")]
    with zipfile.ZipFile(subprocess.check_output(command, text=True).strip()) as archive:
        yield archive


@pytest.fixture(scope="module")
def unzipped(archive, tmp_path_factory):
    plugins = tmp_path_factory.mktemp("plugins")
    archive.extractall(plugins)
    return plugins


@pytest.fixture(scope="module")
def states(unzipped):
    return json.loads(subprocess.check_output([sys.executable, "-c", RELOAD, unzipped]))


def assert_plans(qgis_process, plugins, folder):
    done = qgis_process("plan", plugins, **JOB, PATHS=folder / "paths.gpkg")
    assert done.returncode == 0, done.stderr
    paths = QgsVectorLayer(str(folder / "paths.gpkg"))
    assert len(paths.uniqueValues(paths.fields().lookupField("uav"))) == 3


def test_the_zip_meets_the_plugin_repositorys_rules(archive):
    files = [Path(name) for name in archive.namelist()]
    metadata = configparser.ConfigParser()
    metadata.read_string(archive.read("coastcover/metadata.txt").decode())
    general = metadata["general"]
    required = (
        "name description about version qgisMinimumVersion author email repository tracker homepage"
    )
    assert all(general[name] for name in required.split())
    assert {file.parts[0] for file in files} == {"coastcover"}
    for name in ("__init__.py", "LICENSE", "requirements.txt", general["icon"]):
        assert Path("coastcover", name) in files
    assert not [f for f in files if f.suffix == ".pyc" or f.name[0] == "." or "tests" in f.parts]
    assert not [f for f in files if any(part in ("__pycache__", "__MACOSX") for part in f.parts)]
    assert Path(archive.filename).stat().st_size < 25e6


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="this copy did not come from git")
def test_a_clone_into_a_plugins_folder_plans(qgis_process, tmp_path):
    clone = ["git", "clone", "--quiet", "--depth=1", ROOT.as_uri(), tmp_path / "plugins/coastcover"]
    subprocess.run(clone, check=True)
    assert_plans(qgis_process, tmp_path / "plugins", tmp_path)


def test_loading_imports_no_heavy_package(states):
    assert "plan" in states[0]["algorithms"]
    assert not HEAVY & {module.partition(".")[0] for module in states[0]["modules"]}


def test_unloading_leaves_nothing_behind_and_reloading_brings_all_back(states):
    loaded, unloaded, reloaded, _ = states
    assert unloaded["algorithms"] == []
    assert not [module for module in unloaded["modules"] if module.startswith("coastcover")]
    assert reloaded == loaded


def test_the_zip_plans_and_exports_with_only_what_qgis_ships(
    unzipped, qgis_process, tmp_path, monkeypatch
):
    hiding = tmp_path / "hiding"
    hiding.mkdir()
    for name in ("triangle", "pymavlink", "serial", "networkx"):
        (hiding / f"{name}.py").write_text(f"raise ModuleNotFoundError(name='{name}')")
    monkeypatch.setenv("PYTHONPATH", str(hiding), prepend=os.pathsep)
    assert_plans(qgis_process, unzipped, tmp_path)
    assert qgis_process("export", unzipped, PATHS="paths.gpkg", OUTPUT="missions").returncode == 0
    assert len(list(tmp_path.glob("missions/*.plan"))) == 3
    refused = qgis_process("upload", unzipped, PATHS="paths.gpkg")
    assert "The Python package pymavlink is missing" in refused.stderr
    assert "Traceback" not in refused.stdout + refused.stderr


def test_bandit_finds_nothing_in_the_zip(unzipped):
    command = [sys.executable, "-m", "bandit", "-q", "-r", "--ignore-nosec", "-f", "json", unzipped]
    report = json.loads(subprocess.run(command, capture_output=True).stdout)
    assert report["results"] == report["errors"] == []
    assert report["metrics"]["_totals"]["loc"] > 10_000
