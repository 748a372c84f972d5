import networkx as nx

import shocknet as sn
from shocknet.report.names import node_label, node_names
from shocknet.report.wording import node_text


def named(*links, **more):
    source, target, names = zip(*links, strict=True)
    return sn.Network.from_edges(source, target, link_data={"name": names}, **more)


def test_a_junction_is_named_by_its_streets():
    oak = [(a, b, "Oak Avenue") for a, b in ("ab", "bc", "cd")]
    path = [(a, b, "") for a, b in ("ef", "fg", "gh", "hi")]
    net = named(*oak, ("b", "e", "Mill Road"), *path).with_nodes(name={"d": "Town Hall"})
    assert node_names(net).to_dict() == {
        "a": "Oak Avenue (a)",
        "b": "Oak Avenue & Mill Road",
        "c": "Oak Avenue (c)",
        "d": "Town Hall",
        "e": "Mill Road",
        **{node: f"{node} near Mill Road" for node in "fgh"},
        "i": "",
    }
    assert [node_label(net, net.position(node)) for node in "bdi"] == [
        "Oak Avenue & Mill Road",
        "Town Hall",
        "i",
    ]
    assert node_text("a", node_names(net)["a"]) == "Oak Avenue (a)"


def test_the_names_of_single_lines_name_no_node():
    few = named(("a", "b", "Line 1"), ("b", "c", "Line 2"), ("c", "d", "17"), ("d", "e", "17"))
    words = [first + second for first in "abcdefg" for second in "abcdefg"]
    many = named(*((a, b, words[a]) for a, b in nx.path_graph(40).edges))
    for net in few, many, sn.scale_free(20):
        assert set(node_names(net)) == {""}


def test_real_streets_and_rivers_name_their_nodes_and_power_lines_do_not(networks):
    streets, river, grid = (
        node_names(sn.read(networks / path))
        for path in ("gmns/cambridge", "rivers/new_hope.gpkg", "pypsa/scigrid-de")
    )
    assert streets.str.contains("Broadway & Ames Street").any()
    assert (streets != "").mean() > 0.9
    assert "New Hope Creek & Morgan Creek" in set(river)
    assert grid["1"] == "Hannover/West"
    assert not grid.str.contains("Leitung 2024").any()
