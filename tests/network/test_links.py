import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import shocknet as sn
from shocknet.network.changes import with_edges
from shocknet.results.archive import read_archive, write_archive
from shocknet.solvers.burgers.mesh import build_mesh

ROWS = st.lists(
    st.tuples(*[st.sampled_from("abcde")] * 2, st.integers(1, 4), st.booleans(), st.booleans()),
    min_size=1,
    max_size=12,
)


def pipes(**changes):
    """Two parallel pipes, a plain one, a self-loop, and one out of service to a node of its own."""
    link_data = {
        "id": ["P1", "P2", "P3", "loop", "shut"],
        "name": ["=Quay", None, "Mühle", "", ""],
        "course": [[(0, 0), (0.5, 1), (1, 0)], None, [(1, 0), (2, 0)], None, None],
        "in_service": [True, True, True, True, False],
        "height_m": [0.3, 0.4, 0.5, np.nan, 0.7],
        "kind": ["conduit", "weir", "007", None, ""],
        "gated": [True, False, False, False, False],
        "line": [2, 3, 4, 5, 6],
    }
    arguments = {
        "nodes": pd.DataFrame({"x": [0, 1, 2], "y": 0}, index=list("abc")),
        "link_data": link_data | changes.pop("link_data", {}),
        "node_data": pd.DataFrame({"rim_m": [9.0, 8.0], "line": [7, 8]}, index=["b", "a"]),
        "tables": {"curve": pd.DataFrame({"name": ["1", "1"], "x": [0.0, 1.0]})},
    }
    ends = list("aabcc"), list("bbccd")
    return sn.Network.from_edges(*ends, [4, 2, 3, 1, 5], True, **arguments | changes)


def random_network(rows, keep_parallel):
    assume(any(a != b and live for a, b, *_, live in rows))
    *described, live = zip(*rows, strict=True)
    data = {"id": range(len(rows)), "in_service": live, "size": np.arange(len(rows)) / 2}
    return sn.Network.from_edges(*described, link_data=data, keep_parallel=keep_parallel)


def assert_in_step(network):
    """Each edge is what the documented merging makes of the links that name it."""
    links = network.links.dropna(subset="edge")
    assert set(links["edge"]) == set(range(network.edge_count))
    edges = network.edges
    for position, own in links.groupby("edge"):
        edge, arcs = edges.iloc[position], set(zip(own["source"], own["target"], strict=True))
        assert set(map(frozenset, arcs)) == {frozenset((edge["source"], edge["target"]))}
        np.testing.assert_equal(own["length"].min(), edge["length"])
        assert edge["one_way"] == (own["one_way"].all() and len(arcs) == 1)
        assert not edge["one_way"] or arcs == {(edge["source"], edge["target"])}
    known = links[links["id"] != ""]
    if "size" in links:
        assert (known["size"] * 2 == known["id"].astype(int)).all()


def assert_same_data(one, other):
    pd.testing.assert_frame_equal(one.links, other.links, check_exact=True)
    pd.testing.assert_frame_equal(one.node_data, other.node_data, check_exact=True)
    assert list(one.tables) == list(other.tables)
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True)
    assert one.fingerprint == other.fingerprint


@given(ROWS, st.booleans())
def test_every_link_survives_and_knows_its_edge(rows, keep_parallel):
    network = random_network(rows, keep_parallel)
    links = network.links
    found = links[["source", "target", "length", "one_way", "in_service"]]
    assert list(found.itertuples(index=False, name=None)) == rows
    assert links["edge"].isna().tolist() == [a == b or not live for a, b, *_, live in rows]
    assert_in_step(network)


