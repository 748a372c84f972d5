"""TNTP and GMNS as networks: directions, zones, and the files beside them."""

import json

import pytest

import shocknet as sn
from shocknet.formats.roads.road_data import has_road_data

ZONES = """<NUMBER OF ZONES> 1
<NUMBER OF NODES> 4
<FIRST THRU NODE> 2
<END OF METADATA>
1 2 9999 0.1 0 0 4 0 0 3 ;
4 1 9999 0.1 0 0 4 0 0 3 ;
2 3 900 1 1 0.15 4 0 0 1 ;
3 4 900 1 1 0.15 4 0 0 1 ;
"""
TOWN = "<NUMBER OF NODES> 3\n<END OF METADATA>\n1 2 100 4 ;\n2 3 100 5 ;\n"
NODES = "node_id,x_coord,y_coord\n1,0,0\n2,400,0\n3,400,400\n4,0,400\n"


def arcs(network):
    return {f"{a}{'>' if one else '-'}{b}" for a, b, _, one in network.edges.to_numpy()}


def advice(network):
    """The flag that the last note ends with, as an argument of `read`."""
    flag, value = network.origin.notes[-1].removesuffix(".").split()[-2:]
    return {flag.removeprefix("--").replace("-", "_"): value}


@pytest.fixture
def gmns(write, tmp_path):
    def gmns(links, **options):
        write(NODES, "node.csv")
        write(links, "link.csv")
        return sn.read(tmp_path, **options)

    return gmns


def test_zones_are_kept_with_a_note_whose_flag_leaves_them_out(read):
    network = read(ZONES, "a_net.tntp")
    assert network.node_data["centroid"].tolist() == [True, False, False, False]
    assert network.links["connector"].tolist() == [True, True, False, False]
    assert set(network.links["name"]) == {""}
    assert "Node 1 is a zone" in network.origin.notes[-1]
    roads = read(ZONES, "a_net.tntp", **advice(network))
    assert (arcs(roads), roads.ids.tolist()) == ({"2>3", "3>4"}, ["2", "3", "4"])


def test_zones_that_routes_may_pass_need_no_note(read):
    network = read(ZONES.replace("NODE> 2", "NODE> 1"), "a_net.tntp")
    assert not network.origin.notes
    assert not network.node_data["centroid"].any()
    assert network.links["connector"].tolist() == [True, True, False, False]


@pytest.mark.parametrize(
    ("links", "nodes"),
    [
        ("Town_network_2020.tntp", "Town_nodes_2020.tntp"),
        ("town-net.tntp", "TOWN-node.tntp"),
        ("TownNet.tntp", "TownNode.tntp"),
        ("Town_net_v2.txt", "Town_node.txt"),
    ],
)
def test_the_node_file_is_found_under_the_networks_name(read, write, links, nodes):
    write("node x y ;\n1 500 100 ;\n2 504 100 ;\n3 509 100 ;\n", nodes)
    write("node x y ;\n1 0 1 ;\n", "Other_nodes_2020.tntp")
    assert read(TOWN, links).nodes["x"].tolist() == [500, 504, 509]


def test_coordinates_in_geojson_change_neither_the_nodes_nor_their_order(read, write):
    plain = read(TOWN, "Town_net.tntp")
    points = [
        {"properties": {"id": n}, "geometry": {"type": "Point", "coordinates": [-117 - n / 10, 33]}}
        for n in (3, 9, 1, 2)
    ]
    write(json.dumps({"type": "FeatureCollection", "features": points}), "town_nodes.geojson")
    placed = read(TOWN, "Town_net.tntp")
    assert placed.fingerprint == plain.fingerprint
    assert (placed.crs, placed.nodes["x"].tolist()) == ("EPSG:4326", [-117.1, -117.2, -117.3])
    write("{", "town_nodes.geojson")
    assert "No coordinates were taken" in read(TOWN, "Town_net.tntp").origin.notes[0]


@pytest.mark.parametrize(
    ("content", "what"),
    [
        ("<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n2 : 5;\n", "trips, not roads"),
        ("From To Volume Cost\n1 2 4494.6 6.0\n", "flows, not roads"),
    ],
)
def test_the_other_files_of_tntp_are_not_read_as_roads(read, content, what):
    with pytest.raises(sn.InputError, match=what):
        read(content, "a.tntp")


def test_without_directed_dir_flag_is_the_direction_of_travel(gmns):
    links = "link_id,from_node_id,to_node_id,dir_flag\n1,1,2,1\n2,2,3,0\n3,3,4,-1\n4,4,1,\n"
    network = gmns(links)
    assert arcs(network) == {"1>2", "2-3", "4>3", "4>1"}
    told = next(note for note in network.origin.notes if "dir_flag" in note)
    assert told.endswith("--one-way-column none.")
    assert arcs(gmns(links, one_way_column="none")) == {"1>2", "2>3", "3>4", "4>1"}


@pytest.mark.filterwarnings("error")
def test_dir_flag_of_twin_links_only_says_how_their_shape_is_drawn(gmns, write):
    write('geometry_id,geometry\ng,"LINESTRING (0 0, 200 50, 400 0)"\n', "geometry.csv")
    network = gmns("link_id,from_node_id,to_node_id,dir_flag,geometry_id\n1,1,2,1,g\n2,2,1,-1,g\n")
    assert network.links[["source", "target"]].to_numpy().tolist() == [["1", "2"], ["2", "1"]]
    assert [course[1].tolist() for course in network.links["course"]] == [[200, 50]] * 2


@pytest.mark.parametrize("beside", ["1,2,false,walk", "2,1,true,bike", '2,1,false,"WALK, BIKE"'])
def test_a_link_closed_to_cars_does_not_make_its_road_two_way(gmns, beside):
    links = (
        "from_node_id,to_node_id,directed,allowed_uses,length\n"
        f'1,2,true,auto,1\n2,3,true,"bike,sov",1\n{beside},1\n3,4,false,walk,1\n'
    )
    network = gmns(links)
    assert arcs(network) == {"1>2", "2>3", "3-4"}
    assert arcs(gmns(links, **advice(network))) == {"1>2", "2>3"}
    assert arcs(gmns(links, in_service_column="none")) == {"1-2", "2>3", "3-4"}


@pytest.mark.parametrize(
    ("columns", "is_road"),
    [("lanes", True), ("speed_kmh", True), ("highway", True), ("capacity", False), ("type", False)],
)
def test_which_tables_have_road_data(read, columns, is_road):
    assert has_road_data(read(f"from,to,{columns}\na,b,2\n")) is is_road


def test_a_users_own_folder_called_streets_is_not_the_generator(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert sn.read("streets").node_count == 400
    write("from,to\na,b\n", "streets/edges.csv")
    assert sn.read("streets").node_count == 2
