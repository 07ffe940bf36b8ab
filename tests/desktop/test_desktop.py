"""The toolbox's dialogs, in the real QGIS desktop."""

from pathlib import Path

import pytest

from coastcover.tests.desktop.desktop import HAS_DESKTOP, seen_in_desktop

FLEET = "Fleet at the launch point"


@pytest.mark.skipif(not HAS_DESKTOP, reason="this QGIS has no desktop program")
def test_a_click_an_aircraft_and_a_count_end_in_a_styled_group_and_missions(tmp_path):
    seen = seen_in_desktop(tmp_path, "first_run.py:whole_day", "1400x1000")
    assert "Traceback" not in seen["log"]
    assert "Mavic 3T with its thermal camera: not confirmed" in seen["log"]
    assert (
        " ".join(seen["shown"])
        == "AREA LAND NO_FLY LAUNCH AIRCRAFT COUNT FLEET WIND_SPEED WIND_FROM"
    )
    assert seen["coverage_pct"] > 99.5
    assert seen["report"].startswith("<!doctype html>")
    layers = {layer["name"]: layer for layer in seen["layers"]}
    assert set(list(layers)[:2]) == {FLEET, "Conflicts"}
    assert list(layers)[2:] == [
        "Gaps",
        "Paths",
        "Unsafe returns",
        "Water left for another day",
        "Zones",
        "Airspace",
    ]
    assert (layers[FLEET]["features"], layers["Conflicts"]["features"]) == (3, 0)
    assert {layer["crs"] for layer in layers.values()} == {"EPSG:3857"}
    assert layers["Paths"]["timed"]
    assert layers["Paths"]["colours"] == layers["Zones"]["colours"]
    assert len(set(layers["Paths"]["colours"].values())) == 3
    assert len(seen["missions"]) == seen["sorties"] > 3
    assert {Path(name).suffix for name in seen["missions"]} == {".kmz"}
    wanted = {name: {"PATHS": "Paths", "NO_FLY": None} for name in ("verify", "export", "upload")}
    wanted["replan"] = {"MORE_FLIGHTS": ["Paths"], "AREA": None, "FLEET": None, "CLEARANCE": None}
    wanted["footprint"] = {"FLEET": FLEET}
    for name, values in wanted.items():
        assert {key: seen["dialogs"][name].get(key) for key in values} == values
    replanned = seen["replanned"]
    assert replanned["COVERAGE_PCT"] > 99 and 5 < replanned["ASSUMED_PCT"] < 60
    timed = {layer["name"] for layer in seen["search"]["layers"] if layer["timed"]}
    assert timed >= {"Paths", "Probability", "Likeliest areas", "Where it may be ashore"}
    assert seen["search"]["found_pct"] > 45
