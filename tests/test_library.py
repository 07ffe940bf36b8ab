"""The engine as Python users get it: from a wheel, without QGIS."""

import doctest
import os
import re
import subprocess
import sys
import zipfile
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from shapely import LineString, Point, Polygon, box

from coastcover import core
from coastcover.core import Camera, InputError, NoFlyZone, Options, Site, Uav, plan, verify
from coastcover.core.fleet.aircraft import Aircraft
from coastcover.core.fleet.sensor import Sensor
from coastcover.core.fleet.uav import LaunchState

ROOT = Path(__file__).resolve().parents[1]
SEA = box(0, 0, 900, 600)
TERN = Uav("Tern", (50, 50), 100)
# The page's examples, where nothing but the wheel and its own requirements can be imported.
RUN_THE_PAGE = """
import doctest, sys
sys.modules.update(dict.fromkeys(["qgis", "osgeo", "triangle", "pymavlink"]))
import coastcover
assert coastcover.__file__.startswith(sys.argv[2])
from coastcover import core
from coastcover.core import *
failed, tried = doctest.testfile(sys.argv[1], False, encoding="utf-8")
sys.exit(failed or tried < 10)
"""


def test_the_examples_of_the_manual_run_on_the_wheel_alone(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    (wheel,) = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    done = subprocess.run(
        [sys.executable, "-c", RUN_THE_PAGE, ROOT / "docs/library.md", tmp_path],
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize(
    "name",
    [
        "planning.plan",
        "planning.verify",
        "planning.itinerary",
        "planning.search",
        "fleet.uav",
        "fleet.fields",
        "environment.forecast",
    ],
)
def test_the_examples_in_docstrings_run(name):
    module = import_module(f"coastcover.core.{name}")
    failed, tried = doctest.testmod(module, extraglobs={"plan": plan, "Uav": Uav, "box": box})
    assert tried and not failed


def test_a_uav_is_its_three_parts():
    parts = Aircraft("vtol", 20, 70, 45), Sensor(80, 110, sample_hz=2), LaunchState((1, 2), 3)
    uav = Uav.of("Tern", *parts)
    assert (uav.aircraft, uav.sensor, uav.launch) == parts
    assert uav == Uav(
        "Tern",
        (1, 2),
        80,
        110,
        20,
        sample_hz=2,
        elevation_m=3,
        endurance_min=45,
        vehicle="vtol",
        turn_radius_m=70,
    )


def test_a_uav_over_a_lake_is_made_again_from_its_parts():
    uav = Uav("Tern", (1, 2), 80, 283, elevation_m=185, water_m=183)
    assert uav.sensor.altitude_m == 100
    assert Uav.of("Tern", uav.aircraft, uav.sensor, uav.launch) == uav


def test_a_plane_without_a_radius_does_not_turn_on_the_spot():
    plane = Uav("a", (450, 300), 150, speed_ms=18, vehicle="plane")
    (sortie,) = plan(Site(SEA), [plane], Options(margin_m=300)).flights.sorties
    assert sortie.uav.turn_radius_m == pytest.approx(18**2 / (9.81 * np.tan(np.pi / 6)), abs=0.1)


def test_a_zone_that_is_given_only_as_a_record_is_kept_clear_of():
    zone = box(300, 200, 500, 400)
    site = Site(SEA, no_fly_zones=(NoFlyZone("Mast", zone),))
    assert LineString(plan(site, [TERN]).flights.sorties[0].points).distance(zone) >= 20


def test_sorties_from_a_generator_are_checked_and_seen_through_their_camera():
    (sortie,) = plan(Site(SEA), [TERN]).flights.sorties
    assert verify(Site(SEA, no_fly=box(300, 200, 500, 400)), iter([sortie])).breaches
    narrow = replace(sortie, uav=replace(sortie.uav, camera=Camera(20, 20)))
    assert verify(Site(SEA), [narrow]).coverage_pct < 50


def test_a_camera_that_sees_less_than_the_stated_swath_sets_it():
    planned = plan(Site(SEA), [Uav("a", (50, 50), 500, camera=Camera(90, 90))])
    assert planned.flights.sorties[0].uav.swath_m == pytest.approx(200)
    assert "sees only 200.0 m" in planned.warnings[0]


@pytest.mark.parametrize(
    "zone",
    [
        Point(450, 300),
        LineString([(300, 200), (600, 400)]),
        Polygon([(300, 200), (500, 400), (500, 200), (300, 400)]),
    ],
    ids=["point", "line", "bow tie"],
)
def test_a_no_fly_zone_that_is_no_sound_polygon_is_kept_clear_of(zone):
    (sortie,) = plan(Site(SEA, no_fly=zone), [TERN]).flights.sorties
    assert LineString(sortie.points).distance(zone) >= 20


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: plan(Site(box(25.4, 36.8, 25.5, 36.9)), [TERN]), "Give it in metres"),
        (lambda: Site(SEA, no_fly=[box(0, 0, 9, 9)]), "no_fly is no shapely geometry"),
        (lambda: plan(Site(SEA), []), "fleet is empty"),
        (lambda: plan(Site(SEA), [TERN, TERN]), '2 UAVs are named "Tern"'),
        (lambda: plan(Site(SEA), [Uav("a", (50, 50), 0)]), "a: swath_m is 0"),
        (lambda: plan(Site(SEA), [Uav("a", (50, np.nan), 60)]), "a: start is"),
        (lambda: plan(Site(SEA), [Uav("a", (50, 50), 60, vehicle="Plane")]), "Use copter, plane"),
        (lambda: plan(Site(SEA), [Uav("a", (50, 50), 0.01)]), "the limit is 4,000,000"),
        (lambda: plan(Site(SEA), [TERN], Options(pattern="zigzag")), "Use one of spiral"),
        (lambda: Options(clearance_m=-5), "clearance_m is -5"),
        (lambda: Options(wind_from_deg=np.float32("nan")), "wind_from_deg is nan"),
        (lambda: plan(Site(box(24, 36, 26, 37)), [TERN]), "Give it in metres"),
        (lambda: Options(overlap_pct=100), "overlap_pct is 100"),
    ],
)
def test_bad_input_from_python_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_the_manual_lists_the_public_names_and_no_others():
    table = (ROOT / "docs/library.md").read_text().partition("## The public names")[2]
    listed = re.findall(
        r"`(\w+)`", " ".join(row.split("|")[1] for row in table.splitlines() if "|" in row)
    )
    assert sorted(listed) == sorted({*core.__all__, "upload_fleet", "Recorders"})
    assert len(listed) == 49
    assert all(callable(getattr(core, name)) for name in listed)


