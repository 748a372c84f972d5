"""Cases that trip similar tools."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from formats.samples import MATPOWER, edges, notes

import shocknet as sn

ODD_IDS = ["007", "7", "NA", "9007199254740992", "9007199254740993", "Zürich", "Bus #1"]
PATH = "source,target\na,b\nb,c\n"


def test_odd_ids_are_seven_nodes(read):
    rows = "".join(f"{a},{b}\n" for a, b in pairwise(ODD_IDS))
    network = read("source,target\n" + rows, nodes="id\n" + "\n".join(ODD_IDS))
    assert list(network.ids) == ODD_IDS


@pytest.mark.parametrize(
    ("content", "nodes", "ids"),
    [
        ("from,to\n12.0,13\n13.0,14\n", None, ["12", "13", "14"]),
        ("from,to\n12,13\n", "id,name\n12.0,a\n13.00,b\n", ["12", "13"]),
        ("from;to\n12,0;a\nb;12\n", None, ["12", "a", "b"]),
        ("from,to\n1,1.2E+01\n12,3\n", None, ["1", "12", "3"]),
        ("from,to\n1e+05,2\n3,100000\n", None, ["100000", "2", "3"]),
        ("from,to\n9007199254740993.0,1\n", None, ["9007199254740993", "1"]),
        ("from,to\n1.0,1.1\n1.10,1\n", None, ["1.0", "1.1", "1.10", "1"]),
        ("from,to\n1.0,a\n", None, ["1.0", "a"]),
    ],
)
def test_an_id_stored_as_a_float_matches_its_whole_number(read, content, nodes, ids):
    assert list(read(content, nodes=nodes).ids) == ids


def test_a_float_id_in_a_frame():
    frame = pd.DataFrame({"from": [12.0, 13.0], "to": [13, 14]})
    assert list(sn.read(frame).ids) == ["12", "13", "14"]


@pytest.mark.parametrize("ids", [("Bus 1", "bus\u00a01"), ("3", "３"), ("1001", "1,001")])
def test_ids_that_look_alike_stay_apart_with_a_note(read, ids):
    network = read("from;to\n{};a\n{};a\n".format(*ids))
    assert network.node_count == 3
    assert "look alike" in notes(network)


@pytest.mark.parametrize(
    ("word", "edge"),
    [
        *((word, "a-b") for word in ("False", "no", "0", "0.0", "f", "", "N", "reversible")),
        *((word, "a>b") for word in ("True", "YES", "1", "1.0", "t")),
        *((word, "b>a") for word in ("-1", "-1.0", "reverse")),
    ],
)
def test_the_spellings_of_one_way(read, word, edge):
    assert set(edges(read(f"from,to,oneway\na,b,{word}\n"))) == {edge}


def test_the_one_way_option_overrides_the_file(read):
    content = "from,to,oneway\na,b,no\nb,c,-1\n"
    assert set(edges(read(content, one_way=True))) == {"a>b", "c>b"}
    assert set(edges(read(content, one_way=False))) == {"a-b", "b-c"}


def test_extreme_zero_and_blank_lengths_are_kept(read):
    network = read("from,to,length\n1,2,0.01\n2,3,100000\n3,4,0\n4,5,\n")
    assert edges(network) == {"1-2": 0.01, "2-3": 100000, "3-4": 0, "4-5": None}


def test_each_river_gets_its_own_mouth(read):
    network = read("HYRIV_ID,NEXT_DOWN,LENGTH_KM\n1,3.0,5\n2,3.0,6\n3,0,7\n4,0,8\n5,99,9\n6,99,1\n")
    assert edges(network) == {
        **{"1>3": 5, "2>3": 6, "3>3 mouth": 7, "4>4 mouth": 8, "5>99": 9, "6>99": 1}
    }
    assert network.component_count == 3
    assert network.origin.changes["downstream_ids_not_in_file"] == 1


def test_a_reach_may_have_the_id_0(read):
    assert set(edges(read("LINKNO,DSLINKNO\n0,-1\n1,0\n"))) == {"0>0 mouth", "1>0"}


def test_a_cycle_in_a_river_is_kept_and_reported(read):
    network = read("id,next_down\n1,2\n2,3\n3,1\n4,1\n")
    assert set(edges(network)) == {"1>2", "2>3", "3>1", "4>1"}
    assert "cycle through the nodes '1', '2', '3'." in notes(network)


def test_islands_lone_nodes_and_ends_missing_from_the_table(read):
    network = read("from,to\na,b\nc,d\n", nodes="id,name\na,A\nb,B\nc,C\nlone,L\n")
    assert network.nodes["name"].to_dict() == {"a": "A", "b": "B", "c": "C", "lone": "L", "d": ""}
    assert network.component_count == 3
    assert network.origin.changes["nodes_missing_from_table"] == 1


def test_a_node_listed_twice(read):
    network = read(PATH, nodes="id,capacity\na,1\nb,2\na,1.0\n")
    assert network.origin.changes["repeated_nodes_dropped"] == 1
    with pytest.raises(sn.InputError, match=r"line 4: node 'a' is listed twice.*line 2"):
        read(PATH, nodes="id,capacity\na,1\nb,2\na,3\n")


def test_a_node_table_that_fits_no_edge(read):
    with pytest.raises(sn.InputError, match="--id-column"):
        read(PATH, nodes="id,code\n1,a\n2,b\n")
    assert read(PATH, nodes="id,code\n1,a\n2,b\n", id_column="code").node_count == 3


def test_latitude_before_longitude_and_missing_coordinates(read):
    geodesic = pytest.importorskip("pyproj").Geod(ellps="WGS84")
    network = read(PATH, nodes="id,Latitude,Longitude\na,60,179.5\nb,61,-179.5\nc,,\n")
    assert network.crs == "EPSG:4326"
    assert network.nodes.loc["a"].to_dict() == {"x": 179.5, "y": 60}
    assert network.length[0] == pytest.approx(geodesic.inv(179.5, 60, -179.5, 61)[2] / 1e3, 0.005)
    assert np.isnan(network.length[1])


def test_swapped_coordinates_are_refused(read):
    with pytest.raises(sn.InputError, match=r"line 2.*swapped"):
        read(PATH, nodes="id,lon,lat\na,37,-122\n")


def test_x_and_y_are_a_plane_unless_the_user_says_otherwise(read):
    nodes = "id,x,y\na,0,0\nb,3,4\nc,3,5\n"
    assert read(PATH, nodes=nodes).length.tolist() == [5, 1]
    assert read(PATH, nodes=nodes, crs="epsg:4326").length[1] == pytest.approx(111.195, 1e-5)


def test_model_columns_need_their_exact_name_or_a_flag(read):
    nodes = "id,voltage,elevation,max_capacity,Sources,outlet\na,380,5,9,2,yes\nb,380,4,9,0,\n"
    network = read(PATH, nodes=nodes)
    assert list(network.nodes) == ["source_weight", "outlet"]
    assert network.nodes["outlet"].tolist() == [True, False, False]
    network = read(PATH, nodes=nodes, potential_column="elevation", outlet_column="none")
    assert network.nodes["potential"]["b"] == 4
    assert "outlet" not in network.nodes


def test_a_node_table_adds_to_any_format(read):
    nodes = "bus,capacity,name,outlet\n2,50,,1\n3,,Mine,0\n"
    network = read(MATPOWER, "case.m", nodes=nodes, potential_column="VA")
    assert network.nodes.loc["2"].tolist() == ["It's 5% }", 50, -2.5, True]
    assert network.nodes["name"].tolist() == ["One", "It's 5% }", "Mine", "Seven"]


@pytest.mark.parametrize(
    "nodes",
    [
        pd.DataFrame({"capacity": [1, 2], "name": ["A", "B"]}, index=["a", "b"]),
        pd.DataFrame({"capacity": [1, 2], "id": ["a", "b"]}),
        pd.DataFrame({"capacity": [1, 2], "code": ["a", "b"]}).set_index("code"),
    ],
)
def test_a_frame_of_nodes(read, nodes):
    network = read(PATH, nodes=nodes)
    assert network.nodes["capacity"].dropna().to_dict() == {"a": 1, "b": 2}
    assert network.origin.source is None