@given(ROWS, st.booleans(), st.integers(0, 99))
def test_links_follow_any_replacement_of_the_edges(rows, keep_parallel, seed):
    network, random = random_network(rows, keep_parallel), np.random.default_rng(seed)
    order = random.permutation(network.edge_count)[: random.integers(1, network.edge_count + 1)]
    turn, redirect = random.random((2, len(order))) < 0.3
    source, target = network.source[order], network.target[order]
    changed = replace(
        network,
        source=np.append(np.where(turn, target, source), 0),
        target=np.append(np.where(turn, source, target), 1),
        length=np.append(network.length[order] * random.integers(1, 3, len(order)), 7),
        one_way=np.append(network.one_way[order] ^ redirect, False),
    )
    assert_in_step(changed)


def test_one_of_two_parallel_edges_goes_with_its_own_link():
    network = pipes(keep_parallel=True)
    arrays = {name: getattr(network, name)[1:] for name in network.edges}
    assert replace(network, **arrays).links["id"].tolist() == ["P2", "P3", "loop", "shut"]
    links = with_edges(network, np.array([True, False, True]), [0], [1], [2], [True]).links
    assert links["id"].tolist() == ["P1", "P3", "loop", "shut", ""]
    assert links["height_m"].isna().iloc[-1]


def test_links_follow_new_units_ids_places_and_assignments():
    network = pipes()
    assert replace(network, length=network.length * 10).links["length"][:3].tolist() == [40, 20, 30]
    renamed = replace(network, nodes=network.nodes.rename(index=str.upper))
    assert "".join(renamed.links["target"]) == "BBCCd"
    assert renamed.node_data["rim_m"]["B"] == 9
    moved = network.with_nodes(y=[0, 0, 5]).links["course"]
    assert moved.notna().tolist() == [True, False, False, False, False]
    turned = replace(network, source=network.target, target=network.source).links
    assert turned["course"][2].tolist() == [[2, 0], [1, 0]]
    before = network.fingerprint
    network.length[1] = 6
    assert network.links["length"][2] == 6
    assert network.fingerprint != before


def test_the_constructor_and_older_pickles_get_links_from_their_edges():
    nodes = pd.DataFrame(index=["a", "b"])
    network = sn.Network(nodes, np.array([1]), np.array([0]), np.array([2.0]), np.array([True]))
    older = object.__new__(sn.Network)
    lacking = ("node_data", "tables", "_links")
    older.__setstate__({key: value for key, value in vars(network).items() if key not in lacking})
    for each in (network, older):
        assert each.links.iloc[0].tolist() == ["b", "a", 0, "", "", 2.0, True, True, None]
        assert each.node_data.index.tolist() == ["a", "b"]
        assert each.fingerprint == each.shape_fingerprint


def test_the_fingerprint_covers_a_models_data_and_no_label():
    base = pipes()
    labels = {"id": list("vwxyz"), "name": "x", "course": None, "line": range(5)}
    assert pipes(link_data=labels).fingerprint == base.fingerprint
    others = [
        base.with_links(height_m={"P2": 1}),
        base.with_links(kind={"P2": "pump"}),
        base.with_links(length={"P1": 9}),
        base.with_node_data(rim_m={"a": 1}),
        pipes(tables={"curve": pd.DataFrame({"name": ["1", "1"], "x": [0.0, 2.0]})}),
    ]
    assert len({network.fingerprint for network in (base, *others)}) == 6
    bare = sn.Network.from_edges(["a", "b"], ["b", "c"], [2, 3], True, link_data={"id": [1, 2]})
    assert {network.shape_fingerprint for network in (base, *others)} == {bare.fingerprint}


@pytest.mark.parametrize("network", [pipes(), pipes().with_new_links(["c"], ["a"])])
def test_saving_pickling_and_reading_again_keep_everything(network, tmp_path):
    write_archive(tmp_path / "saved.npz", {"network": network})
    assert_same_data(read_archive(tmp_path / "saved.npz")["network"], network)
    assert_same_data(pickle.loads(pickle.dumps(network)), network)
    assert_same_data(sn.read(network, crs="none"), network)


