import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from formats import samples
from formats.samples import edges, notes, pairs, pairs_of

import shocknet as sn

WRITERS = {"graphml": nx.write_graphml, "gml": nx.write_gml, "gexf": nx.write_gexf}


def odd_graph(kind):
    ids = ["007", "7", "NA", "9007199254740993", "Zürich", "Bus #1", "<a&b>", "lone"]
    graph = kind()
    graph.add_nodes_from((node, {"capacity": size + 1.0}) for size, node in enumerate(ids))
    for length, (a, b) in enumerate([(0, 1), (1, 0), (1, 2), (2, 3), (4, 3), (5, 6), (6, 6)], 1):
        graph.add_edge(ids[a], ids[b], length=length / 4)
    return graph


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("suffix", WRITERS)
def test_what_networkx_writes_comes_back(tmp_path, suffix, kind):
    graph = odd_graph(kind)
    WRITERS[suffix](graph, tmp_path / "no suffix")
    network, expected = sn.read(tmp_path / "no suffix"), sn.Network.from_networkx(graph)
    assert network.origin.format == suffix
    assert network.fingerprint == expected.fingerprint == sn.read(graph).fingerprint


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_pajek_from_networkx(tmp_path, kind):
    graph = kind(odd_graph(kind).edges)
    nx.write_pajek(graph, tmp_path / "a.net")
    network = sn.read(tmp_path / "a.net")
    assert edges(network) == edges(sn.Network.from_networkx(graph))
    assert "x" not in network.nodes


def test_mixed_nested_graphml_with_defaults(read):
    assert edges(read(samples.GRAPHML, "a.xml")) == {"a-b": 7, "b>c": 2.5, "c::d>a": 2.5}


def test_mixed_gexf_with_positions(read):
    network = read(samples.GEXF, "a.gexf")
    assert edges(network) == {"a>b": 7, "b-c": 2.5}
    assert network.nodes.loc["a"].tolist() == ["A town", 1, 2]


def test_gml_with_repeated_edges_and_graphics(read):
    assert edges(read(samples.GML, "a.gml")) == {"Zürich>R&D [x]": 5}


def test_repeated_labels_are_names_and_not_ids(read):
    network = read('*Vertices 2\n1 "Brest"\n2 "Brest"\n*Edges\n1 2\n', "a.net")
    assert network.nodes["name"].to_dict() == {"1": "Brest", "2": "Brest"}


def test_pajek_with_arcs_edges_and_a_matrix(read):
    network = read(samples.PAJEK, "a.net")
    assert edges(network).keys() == {"New York>b", "New York-c", "b-c"}
    assert edges(network)["New York>b"] == pytest.approx(0.5)
    assert edges(read(samples.PAJEK, "a.net", length_column="weight"))["New York>b"] == 3.5
    matrix = "*Vertices 3\n*Matrix\n0 1 0\n1 0 2\n0 0 0\n"
    assert set(edges(read(matrix, "a.net"))) == {"1-2", "2>3"}


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
def test_matrix_market_equals_scipy(tmp_path, symmetry, dense):
    random = np.random.default_rng(1)
    matrix = random.normal(size=(9, 9)) * (random.random((9, 9)) < 0.2)
    matrix = matrix + {"general": 0, "symmetric": 1, "skew-symmetric": -1}[symmetry] * matrix.T
    path = tmp_path / "a.mtx"
    scipy.io.mmwrite(path, matrix if dense else scipy.sparse.coo_array(matrix), symmetry=symmetry)
    rows, columns = scipy.io.mmread(path).nonzero()
    expected = sn.Network.from_edges(rows + 1, columns + 1, one_way=True)
    assert edges(sn.read(path)) == edges(expected)
    assert sn.read(path).node_count == 9


def test_a_stored_zero_is_no_edge(read):
    assert set(edges(read(samples.MATRIX_MARKET, "a.mtx"))) == {"1>2", "2>3"}


