"""Naming the aircraft, from the fleet to the files."""

import json
import re
import zipfile

import pytest
import shapely
from qgis.core import QgsProcessingException

MIXED = (
    ((100, 100), {"name": "Tern", "aircraft": "Mavic 3T", "sensor": "thermal"}),
    ((500, 100), {"name": "Gull", "aircraft": "dji-m30t"}),
    ((900, 100), {"name": "Skua", "aircraft": "px4-copter", "endurance_min": 20}),
    ((900, 500), {"name": "Shag", "aircraft": "dji-mini4pro", "mission_format": "Litchi"}),
    ((100, 500), {"name": "Auk"}),
)


def dji_choices(folder, uav):
    (file,) = folder.glob(f"{uav}-*.kmz")
    text = zipfile.ZipFile(file).read("wpmz/waylines.wpml").decode()
    names = ("droneEnumValue", "payloadEnumValue", "payloadLensIndex")
    return [re.search(f"{name}>([^<]*)", text)[1] for name in names]


@pytest.mark.parametrize("saved_as", ["paths.gpkg", "paths.shp"])
def test_one_export_gives_each_pilot_the_right_file(run, bay, feedback, tmp_path, saved_as):
    paths, folder = str(tmp_path / saved_as), tmp_path / "missions"
    run("plan", **bay.site(), FLEET=bay.fleet(MIXED), PATHS=paths)
    run("export", PATHS=paths, FORMAT="auto", OUTPUT=str(folder))
    suffixes = {file.name.split("-")[0]: file.suffix for file in folder.iterdir()}
    assert [suffixes[row["name"]] for _, row in MIXED] == [".kmz", ".kmz", ".plan", ".csv", ".plan"]
    assert dji_choices(folder, "Tern") == ["77", "67", "ir"]
    assert dji_choices(folder, "Gull") == ["67", "53", "wide"]
    firmware = {
        file.name[:3]: json.loads(file.read_text())["mission"]["firmwareType"]
        for file in folder.glob("*.plan")
    }
    assert firmware == {"Sku": 12, "Auk": 3}
    assert any("Auk names no aircraft" in text for text in feedback.warnings)


def test_a_named_format_still_gets_each_aircrafts_model_or_a_warning(run, bay, feedback, tmp_path):
    paths = run("plan", **bay.site(), FLEET=bay.fleet(MIXED[1:3]), PATHS="memory:")["PATHS"]
    run("export", PATHS=paths, FORMAT="dji", DJI_MODEL="m3t", OUTPUT=str(tmp_path))
    assert dji_choices(tmp_path, "Gull")[0] == "67"
    assert "Gull: its aircraft needs DJI_MODEL m30t, not m3t." in feedback.warnings
    assert any("Skua (PX4 multicopter) cannot fly a dji file" in t for t in feedback.warnings)


def test_a_parameter_goes_before_the_aircraft_whatever_its_value(run, bay, rows_of):
    def figures(**parameters):
        fleet = bay.fleet((((100, 100), {"aircraft": "dji-p4pro"}),))
        layer = run("footprint", FLEET=fleet, OUTPUT="memory:", **parameters)["OUTPUT"]
        return [rows_of(layer)[0][1][name] for name in ("swath_m", "speed_ms")]

    assert figures() == [100, 10]
    assert figures(SWATH=50, SPEED=12) == [50, 12]
    assert figures(SWATH=40, SPEED=8) == [40, 8]


def test_a_copters_speed_is_never_lent_to_a_wing(run, bay):
    fleet = bay.fleet((((100, 100), {"aircraft": "dji-m3t", "vehicle": "plane"}),))
    with pytest.raises(QgsProcessingException, match="a plane has no speed_ms"):
        run("plan", **bay.site(), FLEET=fleet, PATHS="memory:")


def test_the_wind_limit_travels_with_the_paths(run, bay):
    fleet = bay.fleet((((100, 100), {"aircraft": "dji-p4pro"}),))
    paths = run("plan", **bay.site(), FLEET=fleet, PATHS="memory:")["PATHS"]
    wind = paths.fields().lookupField("wind_speed_ms")
    paths.dataProvider().changeAttributeValues({n: {wind: 11.0} for n in paths.allFeatureIds()})
    with pytest.raises(QgsProcessingException, match="above its limit of 10 m/s"):
        run("export", PATHS=paths, OUTPUT="TEMPORARY_OUTPUT")


def test_what_was_flown_in_too_much_wind_is_still_measured(run, bay):
    fleet = bay.fleet((((100, 100), {"name": "Tern", "aircraft": "dji-p4pro"}),))
    track = bay.layer([(shapely.LineString([(100, 100), (600, 100), (100, 120)]), {"uav": "Tern"})])
    results = run("verify", **bay.site(), FLEET=fleet, PATHS=track, WIND_SPEED=11)
    assert results["LENGTH_M"] == pytest.approx(1000, abs=2)