def test_ids_and_names_pass_through_networkx():
    graph = pipes().to_networkx()
    assert graph.edges["a", "b"] == {"length": 2, "link_id": "P1|P2", "link_name": "=Quay"}
    assert sn.Network.from_networkx(graph).links["name"].tolist() == ["=Quay", "Mühle"]
    assert sn.Network.from_networkx(nx.path_graph(2)).to_networkx().edges["0", "1"] == {}


def test_changed_copies_alter_only_what_they_name():
    network = pipes()
    larger = network.with_links(height_m={"P3": 2}, in_service={"P2": False})
    assert larger.links["height_m"][:3].tolist() == [0.3, 0.4, 2]
    assert larger.length.tolist() == [4, 3]
    assert network.with_links(height_m=network.links["height_m"] * 2).links["height_m"][1] == 0.8
    assert network.without_links([("a", "b")]).links["id"].tolist() == ["P3", "loop", "shut"]
    assert network.without_links(network.links["gated"]).links["id"][0] == "P2"
    part = network.part(["c", "b"])
    assert part.links["id"].tolist() == ["P3", "loop"]
    assert part.node_data["rim_m"]["b"] == 9
    rim = pd.DataFrame({"rim_m": [7]}, index=["e"])
    grown = network.with_new_links(["c"], ["e"], nodes=["e"], node_data=rim, id="P9", height_m=1)
    assert grown.links.iloc[-1][["id", "edge", "height_m", "kind"]].tolist() == ["P9", 2, 1, None]
    assert grown.node_data["rim_m"].dropna().to_dict() == {"a": 8, "b": 9, "e": 7}
    for copy in (larger, part, grown):
        assert_in_step(copy)
    assert_same_data(network, pipes())
    assert_same_data(network.with_links(), network)


def test_a_changed_copy_keeps_parallel_edges_and_the_cell_length():
    assert pipes(keep_parallel=True).without_links("P3").edge_count == 2
    generated = sn.scale_free(30)
    copy = generated.with_links(name="x")
    assert (copy.fingerprint, copy.cell_length) == (generated.fingerprint, 1)
    assert copy.origin.source is None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda net: net.with_links(heigth_m=1), "Did you mean height_m"),
        (lambda net: net.with_links(height_m={"P7": 1}), "no link 'P7'. Its ids look like 'P1'"),
        (lambda net: net.with_links(height_m={("b", "a"): 1}), "leads from 'b' to 'a'"),
        (lambda net: net.with_links(height_m="wide"), "not a finite number"),
        (lambda net: net.with_links(length=-1), "negative"),
        (lambda net: net.with_links(length=[1]), "1 values for 5 links"),
        (lambda net: net.with_links(gated="no"), "Use True or False"),
        (lambda net: net.with_links(course={"P1": [(0, 0)]}), "link 1 is no line"),
        (lambda net: net.with_links(source="a"), "cannot be set"),
        (lambda net: net.with_links(in_service=True), "lacks its node 'd'"),
        (lambda net: net.with_node_data(rim=1), "Did you mean rim_m"),
        (lambda net: net.with_new_links(["a"], ["z"]), "no node 'z'"),
        (lambda net: net.with_new_links(["a"], ["c"], id="P1"), "'P1' already"),
        (lambda net: net.with_new_links(["a"], ["c"], nodes=["c"]), "'c' already"),
        (lambda net: net.without_links(("a", "b")), "two ids or two ends"),
        (lambda net: net.part(["a", "c"]), "only self-loops"),
        (lambda net: net.part([True]), "1 flags for 3 nodes"),
        (lambda net: pipes(link_data={"edge": 1}), "every link has"),
        (lambda net: pipes(link_data={"curve": [[1]] * 5}), "holds a list"),
    ],
)
def test_a_bad_change_is_refused(change, message):
    with pytest.raises(sn.InputError, match=message):
        change(pipes())


