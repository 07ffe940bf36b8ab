"""What a crew's files and briefing make of a lost link, a low battery and an app's limits."""

import html
import re
import zipfile

import pytest
from qgis.core import QgsProcessingException

OTHERS_PARAMETERS = "FS_OPTIONS|FS_LONG_ACTN|BATT_FS|COM_RCL_EXCEPT|RTL_TYPE"


@pytest.fixture
def plan(run, bay):
    def plan(aircraft, fields=None, **settings):
        fleet = bay.fleet([((100, 100), {"name": "Tern", "aircraft": aircraft} | (fields or {}))])
        return run("plan", **bay.site() | settings, FLEET=fleet, PATHS="memory:")["PATHS"]

    return plan


@pytest.fixture
def briefing(plan, tmp_path):
    def briefing(aircraft, **settings):
        plan(aircraft, REPORT=str(tmp_path / "report.html"), **settings)
        return html.unescape(re.sub("<[^>]*>", "", (tmp_path / "report.html").read_text()))

    return briefing


@pytest.fixture
def wpml(run, tmp_path):
    def wpml(paths, element, **settings):
        run("export", PATHS=paths, OUTPUT=str(tmp_path / "missions"), **settings)
        files = [zipfile.ZipFile(file) for file in (tmp_path / "missions").glob("*.kmz")]
        texts = [file.read(name).decode() for file in files for name in file.namelist()]
        return [value for text in texts for value in re.findall(f"<wpml:{element}>([^<]*)", text)]

    return wpml


@pytest.mark.parametrize(
    ("aircraft", "lens"), [("dji-m3e", "visable"), ("dji-m4t", "visable"), ("dji-m30t", "wide")]
)
def test_a_dji_file_is_the_default_returns_on_a_lost_link_and_names_its_lens(
    plan, wpml, aircraft, lens
):
    paths = plan(aircraft)
    assert set(wpml(paths, "executeRCLostAction")) == {"goBack"}
    assert set(wpml(paths, "imageFormat")) == {lens}


def test_a_mini_4_pro_is_planned_and_exported_at_12_ms_at_most(plan, wpml):
    with pytest.raises(QgsProcessingException, match="flies waypoints at 12 m/s at most"):
        plan("dji-mini4pro", SPEED=14)
    assert wpml(plan("dji-air3s", SPEED=14), "autoFlightSpeed")[0] == "14"
    with pytest.raises(QgsProcessingException, match="allows 12"):
        wpml(plan(None, SPEED=14), "autoFlightSpeed", FORMAT="dji", DJI_MODEL="dji-fly")


def test_a_plan_for_litchi_fits_its_99_waypoints_unasked(plan, run, tmp_path):
    paths = plan("dji-p4pro", {"altitude_m": 25, "endurance_min": 90})
    run("export", PATHS=paths, OUTPUT=str(tmp_path))
    counts = [len(file.read_text().splitlines()) - 1 for file in tmp_path.glob("*.csv")]
    assert max(counts) <= 99 < sum(counts)


def test_a_dji_crew_is_told_of_its_own_app_alone(briefing):
    assert not re.search(OTHERS_PARAMETERS, page := briefing("dji-mini4pro"))
    # Half of a picture of 100 m at 10 m/s.
    assert "start timed shots by hand, at most 5.0 s apart" in page
    assert "timed shots" not in briefing("dji-m3e")


@pytest.mark.parametrize(
    ("aircraft", "advice"),
    [("ardupilot-copter", "BATT_FS_LOW_ACT to 2"), ("px4-copter", "RTL_TYPE to 0")],
)
def test_a_low_battery_is_to_take_the_short_way_home(briefing, aircraft, advice):
    assert advice in (page := briefing(aircraft))
    assert "SmartRTL" not in page


def test_a_return_over_land_is_unsafe_even_if_the_plan_may_overfly_it(briefing):
    page = briefing("dji-m3e", OVERFLY_LAND=True, NO_FLY=None)
    assert "crosses land" in page
    assert "clear of land" not in page
