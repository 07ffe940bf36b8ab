"""The panel, driven with the mouse and the keys in the real QGIS desktop. See `scenes.py`."""

import json
import zipfile

import pytest

from coastcover.scripts.package import package
from coastcover.tests.desktop.desktop import HAS_DESKTOP, seen_in_desktop
from coastcover.tests.services import Services

pytestmark = pytest.mark.skipif(not HAS_DESKTOP, reason="this QGIS has no desktop program")


def test_the_zips_example_gives_missions_in_four_clicks(tmp_path):
    with zipfile.ZipFile(package(tmp_path)) as archive:
        archive.extractall(tmp_path / "unzipped")
    plugin = tmp_path / "unzipped/coastcover"
    assert seen_in_desktop(tmp_path, "scenes.py:the_example", plugin=plugin) == {"clicks": 4}


def test_an_empty_project_gives_missions_in_nine_clicks(tmp_path):
    with Services() as services:
        addresses = json.dumps(services.addresses)
        scene = "scenes.py:from_an_empty_project"
        seen = seen_in_desktop(tmp_path, scene, theme="Night Mapping", ADDRESSES=addresses)
    assert seen["clicks"] == 9 and seen["missions"] > 1
    asked = [service for service, _ in services.asked if service != "map"]
    assert asked == ["overpass", "forecast", "marine", "dem"]


@pytest.mark.parametrize(
    "scene",
    [
        "drawing_and_undoing",
        "saving_and_reopening",
        "meddling",
        "going_on",
        "counting",
        "unloading",
    ],
)
def test_a_pilots_day(tmp_path, scene):
    assert seen_in_desktop(tmp_path, f"scenes.py:{scene}") == {}