def test_an_assignment_that_would_be_lost_is_refused():
    network = pipes()
    with pytest.raises(sn.InputError, match="edges is a copy"):
        network.edges["length"] = 1
    with pytest.raises(sn.InputError, match="edges is a copy"):
        network.edges.loc[0, "length"] *= 2
    with pytest.raises(sn.InputError, match="links is a copy"):
        network.links.height_m = 1
    for table in (network.edges, network.links):
        table["length"] = network.edges["length"].sum()
        table.loc[network.edges.index, "mine"] = 1
        assert table["length"][0] == 5
    assert_same_data(network, pipes())


def test_it_is_still_refused_once_python_has_specialised_the_code():
    network = pipes()
    for _ in range(100):
        with pytest.raises(sn.InputError, match="edges is a copy"):
            network.edges["length"][:2] = 1


def test_an_assignment_into_the_nodes_counts_and_is_checked():
    network = sn.scale_free(20)
    before = network.fingerprint
    network.nodes["capacity"], network.nodes["mine"] = 3, "text"
    network.nodes.loc["1", "outlet"] = True
    checked = sn.scale_free(20).with_nodes(capacity=3, outlet={"1": True})
    assert before != network.fingerprint
    assert build_mesh(network, None).outlet.tolist() == checked.nodes["outlet"].tolist()
    network.nodes["capacity"] = -1
    with pytest.raises(sn.InputError, match="capacity of node '0' is negative"):
        sn.assess(network, realizations=2)


def test_reading_a_network_as_one_way_makes_every_edge_so():
    network = sn.read(sn.Network.from_edges(["a", "b"], ["b", "a"], 1, True), one_way=True)
    assert network.one_way.tolist() == [True]
    assert_in_step(network)


def test_flags_from_a_ranked_table_choose_nodes_by_id():
    ranked = pd.Series([True, True, False], index=list("cba"))
    assert pipes().part(ranked).ids.tolist() == ["b", "c"]
    assert pipes().part(ranked.head(2)).ids.tolist() == ["b", "c"]


def test_row_numbers_are_not_taken_for_ids_or_for_places():
    data = {"id": ["2", "0", "1"], "line": [2, 3, 4]}
    net = sn.Network.from_edges(list("abc"), list("bcd"), [3, 2, 1], link_data=data)
    rows = net.links.sort_values("length")
    with pytest.raises(sn.InputError, match="rows of links, or ids"):
        net.with_links(length=2 * rows["length"].head(1))
    with pytest.raises(sn.InputError, match="rows of links, or ids"):
        net.without_links(rows["length"] < 2)
    lengths = rows.set_index("id")["length"]
    assert net.with_links(length=10 * lengths.head(1)).length.tolist() == [3, 2, 10]
    assert net.without_links(lengths < 2).length.tolist() == [3, 2]
    with pytest.raises(sn.InputError, match=r"no column 'lanes'\. It has"):
        net.with_links(lanes=2)


def test_nodes_that_were_sorted_or_dropped_in_place_are_refused():
    turned, fewer, renamed = pipes(), pipes(), pipes()
    turned.nodes.sort_index(ascending=False, inplace=True)
    fewer.nodes.drop("a", inplace=True)
    for network in (turned, fewer):
        with pytest.raises(sn.InputError, match="sorted or dropped in place"):
            sn.basin_size(network)
    renamed.nodes.index = pd.Index(list("bcd"))
    assert sn.basin_size(renamed).to_dict() == {"b": 1, "c": 2, "d": 3}


@pytest.mark.parametrize(("study", "name"), [("flood", "sewer"), ("traffic", "streets")])
def test_the_physical_models_refuse_nodes_sorted_in_place_too(study, name):
    network = sn.read(f"{name}:nodes=25")
    network.nodes.sort_values("x", inplace=True)
    with pytest.raises(sn.InputError, match="sorted or dropped in place"):
        getattr(sn, study)(network)


def test_a_length_that_flood_would_not_use_is_warned_of():
    with pytest.warns(sn.ShocknetWarning, match="set length_m too"):
        sn.read("sewer:nodes=25").with_links(length=100)
