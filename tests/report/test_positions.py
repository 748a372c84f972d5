import networkx as nx
import numpy as np
import pandas as pd
import pyproj
import pytest
from scipy.spatial.distance import pdist, squareform

import shocknet as sn
from shocknet.report.positions import node_positions


def chain(x, y, crs=None):
    nodes = pd.DataFrame({"x": x, "y": y})
    return sn.Network.from_edges(nodes.index[:-1], nodes.index[1:], nodes=nodes, crs=crs)


@pytest.mark.parametrize(("east", "north"), [(8, 47), (179.5, -17), (20, 78)])
def test_the_map_keeps_distances_and_north(east, north):
    x = (east + np.array([0, 0, 1, 2]) + 180) % 360 - 180
    y = north + np.array([0, 1, 0, 2.0])
    points = node_positions(chain(x, y, "EPSG:4326")).points
    first, second = np.triu_indices(4, 1)
    metres = pyproj.Geod(ellps="WGS84").inv(x[first], y[first], x[second], y[second])[2]
    assert pdist(points) == pytest.approx(metres / 1000, rel=0.006)
    assert points[1, 1] > points[0, 1]
    assert points[2, 0] > points[0, 0]


def test_projected_coordinates_survive_single_precision():
    points = node_positions(chain([5e6, 5e6 + 0.01, 5e6 + 0.03], [7e6] * 3, "EPSG:25832")).points
    assert np.diff(points[:, 0].astype(np.float32)) == pytest.approx([0.01, 0.02], rel=1e-4)


def test_a_node_without_coordinates_lies_among_its_neighbours():
    x = np.arange(30.0)
    x[[10, 29]] = np.nan
    positions = node_positions(chain(x, 0 * x))
    points = positions.points
    assert points[9, 0] < points[10, 0] < points[11, 0]
    assert 0 < np.linalg.norm(points[29] - points[28]) < 2
    assert "(2)" in positions.note


def test_a_piece_without_any_coordinates_lies_off_the_map():
    nodes = pd.DataFrame({"x": [0, 9, 4], "y": [0, 1, 8]}, index=list("abc"))
    network = sn.Network.from_edges(list("abx"), list("bcy"), nodes=nodes)
    points = node_positions(network).points
    assert points[3:, 1].max() < points[:3, 1].min()
    assert pdist(points).min() > 0


@pytest.mark.parametrize("x", [[0.0] * 4, [1, np.nan, np.nan, np.nan]])
def test_useless_coordinates_give_a_layout(x):
    positions = node_positions(chain(x, x))
    assert not positions.geographic
    assert pdist(positions.points).min() > 0.5


@pytest.mark.parametrize(
    "graph", [nx.grid_2d_graph(9, 12), nx.balanced_tree(3, 4), nx.cycle_graph(40)], ids=str
)
def test_the_layout_is_as_faithful_as_kamada_and_kawai(graph):
    hops = squareform(nx.floyd_warshall_numpy(graph))

    def faithfulness(points):
        return np.corrcoef(pdist(points), hops)[0, 1]

    theirs = faithfulness(list(nx.kamada_kawai_layout(graph).values()))
    assert faithfulness(node_positions(sn.Network.from_networkx(graph)).points) > theirs - 0.03


def test_components_do_not_overlap():
    parts = [nx.wheel_graph(30), nx.path_graph(9), nx.cycle_graph(6), nx.empty_graph(3)]
    graph = nx.disjoint_union_all(parts + [nx.path_graph(2)] * 10)
    points = node_positions(sn.Network.from_networkx(graph)).points
    pieces = [points[list(nodes)] for nodes in nx.connected_components(graph)]
    for index, one in enumerate(pieces):
        for other in pieces[:index]:
            assert (one.min(0) > other.max(0)).any() or (one.max(0) < other.min(0)).any()