def test_the_single_steps_are_called_as_the_manual_has_them():
    options = Options(clearance_m=10)
    access = core.find_access(core.build_region(Site(SEA), options), [TERN], options)
    division = core.divide(access, core.triangulate(access))
    windy = core.fly(access, division.zones, Options(wind_speed_ms=6))
    assert windy.coverage_pct > 99
    assert windy.finish_s > 1.1 * core.fly(access, division.zones, options).finish_s


def test_an_environment_takes_the_place_of_the_options_wind():
    stated = plan(Site(SEA), [TERN], Options(wind_speed_ms=6, wind_from_deg=200)).flights
    given = plan(Site(SEA), [TERN], environment=core.Environment(6, 200)).flights
    assert given.finish_s == stated.finish_s > plan(Site(SEA), [TERN]).flights.finish_s
    assert given.sorties[0].options.wind_speed_ms == 6


def test_an_aircraft_climbs_descends_and_turns_by_its_own_figures():
    usual, own = (
        plan(Site(SEA), [uav]).flights.sorties[0]
        for uav in (TERN, replace(TERN, climb_ms=5, descent_ms=4, turn_loss=0))
    )
    assert usual.lines[0].times_s[0] - own.lines[0].times_s[0] == pytest.approx(100 / 2.5 - 100 / 5)
    assert own.landing_s - own.lines[-1].times_s[-1] == pytest.approx(100 / 4 + 21)
    legs_m = np.hypot(*np.diff(own.points, axis=0).T)
    without_turns_s = (legs_m / np.minimum(12, 0.59 * legs_m ** (2 / 3))).sum()
    assert sum(line.duration_s for line in own.lines) == pytest.approx(without_turns_s)
