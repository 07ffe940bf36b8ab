"""Logs as tables, with the columns and units that ground stations and apps give them."""

import math

import numpy as np
import pyproj
import pytest
from qgis.core import QgsProcessingException

SECONDS = np.arange(0, 80.1, 0.5)  # of a pass 800 m long, with the camera's swath of 50 m at 100 m
EPOCH_S = 1_908_262_800


def one_pass_m2(swath_m):
    return pytest.approx(800 * swath_m + math.pi * swath_m**2 / 4, rel=0.01)


@pytest.fixture
def seen_m2(run, bay, tmp_path):
    """`seen_m2(heading=values, …)` verifies a log of these columns and the pass's positions."""

    def seen_m2(columns, lat="latitude", lon="longitude", apart=",", **more):
        east = bay.origin[0] + 100 + 10 * SECONDS
        degrees = pyproj.Transformer.from_crs(bay.crs, 4326).transform(
            east, 0 * east + bay.origin[1] + 500
        )
        columns = columns | dict(zip((lat, lon), degrees, strict=True))
        cells = (np.broadcast_to(values, len(SECONDS)).tolist() for values in columns.values())
        path = tmp_path / "Heron.csv"
        path.write_text(
            "\n".join(apart.join(map(str, row)) for row in [columns, *zip(*cells, strict=True)])
        )
        return (
            run("verify", **bay.site(), PATHS=str(path), **more)["COVERAGE_PCT"]
            / 100
            * bay.water.area
        )

    return seen_m2


def clock(form):
    return [form.format(m=int(s // 60), s=s % 60) for s in SECONDS]


@pytest.mark.parametrize(
    "times",
    [
        {"time": SECONDS},
        {"time(millisecond)": 1000 * SECONDS},
        {"TimeUS": 1e6 * (SECONDS + 300)},
        {"timestamp": 1e6 * (SECONDS + 300)},
        {"timestamp": 1e3 * (SECONDS + EPOCH_S)},
        {"time": 1e6 * (SECONDS + EPOCH_S)},
        {"time": 1e9 * (SECONDS + EPOCH_S)},
        {"datetime(utc)": clock("2030-06-21 09:{m:02}:{s:04.1f}")},
        {"Time": clock("21.06.2030 9:{m:02}:{s:04.1f}")},
        {"date": "6/21/2030", "updateTime": clock("9:{m:02}:{s:04.1f} AM")},
        {"datetime": clock("21/06/2030 09:{m:02}"), "time (ms)": 1000 * SECONDS},
        {
            "time": [
                t.replace("23:60", "00:00")
                for t in [f"23:{59 + int(s // 60)}:{s % 60:04.1f}" for s in SECONDS]
            ]
        },
    ],
)
def test_times_in_any_unit_or_spelling_leave_no_holes(seen_m2, times):
    assert seen_m2({"uav": "Heron"} | times) == one_pass_m2(50)


@pytest.mark.parametrize(
    "heights",
    [
        {"altitude(m)": 40},
        {"altitude(m)": "40 m"},
        {"height_above_takeoff(feet)": 131.3, "max_altitude(feet)": 400},
        {"OSD.height [ft]": 131.3, "OSD.altitude [ft]": 900},
        {"ground_elevation(m)": 3, "RelAlt (m)": 40, "Alt": 77},
        {"Ellipsoidal height (m)": 80, "Altitude MSL (m)": 40},
        {"planned_alt_m": 100, "alt_m": 40},
        {"elevation (m)": 40},
        {"elevation": 2, "altitude_ft": 131.3},
    ],
)
def test_a_low_flight_sees_a_narrow_swath(seen_m2, heights):
    assert seen_m2(
        {"time": SECONDS} | heights, "OSD.latitude", "OSD.longitude", ";"
    ) == one_pass_m2(20)


def test_a_height_above_the_take_off_counts_from_the_starts_elevation(seen_m2, bay):
    fleet = bay.fleet([((100, 500), {"name": "Heron", "swath_m": 50, "elevation_m": 30})])
    assert seen_m2({"time": SECONDS, "rel_alt (m)": 40}, FLEET=fleet) == one_pass_m2(35)


@pytest.mark.parametrize("height", [100, 328])
def test_a_height_without_a_unit_is_in_the_one_that_gives_the_planned_height(seen_m2, height):
    assert seen_m2({"time": SECONDS, "alt": height}) == one_pass_m2(50)
    assert seen_m2({"time": SECONDS, "alt": np.where(SECONDS, 0.4, 1) * height}) == one_pass_m2(20)


def test_a_climb_for_the_way_home_leaves_the_unit_clear(seen_m2):
    assert seen_m2({"time": SECONDS, "alt": np.where(SECONDS < 70, 100, 140)}) == one_pass_m2(50)


def test_any_other_height_without_a_unit_is_refused(seen_m2):
    with pytest.raises(QgsProcessingException, match=r"names no unit.*“alt \(m\)”"):
        seen_m2({"time": SECONDS, "alt": 40})


def test_a_log_without_heights_says_so(seen_m2, feedback):
    seen_m2({"time": SECONDS})
    assert "has no heights" in feedback.warnings[0]


def test_millimetres_are_not_taken_for_metres(seen_m2):
    with pytest.raises(QgsProcessingException, match="relative_alt is too high to be in metres"):
        seen_m2({"time": SECONDS, "relative_alt": 40_000})
    assert seen_m2({"time": SECONDS, "relative_alt (mm)": 40_000}) == one_pass_m2(20)
