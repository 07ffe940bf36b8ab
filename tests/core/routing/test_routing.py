"""The search on made-up networks, and the estimates that it is given."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from shapely import box

from coastcover.core import Uav
from coastcover.core.airspace.router import Router
from coastcover.core.environment.environment import CALM
from coastcover.core.fleet.performance import Performance
from coastcover.core.geometry.dubins import Pose, manoeuvres
from coastcover.core.options import Options
from coastcover.core.progress import Progress
from coastcover.core.routing.estimates import connectors_s, detours_m
from coastcover.core.routing.routes import DIRECTIONS, Network
from coastcover.core.routing.search import first_routes, improved, repaired
from coastcover.core.routing.trials import Ruin, Trials

TAKEOFF_S = 300.0


def network_of(lines, homes, limit_s, able=None):
    """Straight segments, flown at 1 m/s, and one UAV at each home."""
    ends = np.vstack(
        [np.stack([lines, lines[:, ::-1]], 1).reshape(-1, 2, 2), np.stack([homes] * 2, 1)]
    )
    own_s = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    arcs, count = np.linalg.norm(ends[:, None, 1] - ends[:, 0], axis=2) + own_s, len(lines)
    arcs[2 * count :, : 2 * count] += TAKEOFF_S
    return Network(
        arcs[None],
        np.full((1, len(homes)), limit_s, float),
        np.arange(len(homes)),
        np.full(len(homes), np.inf),
        np.ones((count, len(homes)), bool) if able is None else able,
        own_s[: 2 * count : 2],
        np.zeros((count, count)),
        np.zeros((count, len(DIRECTIONS))),
        np.ones(count),
    )


def solved(network):
    routes = repaired(improved(first_routes(network), 20 * network.segments, Progress()))
    return [routes.whole(route) for route in routes.flown()]


def seconds(network, nodes):
    return sum(network.arcs[0, start, end] for start, end in pairwise(nodes))


@pytest.mark.parametrize("seed", range(12))
def test_each_segment_that_somebody_can_fly_is_flown_once_and_within_the_limit(seed):
    rng = np.random.default_rng(seed)
    count, uavs, limit_s = rng.integers(1, 40), rng.integers(1, 4), rng.uniform(1500, 5000)
    lines = rng.uniform(0, 1500, (count, 1, 2)) + rng.uniform(0, 200, (count, 2, 2))
    homes, able = rng.uniform(0, 1500, (uavs, 2)), rng.random((count, uavs)) < 0.8
    network = network_of(lines, homes, limit_s, able)
    routes = solved(network)
    trips_s = np.linalg.norm(lines[:, None] - homes[:, None], axis=3).sum(axis=2) + TAKEOFF_S
    possible = (able & (trips_s + network.seconds[:, None] <= limit_s)).any(axis=1)
    flown = sorted(node // 2 for nodes in routes for node in nodes[1:-1])
    assert flown == np.flatnonzero(possible).tolist()
    for nodes in routes:
        assert seconds(network, nodes) <= limit_s
        assert able[np.array(nodes[1:-1]) // 2, nodes[0] - 2 * count].all()


def test_lanes_from_the_beach_are_flown_out_along_one_and_back_along_the_next():
    lines = np.array(
        [[(x, y), (x + 200, y)] for y in range(0, 60, 10) for x in range(0, 2000, 200)], float
    )
    network = network_of(np.random.default_rng(0).permutation(lines), np.array([[0.0, 25]]), 4500)
    routes = solved(network)
    assert len(routes) == 3
    assert sum(seconds(network, nodes) for nodes in routes) < 3 * TAKEOFF_S + 1.05 * 6 * 2000


def test_a_wings_estimate_is_its_shortest_way_where_there_is_room_for_a_straight():
    rng = np.random.default_rng(0)
    exits, entries = rng.uniform((0, 0, -np.pi), (900, 900, np.pi), (2, 20, 3))
    wing = Performance(
        Uav("a", (0, 0), 50, speed_ms=20, vehicle="plane", turn_radius_m=60), Options(), CALM
    )
    real_m = np.array([[manoeuvres(Pose(*a), Pose(*b), 60)[0][0] for b in entries] for a in exits])
    estimates_m = 20 * connectors_s(exits, entries, wing)
    far = np.linalg.norm(exits[:, None, :2] - entries[:, :2], axis=2) > 4 * 60
    assert far.sum() > 200
    assert estimates_m[far] == pytest.approx(real_m[far], abs=0.1)
    assert (estimates_m >= real_m - 0.1).all()


def test_the_way_round_a_spit_is_estimated_though_no_segment_lies_on_it():
    router = Router(box(0, 0, 3000, 1000) - box(0, 490, 2500, 510))
    starts, ends = np.random.default_rng(0).uniform((1800, 50), (2200, 450), (2, 30, 2))
    ends += (0, 500)
    round_m = np.linalg.norm(starts - (2500, 490), axis=1)[:, None] + np.linalg.norm(
        ends - (2500, 510), axis=1
    )
    straight_m = np.linalg.norm(starts[:, None] - ends, axis=2)
    assert straight_m + detours_m(starts, ends, router) == pytest.approx(round_m + 20, rel=0.15)


@pytest.mark.parametrize("seed", range(8))
def test_trials_side_by_side_cost_what_their_routes_do_and_merge_into_whole_routes(seed):
    rng = np.random.default_rng(seed)
    lines = rng.uniform(0, 1500, (40, 1, 2)) + rng.uniform(0, 200, (40, 2, 2))
    beside = np.triu(rng.uniform(0, 30, (40, 40)) * (rng.random((40, 40)) < 0.1), 1)
    network = replace(
        network_of(lines, rng.uniform(0, 1500, (3, 2)), 4000),
        beside=beside + beside.T,
        extents=(lines @ DIRECTIONS.T).max(axis=1) / 100,
    )
    routes = merged = first_routes(network)
    ruins = []
    for route in rng.choice(routes.flown(), 30).tolist():
        first = int(rng.integers(len(routes.nodes[route])))
        string = routes.nodes[route][first : first + 4]
        ruins.append(
            Ruin([(route, first, first + 4)], list(filter(None, [string[:2], string[2:]])))
        )
    trials = Trials(routes, ruins, np.ones(3), 2.0)
    for row, cost_s in enumerate(trials.cost_s(3000, 2.0)):
        assert trials.applied(row, routes).cost_s(3000, 2.0) == pytest.approx(cost_s)
        merged = trials.applied(row, merged) or merged
        assert sorted(node // 2 for nodes in merged.nodes for node in nodes) == list(range(40))
