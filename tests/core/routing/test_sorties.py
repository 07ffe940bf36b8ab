import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import Point, box

from coastcover.core import Site, Uav, replan
from coastcover.core.checks import gaps
from coastcover.core.environment.environment import CALM, Wind
from coastcover.core.errors import InputError
from coastcover.core.fleet.performance import Performance
from coastcover.core.options import Options
from coastcover.core.routing import dispatch
from coastcover.tests.core.coasts import (
    NOTHING,
    OPEN_SEA,
    assert_safe,
    example,
    planned,
    reached_pct,
    seeable,
    seen,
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
    times_s = Performance(uav, Options(), Wind(5, 0)).leg_times_s(legs)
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
    performance = Performance(Uav("a", (0, 0), 50, speed_ms=10), Options(), CALM)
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
    assert sorties[1].takeoff_s == math.ceil(sorties[0].landing_s + 180)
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


def test_a_wings_turns_fit_the_limit_on_items_without_trying_every_connector(monkeypatch):
    repairs, repaired = [], dispatch.repaired
    monkeypatch.setattr(dispatch, "repaired", lambda routes: repairs.append(1) or repaired(routes))
    site = Site(box(0, 0, 800, 1200), NOTHING, NOTHING)
    wing = Uav("a", (300, 300), 80, speed_ms=22, vehicle="vtol", turn_radius_m=85)
    result, _ = planned(
        site, [wing], pattern="lanes", side_overlap_pct=50, margin_m=300, max_items=99
    )
    assert 0 < len(repairs) < 20
    assert max(len(sortie.points) for sortie in result.flights.sorties) < 99
    assert seen_pct(result, site.area) > 99.5


def test_a_limit_on_items_that_leaves_no_waypoints_is_refused():
    with pytest.raises(InputError, match="Raise MAX_ITEMS to 30"):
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


def metres(sorties, kind):
    lines = [line.points for sortie in sorties for line in sortie.lines if line.kind == kind]
    return sum(shapely.LineString(points).length for points in lines)


@pytest.mark.parametrize("pattern", ["spiral", "sweep", "quickest"])
def test_the_ways_to_far_water_survey_the_water_between(pattern):
    sound = Site(box(0, 0, 3500, 1200), NOTHING, NOTHING)
    result, _ = planned(sound, [Uav("a", (30, 600), 80, endurance_min=25)], pattern=pattern)
    sorties = result.flights.sorties
    there_and_back_m = sum(
        2 * seen([sortie]).centroid.distance(Point(30, 600)) for sortie in sorties
    )
    assert len(sorties) > 3
    assert metres(sorties, "transit") < there_and_back_m / 2
    assert seen_pct(result, sound.area) > 99.5


def test_a_sortie_of_lanes_sees_a_block_and_not_scattered_strips():
    uav, views = Uav("a", (1000, 30), 60, endurance_min=25), []
    for width_m in (1900, 2000, 2100, 2200):
        result, _ = planned(Site(box(0, 0, width_m, 2000)), [uav], pattern="sweep")
        views += [seen([sortie]).buffer(3) for sortie in result.flights.sorties]
    # A strip's area over half its outline is its width.
    assert np.median(2 * shapely.area(views) / shapely.length(views)) > 2.5 * 60


@pytest.mark.parametrize("fields", [{}, {"vehicle": "vtol", "turn_radius_m": 30}])
def test_a_crew_lands_close_together_and_each_zone_is_what_its_uav_sees(fields):
    bay = Site(box(0, 0, 2600, 2000), NOTHING, NOTHING)
    fleet = [
        Uav(name, (1300, 100), swath_m, altitude_m, endurance_min=20, **fields)
        for name, swath_m, altitude_m in (("a", 60, 60), ("b", 60, 75), ("c", 85, 90))
    ]
    result, _ = planned(bay, fleet, pattern="sweep")
    assert_safe(result, bay)
    assert not result.flights.conflicts
    assert seen_pct(result, bay.area) > 99.4
    days = [[s for s in result.flights.sorties if s.uav.name == uav.name] for uav in fleet]
    # A wing cannot swerve round the deck, so one may have to wait for the others to land.
    ends_s = [sum(s.duration_s for s in day) if fields else day[-1].landing_s for day in days]
    assert min(ends_s) > 0.8 * max(ends_s)
    assert max(sortie.duration_s for day in days for sortie in day) <= 0.8 * 20 * 60
    zones = np.array(result.division.zones)
    assert shapely.is_valid(zones).all()
    assert shapely.area(zones).sum() == pytest.approx(shapely.union_all(zones).area, abs=10)
    assert shapely.area(zones).sum() > 0.99 * bay.area.area
    for zone, day in zip(zones, days, strict=True):
        assert (zone & seen(day)).area > 0.98 * zone.area


def test_shares_are_met_and_each_uav_keeps_to_its_own_zone():
    fleet = [
        Uav(name, (750, 50), 60, 60 + 15 * share, share=share, endurance_min=12)
        for name, share in (("a", 1), ("b", 3))
    ]
    result, _ = planned(OPEN_SEA, fleet)
    zones = result.division.zones
    assert zones[1].area / zones[0].area == pytest.approx(3, rel=0.005)
    for uav, zone in zip(fleet, zones, strict=True):
        own = [sortie for sortie in result.flights.sorties if sortie.uav.name == uav.name]
        assert (zone & seen(own)).area > 0.99 * zone.area


def test_uavs_with_unequal_batteries_each_keep_within_their_own():
    fleet = [
        Uav("short", (50, 200), 80, 60, endurance_min=8),
        Uav("long", (50, 200), 80, 80, endurance_min=30),
    ]
    result, _ = planned(SOUND, fleet)
    assert {sortie.uav.name for sortie in result.flights.sorties} == {"short", "long"}
    assert all(s.duration_s <= 0.8 * 60 * s.uav.endurance_min for s in result.flights.sorties)
    assert seen_pct(result, SOUND.area) > 99.5


@pytest.mark.parametrize(("goal_pct", "is_flown"), [(99.7, False), (100, True)])
def test_nobody_flies_kilometres_for_a_speck_unless_the_goal_needs_it(goal_pct, is_flown):
    sea, speck = Site(box(0, 0, 6000, 2200), NOTHING, NOTHING), box(5500, 1000, 5550, 1050)
    uav = Uav("a", (2200, 1100), 50, endurance_min=30)
    unseen = box(0, 0, 2200, 2200) | speck
    flights = replan(
        sea, [uav], unseen, Options(coverage_goal_pct=goal_pct, pattern="sweep")
    ).flights
    assert seen(flights.sorties).intersects(speck) == is_flown
    assert any(gap.shape.contains(speck.centroid) for gap in flights.gaps) != is_flown


def test_a_job_too_large_for_one_search_is_flown_whole(monkeypatch):
    monkeypatch.setattr(dispatch, "MOST_SEGMENTS", 40)
    result, _ = planned(OPEN_SEA, [Uav("a", (750, 50), 50, endurance_min=12)])
    assert_safe(result, OPEN_SEA)
    assert seen_pct(result, OPEN_SEA.area) > 99.5


def test_the_same_crew_gets_the_same_sorties():
    fleet = [Uav(name, (750, 50), 60, 60 + 15 * n, endurance_min=12) for n, name in enumerate("ab")]
    one, other = (planned(OPEN_SEA, fleet)[0].flights.sorties for _ in range(2))
    assert len(one) > 2
    assert [(s.takeoff_s, s.points.tolist()) for s in one] == [
        (s.takeoff_s, s.points.tolist()) for s in other
    ]


def test_a_vtol_gets_the_open_water_and_a_copter_the_coves():
    site, fleet, options = example("crew-mixed")
    result, _ = planned(site, fleet, options, pattern="sweep")
    water = site.area - site.land - site.no_fly
    cramped = water - water.buffer(-150).buffer(160)
    copter, vtol = (
        seen([s for s in result.flights.sorties if s.uav.name == uav.name]) for uav in fleet
    )
    assert (vtol & water.buffer(-300)).area > 2 * (copter & water.buffer(-300)).area
    assert (copter & cramped).area > (vtol & cramped).area
    assert reached_pct(result, site, fleet) > 99.5


def test_neighbours_on_the_two_sides_of_a_mole_each_see_their_own_side():
    site = Site(box(0, 0, 1600, 1800), box(780, -50, 820, 1650), NOTHING)
    fleet = [Uav(name, (x, 50), 120, endurance_min=8) for name, x in (("a", 740), ("b", 860))]
    result, _ = planned(site, fleet)
    assert seen_pct(result, Point(800, 50).buffer(1000) & site.area - site.land) > 99.5


@pytest.mark.parametrize("count", [2, 3, 4])
def test_a_routing_group_meets_the_goal_on_water_too_small_for_it(count):
    site = Site(box(0, 0, 150, 400), box(-300, -300, 450, 0), NOTHING)
    result, _ = planned(
        site, [Uav(name, (42, -30), 110, endurance_min=12) for name in "abcd"[:count]]
    )
    assert seen_pct(result, site.area) > 99.6
    assert all(metres([sortie], "survey") for sortie in result.flights.sorties)


def test_a_warning_names_the_limit_on_items_that_keeps_a_wing_from_its_water():
    site = Site(box(0, 0, 900, 600), NOTHING, NOTHING)
    uav = Uav("a", (450, 300), 110, vehicle="plane", speed_ms=16, turn_radius_m=40)
    result, warnings = planned(site, [uav], max_items=30)
    assert seen_pct(result, site.area) < 99
    assert any("needs more than 30 mission items" in text for text in warnings)
