import json
import re
from dataclasses import replace

import pytest
from litchi_wp.enums import ActionType

from coastcover.core import Options, Progress
from coastcover.core.errors import InputError
from coastcover.tests.core.missions.flights import mission, plane, sortie, to_metres
from coastcover.tests.core.missions.test_formats import content, litchi_rows, values, wpml


def told(flight, **options):
    progress = Progress()
    trigger = mission(flight, progress=progress, **options).trigger
    return trigger, [text for text in progress.warnings if "overlap" in text]


def test_a_camera_that_is_too_slow_for_the_overlap_is_told_the_speed_that_would_do():
    _, (warning,) = told(sortie(sample_hz=0.4), forward_overlap_pct=80)
    assert "25 m apart, so they overlap by 37%" in warning
    assert "speed_ms at 3.2 m/s or less" in warning  # 8 m every 2.5 s
    trigger, warnings = told(sortie(sample_hz=0.4, speed_ms=3.2), forward_overlap_pct=80)
    assert (trigger.spacing_m, warnings) == (pytest.approx(8), [])


def test_a_wings_pictures_overlap_downwind_too():
    windy = Options(wind_speed_ms=5)
    trigger, _ = told(replace(plane(swath_m=100), options=windy), trigger="time")
    assert trigger.interval_s == pytest.approx(50 / 25)
    _, (warning,) = told(replace(plane(swath_m=100, sample_hz=0.45), options=windy))
    assert re.search(r"speed_ms at 17\.5 m/s", warning)


@pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
@pytest.mark.parametrize(("flight", "end"), [(sortie(), (200, 300)), (plane(), (0, 1000))])
def test_mavlink_video_runs_from_the_take_off_to_the_end_of_the_survey(autopilot, flight, end):
    plan = content("plan", mission(flight, trigger="video"), autopilot=autopilot)
    items = json.loads(plan)["mission"]["items"]
    codes = [item["command"] for item in items]
    assert [code for code in codes if code in (206, 2000, 2500, 2501)] == [2500, 2501]
    assert codes.index(2500) < codes.index(16)
    last = [item for item in items[: codes.index(2501)] if item["command"] == 16][-1]
    assert to_metres([last["params"][5:3:-1]])[0] == pytest.approx(end, abs=0.1)


def test_dji_films_with_the_planned_lens():
    built = mission(sortie(lens="thermal"), trigger="video")
    for file in ("template.kml", "waylines.wpml"):
        tree = wpml(content("dji", built, dji_model="m30t"), file)
        groups = "//w:actionGroup[contains(.//w:actionActuatorFunc, 'Record')]"
        found = values(tree, f"({groups}/w:actionGroupStartIndex|{groups}//w:actionActuatorFunc)")
        assert found == ["0", "startRecord", "7", "stopRecord"]
        assert set(values(tree, "(//w:payloadLensIndex|//w:imageFormat)")) == {"ir"}
        assert "takePhoto" not in values(tree, "//w:actionActuatorFunc")
    with pytest.raises(InputError, match="m3e has none"):
        content("dji", built, dji_model="m3e")


def test_litchi_films():
    rows = litchi_rows(content("litchi", mission(trigger="video")))
    actions = {n: a.type for n, row in enumerate(rows) for a in row.actions if a.type.value >= 0}
    assert actions == {0: ActionType.START_RECORDING, 7: ActionType.STOP_RECORDING}
    assert {row.photo.distance_interval for row in rows} == {-1}
