from dataclasses import replace

import numpy as np
import pytest
from shapely import Point, box

from coastcover.core.airspace.region import Site
from coastcover.core.checks import gaps
from coastcover.core.errors import InputError
from coastcover.core.fleet import Uav
from coastcover.core.fleet.performance import Performance
from coastcover.core.options import Options
from coastcover.tests.core.coasts import (
    NOTHING,
    OPEN_SEA,
    assert_safe,
    example,
    planned,
    reached_pct,
    seeable,
    seen_pct,
)

SOUND = Site(box(0, 0, 4000, 400), NOTHING, NOTHING)


def windy_seconds(sortie, speed_ms, from_deg):
    """Leg by leg with the wind triangle, by the law of sines."""
    east, north = np.diff(sortie.points, axis=0).T
    off_wind, airspeed_ms = np.arctan2(east, north) - np.radians(from_deg), sortie.uav.speed_ms
    crab = np.arcsin(speed_ms * np.sin(off_wind) / airspeed_ms)
    return (
        np.hypot(east, north) / (airspeed_ms * np.cos(crab) - speed_ms * np.cos(off_wind))
    ).sum()


@pytest.mark.parametrize(("vehicle", "downwind_ms"), [("plane", 18), ("copter", 13)])
def test_a_north_wind_slows_a_leg_northwards_and_speeds_only_a_wing_southwards(
    vehicle, downwind_ms
):
    uav = Uav("a", (0, 0), 50, speed_ms=13, vehicle=vehicle)
    legs = np.array([[0.0, 720], [720, 0], [0, -720]])
    times_s = Performance(uav, Options(wind_speed_ms=5, wind_from_deg=0)).leg_times_s(legs)
    assert times_s == pytest.approx([720 / 8, 720 / 12, 720 / downwind_ms])


@pytest.mark.parametrize(
    ("line", "expected_s"),
    [
        ([(0, 0), (100, 0), (100, 100)], 20 + 4.1 + 2.04 * np.log(0.5**0.5) - 0.67),
        ([(0, 0), (100, 0), (0, 0)], 20 + 4.1 - 0.67),
        ([(0, 0), (27, 0), (54, 0)], 54 / (0.59 * 9)),
    ],
)
def test_a_copter_loses_time_in_turns_and_on_short_legs_by_the_stated_model(line, expected_s):
    performance = Performance(Uav("a", (0, 0), 50, speed_ms=10), Options())
    assert performance.duration_s(np.array(line, float)) == pytest.approx(expected_s)


def test_a_wind_that_a_uav_cannot_fly_against_is_refused():
    with pytest.raises(InputError, match="Tern: at 12 m/s it cannot fly against a wind of 12"):
        planned(OPEN_SEA, [Uav("Tern", (100, 100), 100)], wind_speed_ms=12)


def test_a_battery_too_small_for_the_climb_is_refused():
    with pytest.raises(InputError, match="endurance_min is in minutes"):
        planned(OPEN_SEA, [Uav("a", (100, 100), 100, endurance_min=0.5)])


@pytest.mark.parametrize("fields", [{}, {"vehicle": "vtol", "turn_radius_m": 25}])
@pytest.mark.parametrize("reserve_pct", [0, 30])
def test_sorties_fit_the_battery_and_together_see_the_water(reserve_pct, fields):
    uav = Uav("a", (100, 100), 70, endurance_min=15, **fields)
    result, _ = planned(OPEN_SEA, [uav], reserve_pct=reserve_pct, battery_change_min=3)
    sorties, usable_s = result.flights.sorties, 900 * (1 - reserve_pct / 100)
    assert_safe(result, OPEN_SEA)
    assert [sortie.number for sortie in sorties] == list(range(1, len(sorties) + 1))
    assert 0.8 * usable_s < max(sortie.duration_s for sortie in sorties) <= usable_s
    assert sorties[1].takeoff_s == pytest.approx(sorties[0].landing_s + 180)
    assert result.flights.coverage_pct > 99.4


def test_sorties_from_one_beach_in_a_strong_wind_end_inside_the_battery():
    site, fleet, options = example("one-beach")
    result, _ = planned(site, fleet, options, wind_speed_ms=8, wind_from_deg=315)
    assert_safe(result, site)
    for sortie in result.flights.sorties:
        assert windy_seconds(sortie, 8, 315) < sortie.duration_s <= 25 * 60 * 0.8
    assert reached_pct(result, site, fleet) > 99.5


def test_no_water_within_range_of_one_beach_is_left_out_of_the_zones():
    site, fleet, options = example("one-beach")
    result, _ = planned(site, [replace(uav, range_m=1500) for uav in fleet], options)
    assert (
        seen_pct(result, seeable(site, fleet, options) & Point(fleet[0].start).buffer(1500)) > 99.5
    )


def test_a_sortie_does_its_far_water_first():
    result, _ = planned(SOUND, [Uav("a", (50, 200), 100, endurance_min=25)])
    for sortie in result.flights.sorties:
        surveyed = np.vstack([line.points for line in sortie.lines if line.kind == "survey"])
        along_m = np.append(0, np.cumsum(np.hypot(*np.diff(surveyed, axis=0).T)))
        east_m = np.interp(np.linspace(0, along_m[-1], 100), along_m, surveyed[:, 0])
        assert east_m[:50].mean() > east_m[50:].mean() - 50


def test_a_sortie_splits_at_the_limit_on_mission_items():
    result, _ = planned(OPEN_SEA, [Uav("a", (100, 100), 40)], max_items=50)
    assert len(result.flights.sorties) > 1
    assert max(len(sortie.points) for sortie in result.flights.sorties) <= 50 - 16
    assert seen_pct(result, OPEN_SEA.area) > 99.5


def test_a_limit_on_items_that_leaves_no_waypoints_is_refused():
    with pytest.raises(InputError, match="Raise it to 30"):
        planned(OPEN_SEA, [Uav("a", (100, 100), 100)], max_items=10)


@pytest.mark.parametrize("limit", [{"range_m": 2000}, {"endurance_min": 10}])
def test_water_out_of_range_becomes_a_gap_or_goes_to_another_uav(limit):
    near = Uav("near", (50, 200), 100, share=9, **limit)
    alone, _ = planned(SOUND, [near])
    assert alone.flights.gaps[0].reason == gaps.OUT_OF_RANGE
    assert alone.flights.gaps[0].shape.contains(Point(3000, 200))
    assert max(np.hypot(*(s.points - near.start).T).max() for s in alone.flights.sorties) < 2100
    helped, _ = planned(SOUND, [near, Uav("far", (300, 200), 100, share=1)])
    assert helped.flights.coverage_pct > 99.5