def test_osmnx_streets_equal_networkx(networks):
    path = networks / "graph/osmnx_trafficsim.graphml"
    graph, network = nx.read_graphml(path), sn.read(path)
    assert set(network.to_networkx().edges) == {(a, b) for a, b in graph.edges() if a != b}
    for *_, attributes in graph.edges(data=True):
        attributes["length"] = float(attributes["length"])  # OSMnx stores text
    assert edges(network) == edges(sn.Network.from_networkx(graph))
    assert network.crs == "EPSG:4326"


def test_the_oneway_attribute():
    directed = nx.MultiDiGraph([(1, 2, {"oneway": False}), (2, 3, {"oneway": True})])
    assert set(edges(sn.read(directed))) == {"1-2", "2>3"}
    undirected = nx.MultiGraph([(1, 2, {"oneway": True, "from": 2, "to": 1}), (2, 3, {})])
    assert set(edges(sn.read(undirected))) == {"2>1", "2-3"}


def test_a_live_graph_takes_options():
    graph = nx.grid_2d_graph(2, 2)
    for node in graph:
        graph.add_node(node, pos=(3 * node[0], node[1]), height=sum(node))
    network = sn.read(graph, potential_column="height")
    assert pairs_of(network) == pairs(graph.edges)
    assert sorted(network.length) == [1, 1, 3, 3]
    assert network.nodes["potential"]["(1, 1)"] == 2


def test_tntp_with_and_without_its_node_file(read, write):
    network = read(samples.TNTP, "town_net.tntp")
    assert edges(network) == {"1-2": 6, "2>3": 4.5}
    assert network.node_count == 4
    path = write("Node X Y ;\n1 -96.7 43.6 ;\n2 -96.8 43.5 ;\n3 -96.7 43.4;\n", "Town_Node.tntp")
    for network in (read(samples.TNTP, "town_net.tntp"), read(samples.TNTP, "a", nodes=path)):
        assert network.nodes["x"]["2"] == -96.8
    assert "declares 9 links" in notes(read(samples.TNTP.replace("> 3", "> 9"), "a.tntp"))


def test_gmns_directions_and_coordinate_system(write, tmp_path):
    write("node_id,x_coord,y_coord\n1,0,0\n2,3,4\n3,3,5\n", "node.csv")
    write("dataset_name,crs\ntown,32619\n", "config.csv")
    links = "link_id,from_node_id,to_node_id,directed,dir_flag\n1,1,2,TRUE,-1\n2,2,3,FALSE,1\n"
    for source in (write(links, "link.csv"), tmp_path):
        network = sn.read(source)
        assert edges(network) == {"1>2": 5, "2-3": 1}
        assert (network.origin.format, network.crs) == ("gmns", "EPSG:32619")


def test_a_pajek_link_without_a_value_has_the_value_1(read):
    text = '*Vertices 4\n*Edges\n1 2 1\n2 3 c Blue\n3 4 20 l "Long Lane"\n*Edgeslist\n1 4\n'
    network = read(text, "a.net", length_column="weight")
    assert edges(network) == {"1-2": 1, "2-3": 1, "3-4": 20, "1-4": 1}
    assert network.links["name"][2] == "Long Lane"


def test_matrix_market_without_its_size_line(read):
    banner = "%%MatrixMarket matrix coordinate {} symmetric\n"
    with pytest.warns(sn.ShocknetWarning, match="size line"):
        assert set(edges(read(banner.format("pattern") + "2 1\n3 2\n", "a.mtx"))) == {"1-2", "2-3"}
    for rows in ("2 1 1\n3 2 1\n", "1 1 4.5\n2 1 1\n", "1 1 4\n2 1 1\n"):
        with pytest.raises(sn.InputError, match="size line"):
            read(banner.format("real") + rows, "a.mtx")


def test_pajek_projects_and_two_modes(read):
    project = "*Partition p\n*Vertices 2\n1\n2\n*Network n\n*Vertices 4 2\n*Matrix\n1 0\n1 1\n"
    assert set(edges(read(project, "a.paj"))) == {"1>3", "2>3", "2>4"}
