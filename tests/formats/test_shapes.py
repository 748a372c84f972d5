"""Files that are not a table of edges: matrices, lists, JSON graphs, SUMO and RouteLink."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from formats import samples
from formats.samples import edges, notes, pairs, pairs_of

import shocknet as sn


def weighted(directed, size=9, label=str):
    graph = nx.gnm_random_graph(size, 2 * size, seed=size, directed=directed)
    for number, (*_, attributes) in enumerate(graph.edges(data=True), 1):
        attributes["length"] = number / 4
    return nx.relabel_nodes(graph, label)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("label", [lambda node: str(node + 1), "Bus {}".format])
@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"sep": "\t"},
        {"sep": ";", "decimal": ","},
        {"sep": " ", "index_label": False},  # as R writes it
        {"index_label": "node", "quoting": 1},
        {"index": False},
        {"header": False},
    ],
)
def test_a_matrix_with_names(read, directed, label, layout):
    graph = weighted(directed, label=label)
    text = nx.to_pandas_adjacency(graph, weight="length").to_csv(**layout)
    assert edges(read(text, length_column="value")) == edges(sn.Network.from_networkx(graph))


@pytest.mark.parametrize("separator", [" ", ","])
@pytest.mark.parametrize("size", [6, 207])
@pytest.mark.parametrize("diagonal", [0, 1])
def test_a_bare_matrix(tmp_path, separator, size, diagonal):
    graph = weighted(True, size, lambda node: node + 1)
    matrix = nx.to_numpy_array(graph, weight="length") + diagonal * np.eye(size)
    np.savetxt(tmp_path / "a.txt", matrix, delimiter=separator)
    network = sn.read(tmp_path / "a.txt", length_column="value")
    assert edges(network) == edges(sn.Network.from_networkx(graph))
    assert network.node_count == size


def test_a_matrix_in_a_frame_or_a_sheet(tmp_path):
    for graph in (weighted(False, label=int), weighted(False, label="n{}".format)):
        frame = nx.to_pandas_adjacency(graph)
        frame.to_excel(tmp_path / "a.xlsx")
        for given in (frame, tmp_path / "a.xlsx"):
            assert pairs_of(sn.read(given)) == pairs(graph.edges)


@pytest.mark.parametrize("none", ["", "NaN", "inf"])
def test_a_matrix_of_distances_without_a_diagonal(read, none):
    text = "x,1.5,2\n1.5,x,3\n2,3,x\n".replace("x", none)
    assert edges(read(text, length_column="value")) == {"1-2": 1.5, "1-3": 2, "2-3": 3}


def test_a_damaged_matrix_is_no_edge_list(read):
    matrix = nx.to_pandas_adjacency(weighted(False, 30, "n{}".format), weight="length")
    bare = matrix.to_csv(sep=" ", header=False, index=False)
    for text in (bare.partition("\n")[2], bare[:-4] + "?\n", matrix.to_csv().replace("n1", "N", 1)):
        with pytest.raises(sn.InputError, match="as many rows as columns"):
            read(text)


def test_a_matrix_whose_names_disagree_is_refused(read):
    with pytest.raises(sn.InputError, match="the same names"):
        read(",A,B,C\na,0,1,2\nb,1,0,3\nc,2,3,0\n")


def test_columns_in_another_order_blanks_and_infinity(read):
    assert set(edges(read(",c,a,b\na,,,1\nb,2,inf\nc,-\n"))) == {"a>b", "b>c"}


@pytest.mark.parametrize(
    "text",
    [
        "1 2 3\n2 3 4\n3 4 5\n",
        "0 1 1\n1 2 1\n2 3 1\n",
        "from,to,length\n0,1,0\n1,0,0\n1,2,0\n",
        "1 2 3\n2 3\n3 1\n",
        "1,2\n2,3\n1,4\n",
        "2 1 1\n3 1 1\n1 2 3\n",
        "2 1 1 2\n3 2 1\n4 3 1\n5 4 1 1 1\n",
        "1 2 0 0 0\n2 3 0 0 0\n3 4 0 0 0\n4 5 0 0 0\n5 1 0 0 0\n",
        "1 2 5 1\n2 3 5 1\n3 4 5 1\n4 1 5 1\n",
    ],
)
def test_a_square_or_ragged_table_of_edges_stays_one(read, text):
    assert read(text).origin.format in ("csv", "edgelist")


def test_the_advice_on_matrices_can_be_followed(read):
    text = "0 1 2\n1 0 3\n2 1 0\n"
    assert "--source-column 1 --target-column 2" in notes(read(text))
    assert set(edges(read(text, source_column="1", target_column="2"))) == {"0-1", "1-2"}
    with pytest.raises(sn.InputError, match="incidence matrix"):
        read("1 0 0 1 1\n1 1 0 0 0\n0 1 1 0 1\n0 0 1 1 0\n")


@pytest.mark.parametrize(
    "graph",
    [weighted(False, 80), weighted(True), nx.path_graph(4), nx.grid_2d_graph(3, 3)],
    ids=["large", "directed", "path", "tuples"],
)
@pytest.mark.parametrize("delimiter", [" ", ","])
def test_adjacency_lists_from_networkx(tmp_path, graph, delimiter):
    nx.write_adjlist(graph, tmp_path / "a.txt", delimiter=delimiter)
    network = sn.read(tmp_path / "a.txt", one_way=graph.is_directed())
    assert edges(network).keys() == edges(sn.read(graph)).keys()


@pytest.mark.parametrize(
    "text",
    [
        "1: 2 3 4\n2: 1 3\n3: 1 2\n4: 1\n",
        "1: [2, 3, 4]\n2: [3]\n3: []\n4: []\n",
        "1,2,3,4\n2,3,,\n3,,,\n4,,,\n",
        "4 4\n2 3 4\n1 3\n1 2\n1\n",  # METIS
        '{"1": [2, 3, 4], "2": [3]}',
    ],
)
def test_other_adjacency_lists(read, text):
    assert set(edges(read(text, "a.txt"))) == {"1-2", "1-3", "1-4", "2-3"}


@pytest.mark.parametrize("data", [True, False, ["length"]])
@pytest.mark.parametrize("label", [lambda n: (n, 0), lambda n: ("a b", (n, 1)), str])
def test_edge_lists_from_networkx(tmp_path, label, data):
    graph = weighted(False, label=label)
    nx.set_edge_attributes(graph, 2, "kv")
    nx.write_edgelist(graph, tmp_path / "a.txt", data=data)
    network, expected = sn.read(tmp_path / "a.txt"), sn.read(graph)
    assert edges(network) == (edges(expected) if data else dict.fromkeys(edges(expected)))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("form", [nx.node_link_data, nx.adjacency_data, nx.cytoscape_data])
@pytest.mark.parametrize("label", [int, "n{}".format])
def test_json_from_networkx(read, directed, form, label):
    graph = weighted(directed, label=label)
    graph.add_node("lone")
    network = read(json.dumps(form(graph)), "a.json")
    assert edges(network) == edges(sn.read(graph))
    assert network.node_count == len(graph)


@pytest.mark.parametrize(
    ("nodes", "links", "expected"),
    [
        ([{"name": "a"}, {"name": "b"}], [{"source": 0, "target": 1}], "0-1"),
        ([{"id": "a"}, {"id": "b"}], [{"source": 0, "target": 1}], "a-b"),
        ([{"id": 2}, {"id": 1}], [{"source": 0, "target": 1}], "1-2"),
        ([{"name": "a"}, {"name": "b"}], [{"source": "a", "target": "b"}], "a-b"),
        ([{"id": [0, 1]}, {"id": "b"}], [{"source": [0, 1], "target": "b"}], "(0, 1)-b"),
        ([{"id": "a"}], [{"source": {"id": "a", "index": 0}, "target": {"id": "b"}}], "a-b"),
        ({"a": {}, "b": {}}, [{"from": "b", "to": "a", "directed": True}], "b>a"),
        (["a", "b"], [["a", "b"]], "a-b"),
    ],
)
def test_json_of_other_tools(read, nodes, links, expected):
    network = read(json.dumps({"graph": {"nodes": nodes, "edges": links}}), "a.json")
    assert (list(edges(network)), network.node_count) == ([expected], 2)


def test_sumo_equals_the_fields_reader(write):
    path = write(samples.SUMO, "town.net.xml")
    reference = pytest.importorskip("sumolib").net.readNet(str(path))
    network = sn.read(path)
    links = network.links.set_index("id")
    assert (network.name, set(network.ids)) == ("town", {"p", "q", "r"})
    assert set(edges(network)) == {"p>q", "q>r", "r>p"}
    assert len(links) == len(reference.getEdges())
    for road in reference.getEdges():
        link = links.loc[road.getID()]
        assert (link.source, link.target) == (road.getFromNode().getID(), road.getToNode().getID())
        assert (link["name"], link.length) == (road.getName(), road.getLength())
        assert (link.free_speed, link.open_to_cars) == (road.getSpeed(), road.allows("passenger"))
    assert links.loc["high", ["lanes", "road_class"]].tolist() == [2, "primary"]
    assert links.loc["high", "course"][1].tolist() == [400_250, 5_000_060]
    assert network.nodes.loc["r", ["x", "y"]].tolist() == [400_500, 5_000_400]


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_routelink(read, tmp_path, form):
    path = tmp_path / "Route_Link.nc"
    columns = {"link": [11, 12, 13, 21], "from": [0] * 4, "to": [13, 13, 0, 0]}
    columns |= {"Length": [15.0, 9.0, 20.0, 7.0], "lon": [-74.1, -74.2, -74.3, -75.0]}
    columns |= {"lat": [41.1, 41.2, 41.0, 40.0], "alt": [9.0, 8.0, 5.0, 3.0]}
    with pytest.importorskip("netCDF4").Dataset(path, "w", format=form) as stored:
        stored.createDimension("feature_id", 4)
        stored.createDimension("IDLength", 3)
        for name, values in columns.items():
            kind = "f4" if isinstance(values[0], float) else "i4"
            stored.createVariable(name, kind, "feature_id")[:] = values
        gauges = np.frombuffer(b"       07   ", "S1").reshape(4, 3)
        stored.createVariable("gages", "S1", ("feature_id", "IDLength"))[:] = gauges
    network = sn.read(path, potential_column="alt")
    assert edges(network) == {"11>13": 15, "12>13": 9, "13>13 mouth": 20, "21>21 mouth": 7}
    assert network.links["id"].tolist() == ["11", "12", "13", "21"]
    assert network.nodes.loc["13", ["name", "y", "potential"]].tolist() == ["07", 41, 5]
    assert network.crs == "EPSG:4326"
    with pytest.raises(sn.InputError, match="not intact"):
        read(path.read_bytes()[:200], "cut.nc")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("// made by hand\ndigraph G {\na -> b;\n}\n", "Graphviz.*gv2gml"),
        ("c roads\np sp 3 2\na 1 2 5\na 2 3 4\n", "DIMACS"),
        ("#\na 2\nb {}\nc {}\nb 0\n", "multiline"),
        ('<?xml version="1.0"?>\n<osm version="0.6"/>', "OpenStreetMap"),
        ('<?xml version="1.0"?>\n<!DOCTYPE network SYSTEM "network_v2.dtd">\n<network/>', "MATSim"),
        ('<?xml version="1.0"?>\n<!-- made with <input/> -->\n<edges>', "netconvert -n"),
        ('<rdf:RDF xmlns:cim="x"/>', "CGMES"),
        ("$VISION\n* a Visum network\n", "Visum"),
        ("08/19/93 UW ARCHIVE\nBUS DATA FOLLOWS 14 ITEMS\n", "cdf2mpc"),
        ("clear\nNew Line.a Bus1=1 Bus2=2\n", "OpenDSS"),
        ('{"type": "Topology", "arcs": []}', "TopoJSON"),
    ],
)
def test_what_is_not_read_is_named(read, text, words):
    with pytest.raises(sn.InputError, match=words):
        read(text, "download.txt")


def test_a_table_of_three_edges_in_a_frame_is_no_matrix():
    assert sn.read(pd.DataFrame([[1, 2, 3], [2, 3, 4], [3, 4, 5]])).node_count == 4
