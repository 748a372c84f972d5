import networkx as nx
import numpy as np
import pandas as pd
import pytest
from examples import tangle

import shocknet as sn

from_edges = sn.Network.from_edges


def rows(network):
    return network.edges.fillna(-1).to_numpy().tolist()


def test_parallel_edges_merge_to_the_shortest_and_self_loops_go():
    network = from_edges(list("abaac"), list("babac"), [5, 2, None, 1, 1])
    assert rows(network) == [["a", "b", 2, False]]
    assert network.origin.changes["parallel_edges_merged"] == 2
    assert network.origin.changes["self_loops_dropped"] == 2
    assert dict(zip(network.ids, network.degree, strict=True)) == {"a": 1, "b": 1, "c": 0}
    assert network.component_count == 2


def test_opposite_arcs_are_one_two_way_edge():
    network = from_edges(list("abcc"), list("babb"), [4, 3, 2, 1], one_way=True)
    assert rows(network) == [["a", "b", 3, False], ["c", "b", 1, True]]


def test_kept_parallel_arcs_pair_up_by_length():
    network = from_edges(list("aaab"), list("bbba"), [9, 1, 5, 2], True, keep_parallel=True)
    assert rows(network) == [["a", "b", 9, True], ["a", "b", 1, False], ["a", "b", 5, True]]


def test_ids_are_text_and_stay_exact():
    network = from_edges([12.0, 2**53, "007", "NA"], [12, 2**53 + 1, 7, (1, 2)])
    assert set(network.ids) == {"12", str(2**53), str(2**53 + 1), "007", "7", "NA", "(1, 2)"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([], []), "no edges"),
        ((["a"], ["a"]), "only self-loops"),
        ((["a", "b"], ["c"]), "source has 2 ids and target has 1"),
        ((["a", None], ["b", "c"]), "source is blank in row 2"),
        (("ab", "cd"), "sequence of node ids"),
        ((["a"], ["b"], [-1]), r"edge 1 \(a to b\) is negative"),
        ((["a"], ["b"], ["far"]), "'far', which is not a finite number"),
        ((["a"], ["b"], [1, 2]), "length has 2 values for 1 edges"),
        ((["a"], ["b"], 1, ["no"]), "Use True or False"),
    ],
)
def test_bad_edges_are_named(arguments, message):
    with pytest.raises(sn.InputError, match=message):
        from_edges(*arguments)


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        (["a", "a"], "'a' is listed twice"),
        (pd.DataFrame({"colour": [1]}, index=["a"]), "Unknown node column 'colour'"),
        (pd.DataFrame({"x": [1]}, index=["a"]), "x and y"),
        (pd.DataFrame({"capacity": [-1]}, index=["a"]), "capacity of node 'a' is negative"),
    ],
)
def test_bad_node_tables_are_named(nodes, message):
    with pytest.raises(sn.InputError, match=message):
        from_edges(["a"], ["b"], nodes=nodes)


def test_with_nodes_changes_a_copy_and_its_fingerprint():
    network = from_edges([1, 2], [2, 3])
    changed = network.with_nodes(capacity={2: 5})
    np.testing.assert_array_equal(changed.nodes["capacity"], [np.nan, 5, np.nan])
    assert "capacity" not in network.nodes
    assert changed.fingerprint != network.fingerprint
    assert network.with_nodes(name=list("xyz")).fingerprint == network.fingerprint
    with pytest.raises(sn.InputError, match="has no node '9'"):
        network.with_nodes(capacity={9: 5})


@pytest.mark.parametrize("seed", range(6))
def test_networkx_round_trip_keeps_the_network(seed):
    given = tangle(seed)
    network = from_edges(*(given.edges[column] for column in given.edges), nodes=given.nodes)
    graph = network.to_networkx()
    again = sn.Network.from_networkx(graph)

    def edges(network):
        return {((a, b) if arc else frozenset((a, b)), n) for a, b, n, arc in rows(network)}

    assert edges(again) == edges(network)
    pd.testing.assert_frame_equal(again.nodes, network.nodes)
    assert network.component_count == nx.number_connected_components(graph.to_undirected())


def test_networkx_positions_and_length_attribute_are_taken():
    graph = nx.Graph([(0, 1, {"km": 2.5})])
    nx.set_node_attributes(graph, {0: (1, 2), 1: (3, 4)}, "pos")
    network = sn.Network.from_networkx(graph, length="km")
    assert network.length.tolist() == [2.5]
    assert network.nodes.loc["1"].to_dict() == {"x": 3, "y": 4}
    with pytest.raises(sn.InputError, match=r"Choose length from \['km'\]"):
        sn.Network.from_networkx(graph, length="miles")


def test_a_name_given_for_an_id_leads_to_the_id():
    network = sn.Network.from_edges(["7"], ["8"]).with_nodes(name=["Aarau", "Basel"])
    with pytest.raises(sn.InputError, match="Give the node's id: '8'"):
        network.position("Basel")


def test_the_crs_as_osmnx_spells_it_is_longitude_and_latitude():
    graph = nx.Graph([(1, 2)], crs="epsg:4326")
    assert sn.Network.from_networkx(graph).crs == "EPSG:4326"
