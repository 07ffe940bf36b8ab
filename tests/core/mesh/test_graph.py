"""Our graphs of cells, against networkx on a graph that is made from the cells' polygons."""

import networkx
import numpy as np
import pytest
import shapely

from coastcover.core.mesh.cells import mesh_cells
from coastcover.core.mesh.costs import border_costs, step_costs
from coastcover.core.mesh.graph import CellGraph
from coastcover.core.options import Options
from coastcover.core.progress import Progress
from coastcover.tests.core.coasts import random_site


@pytest.fixture(params=range(3))
def cells(request):
    site = random_site(np.random.default_rng(request.param))
    mesh = mesh_cells(site.area - site.land - site.no_fly, 120, Options(), Progress())
    one, other = shapely.STRtree(mesh.polygons).query(mesh.polygons, "touches")
    beside = shapely.length(shapely.intersection(mesh.polygons[one], mesh.polygons[other])) > 0
    graph = networkx.empty_graph(len(mesh))
    graph.add_edges_from(zip(one[beside].tolist(), other[beside].tolist(), strict=True))
    return mesh, graph


def test_the_cell_graph_joins_the_cells_that_share_a_side(cells):
    mesh, graph = cells
    offered = mesh.to_networkx()
    assert set(map(frozenset, offered.edges)) == set(map(frozenset, graph.edges))
    centres = shapely.centroid(mesh.polygons)
    for one, other, length_m in offered.edges(data="length_m"):
        assert length_m == pytest.approx(centres[one].distance(centres[other]))
    assert [m2 for _, m2 in offered.nodes(data="area_m2")] == pytest.approx(
        shapely.area(mesh.polygons)
    )


def test_bodies_of_water_are_the_connected_components(cells):
    mesh, graph = cells
    bodies = CellGraph(mesh).bodies
    found = {frozenset(np.flatnonzero(bodies == body).tolist()) for body in set(bodies)}
    assert found == set(map(frozenset, networkx.connected_components(graph)))


def test_step_costs_count_the_waves_from_the_start(cells):
    mesh, graph = cells
    first = int(mesh.areas_m2.argmax())
    costs = step_costs(mesh, mesh.centroids[first])
    steps = networkx.single_source_shortest_path_length(graph, first)
    assert costs[list(steps)].tolist() == [1 + count for count in steps.values()]


def test_border_costs_fall_by_one_with_each_layer_from_the_border(cells):
    mesh, graph = cells
    layers = list(networkx.bfs_layers(graph, [cell for cell, count in graph.degree if count < 3]))
    costs = border_costs(mesh)
    assert [set(costs[layer]) for layer in layers] == [{n} for n in range(len(layers), 0, -1)]
