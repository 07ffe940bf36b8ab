"""Properties of the designs, and of a sighting's error."""

import math

import numpy as np
import pytest
import shapely

from coastcover.core import draw_transects
from coastcover.core.counts import locate

WATER = shapely.Point(0, 0).buffer(1000) - shapely.box(-200, -2000, 2000, 100)


@pytest.mark.parametrize("design", ["parallel", "zigzag"])
def test_each_place_has_the_same_chance(design):
    places = shapely.points([(-900, 0), (0, 900), (800, 200), (-300, -800), (-500, 300)])
    draws = [draw_transects(WATER, 200, 35, design, seed) for seed in range(400)]
    lines = np.array([shapely.geometrycollections([each.shape for each in own]) for own in draws])
    chances = (shapely.distance(lines[:, None], places) < 25).mean(axis=0)
    assert chances == pytest.approx(50 / 200, abs=0.07)


@pytest.mark.parametrize(
    ("pitch_deg", "across", "down"), [(-90, 0.5, 0.5), (-90, 0, 1), (-45, 0.9, 0.2)]
)
def test_a_sightings_radius_holds_the_stated_errors(pitch_deg, across, down):
    rng, noted = np.random.default_rng(0), locate.Pose(80, pitch_deg, 30, (0.7, 0.5))
    place, radius_m = locate.locate(noted, across, down)
    away_m = []
    for _ in range(300):
        height_m, pitch, bearing = rng.normal(
            (80, pitch_deg, 30), (locate.BAROMETER_M, locate.GIMBAL_DEG, locate.COMPASS_DEG)
        )
        true = locate.Pose(
            height_m, pitch, bearing, np.multiply((0.7, 0.5), rng.normal(1, locate.LENS))
        )
        away_m.append(
            math.dist(
                place, locate.locate(true, across, down)[0] + rng.normal(0, locate.POSITION_M, 2)
            )
        )
    assert radius_m / 2 < np.quantile(away_m, 0.95) < radius_m
