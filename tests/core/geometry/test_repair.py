import numpy as np
import pytest
import shapely

from coastcover.core.geometry.grid import canonical
from coastcover.core.geometry.repair import dissolved, make_valid

TURNS = np.radians(np.arange(5) * 144)
STAR = shapely.Polygon(100 * np.column_stack([np.sin(TURNS), np.cos(TURNS)]))


def repaired(shape, generous=True):
    return dissolved(make_valid(shape, generous))


def test_only_a_generous_repair_covers_what_a_ring_winds_round_twice():
    assert repaired(STAR).contains(shapely.Point(0, 0))
    assert not repaired(STAR, generous=False).contains(shapely.Point(0, 0))


def test_overlapping_parts_are_joined_not_cancelled():
    parts = shapely.MultiPolygon([shapely.box(0, 0, 2, 2), shapely.box(1, 0, 3, 2)])
    assert repaired(parts).area == 6


def test_a_hole_drawn_as_a_loop_of_the_shell_stays_a_hole():
    ring = [(0, 0), (5, 0), (3, 4), (7, 4), (5, 0), (10, 0), (10, 10), (0, 10)]
    assert repaired(shapely.Polygon(ring)).area == 100 - 8


@pytest.mark.parametrize("seed", range(30))
def test_a_repaired_scribble_is_valid_and_holds_its_outline_and_all_that_qgis_fills(seed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 100, (rng.integers(4, 14), 2)).round(int(rng.integers(-1, 3)))
    scribble = shapely.Polygon(points)
    whole = canonical(make_valid(scribble, generous=True), generous=True)
    assert whole.is_valid
    probes = shapely.points(rng.uniform(0, 100, (500, 2)))
    shapely.prepare(scribble)
    drawn = [scribble.exterior, *probes[shapely.intersects(scribble, probes)]]
    assert shapely.covers(whole.buffer(0.01), drawn).all()


@pytest.mark.parametrize("seed", range(30))
def test_rings_that_retrace_themselves_and_cross_their_holes_are_repaired(seed):
    shell, hole = np.random.default_rng(seed).integers(0, 4, (2, 7, 2)) * 0.1
    polygon = shapely.Polygon(shell, [hole])
    found = make_valid(polygon, generous=True)
    assert shapely.is_valid(found).all()
    assert shapely.union_all(shapely.buffer(found, 1e-9)).covers(shapely.LineString(shell))


def test_tidying_forgets_the_order_of_vertices_and_those_that_add_nothing():
    shape = shapely.Polygon([(0, 0), (90.004, 7), (70, 80), (-5, 60)])
    other = shapely.Polygon(np.roll(shape.segmentize(9).exterior.coords[:-1], 5, axis=0)[::-1])
    assert canonical(shape, generous=True) == canonical(other, generous=True)
