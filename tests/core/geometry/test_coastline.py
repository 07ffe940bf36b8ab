import numpy as np
import pytest
import shapely
from shapely import LineString, Point

from coastcover.core.errors import InputError
from coastcover.core.geometry.coastline import land_from_coastline

FLOWN = shapely.box(0, 0, 1000, 1000)


def land_of(*lines, flown=FLOWN):
    def place(point):
        return "{:.0f}, {:.0f}".format(*np.ravel(point))

    found = land_from_coastline(np.array(lines), flown, flown.buffer(100), True, place)
    return shapely.union_all(found) & flown


def test_a_strait_has_land_on_both_sides():
    north, south = LineString([(-200, 700), (1200, 700)]), LineString([(1200, 200), (-200, 200)])
    assert land_of(north, south).equals(FLOWN - shapely.box(0, 200, 1000, 700))


def test_shores_that_disagree_are_refused():
    with pytest.raises(InputError, match=r"at 500, [27]00 has land on the other side"):
        land_of(*(LineString([(-200, y), (1200, y)]) for y in (200, 700)))


def test_a_reversed_piece_is_refused_with_its_position():
    with pytest.raises(InputError, match=r"run against each other.* at 400, 500"):
        land_of(LineString([(-200, 500), (400, 500)]), LineString([(1200, 500), (400, 500)]))


def test_ends_that_nearly_meet_are_joined():
    halves = LineString([(-200, 500), (400, 500)]), LineString([(400.2, 500.1), (1200, 500)])
    assert land_of(*halves).area == pytest.approx(500_000, abs=100)


def test_islands_whose_pieces_share_a_point_are_both_land():
    one = [(200, 200), (500, 500), (200, 500), (200, 200)]
    other = [(500, 500), (800, 500), (800, 800), (500, 500)]
    lines = [LineString(ring[i : i + 2]) for ring in (one, other) for i in range(3)]
    assert land_of(*lines).area == 90_000


def test_an_area_that_no_line_crosses_takes_the_side_of_the_nearest():
    inland, offshore = shapely.box(0, 2000, 300, 2300), shapely.box(0, -2300, 300, -2000)
    shore = LineString([(-3000, 500), (3000, 500)])
    land = land_of(shore, flown=shapely.union_all([FLOWN, inland, offshore]))
    assert land.covers(inland)
    assert land.disjoint(offshore)


def test_an_area_inland_of_a_line_that_passes_it_by_is_land():
    assert land_of(LineString([(-3000, -500), (3000, -500)])).equals(FLOWN)


@pytest.mark.parametrize("seed", range(20))
def test_the_shuffled_outline_of_random_land_gives_that_land(seed):
    rng = np.random.default_rng(seed)
    blobs = [Point(rng.uniform(-200, 1200, 2)).buffer(rng.uniform(30, 260), 3) for _ in range(9)]
    filled = [shapely.Polygon(p.exterior) for p in shapely.get_parts(shapely.union_all(blobs))]
    land = shapely.union_all(filled)
    lines = []
    for polygon in shapely.get_parts(land):
        points = shapely.get_coordinates(shapely.geometry.polygon.orient(polygon).exterior)
        edges = shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1))
        lines += list(edges[shapely.intersects(FLOWN.buffer(rng.uniform(1, 300)), edges)])
    rng.shuffle(lines)
    assert land_of(*lines).symmetric_difference(land & FLOWN).area < 1e-3
