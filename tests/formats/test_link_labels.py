import json

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import shocknet as sn

PLACES = "id,x,y\na,0,0\nb,10,0\nc,10,10\n"


@pytest.mark.parametrize(
    ("columns", "values", "expected"),
    [
        ("Pipe ID,OBJECTID", ("007,1", "7,2"), ["007", "7"]),
        ("road_id,id", ("A1,1", "A1,2"), ["1", "2"]),
        ("osmid,owner", ("5,1", "5,2"), ["5", "5"]),
        ("line,owner", ("L1,1", "L2,2"), ["L1", "L2"]),
        ("line,owner", ("red,1", "red,2"), ["", ""]),
    ],
)
def test_the_id_column_is_found(read, columns, values, expected):
    network = read(f"from,to,{columns}\na,b,{values[0]}\nb,c,{values[1]}\n")
    assert network.links["id"].tolist() == expected
    assert network.fingerprint == read("from,to\na,b\nb,c\n").fingerprint


def test_flags_choose_other_columns_or_none(read):
    text = "from,to,id,name,ref\na,b,1,Quay,A7\n"
    links = read(text, link_id_column="ref", link_name_column="none").links
    assert (links["id"][0], links["name"][0]) == ("A7", "")
    with pytest.raises(sn.InputError, match="--link-id-column"):
        read(text, link_id_column="nr")


def test_links_out_of_service_and_against_their_row_stay(read):
    links = read("id,from,to,length,oneway,in_service\n1,a,b,2,-1,yes\n2,b,z,3,no,no\n").links
    assert links[["source", "target", "length"]].to_numpy().tolist() == [
        ["b", "a", 2],
        ["b", "z", 3],
    ]
    assert links["in_service"].tolist() == links["edge"].notna().tolist() == [True, False]


@pytest.mark.parametrize(
    "shape",
    [
        "LINESTRING (0 0, 5 2, 10 0)",
        "SRID=25832;linestring z(10 0 1,5 2 1,0 0 1)",
        "MULTILINESTRING ((5 2, 0 0), (10 0, 5 2))",
        json.dumps({"type": "LineString", "coordinates": [[0, 0], [5, 2], [10, 0]]}),
        shapely.LineString([(0, 0), (5, 2), (10, 0)]),
        shapely.LineString([(0, 0), (5, 2), (10, 0)]).wkb,
    ],
)
def test_a_course_runs_in_its_links_direction(write, shape):
    table = pd.DataFrame({"from": "a", "to": "b", "oneway": [1, -1], "geometry": [shape] * 2})
    along, against = sn.read(table, write(PLACES)).links["course"]
    assert along.tolist() == against[::-1].tolist() == [[0, 0], [5, 2], [10, 0]]


@pytest.mark.parametrize(
    "shape",
    ["", "round", "LINESTRING EMPTY", "LINESTRING (0 0)", "LINESTRING (0 0, nan 1)", "{", b"\x01"],
)
def test_a_shape_that_is_no_line_does_not_refuse_the_file(shape):
    network = sn.read(pd.DataFrame({"from": ["a"], "to": ["b"], "geometry": [shape]}))
    assert network.links["course"][0] is None


def test_a_course_in_another_system_is_left_out_with_a_note(read):
    network = read('from,to,wkt\na,b,"LINESTRING (500 500, 501 501)"\n', nodes=PLACES)
    assert network.links["course"][0] is None
    assert any("far from their nodes" in note for note in network.origin.notes)


def test_a_river_keeps_the_lines_and_names_that_gdal_reads(networks):
    path = networks / "rivers/new_hope.gpkg"
    links, river = sn.read(path).links, geopandas.read_file(path)
    assert links["id"].tolist() == river["COMID"].astype(str).tolist()
    assert links["name"].tolist() == river["GNIS_NAME"].fillna("").str.strip().tolist()
    for course, line in zip(links["course"], river.geometry, strict=True):
        assert np.array_equal(course, shapely.get_coordinates(line))


def test_osmnx_streets_keep_what_networkx_reads(networks):
    path = networks / "graph/osmnx_trafficsim.graphml"
    links, graph = sn.read(path).links, nx.read_graphml(path)
    expected = [
        (start, end, data["osmid"], len(shapely.from_wkt(data["geometry"]).coords))
        for start, end, data in graph.edges(data=True)
        if "geometry" in data
    ]
    drawn = links.dropna(subset="course")
    found = zip(
        drawn["source"], drawn["target"], drawn["id"], map(len, drawn["course"]), strict=True
    )
    assert len(links) == graph.number_of_edges()
    assert sorted(found) == sorted(expected)
    assert not links["name"].str.startswith("[").any()


@pytest.mark.parametrize(
    ("path", "first"),
    [
        ("psse/RTS-GMLC.RAW", "101-102-1"),
        ("ucte/UCTE_2002_Summer.EPC", "1-2-1"),
        ("pypsa/scigrid-de", "lines 1"),
        ("pypsa/ac-dc-meshed", "0"),
    ],
)
def test_each_circuit_has_an_id_of_its_own(networks, path, first):
    ids = sn.read(networks / path).links["id"]
    assert ids.is_unique
    assert ids[0] == first


def test_pandapower_lines_have_their_index_name_and_course(write):
    def stored(**columns):
        return {"_object": pd.DataFrame(columns, index=[3, 4]).to_json(orient="split")}

    net = {
        "bus": stored(name=["A", "B"]),
        "line": stored(from_bus=3, to_bus=4, name=["North", None]),
        "line_geodata": stored(coords=[[[0, 0], [1, 2], [3, 0]], None]),
    }
    links = sn.read(write(json.dumps(net), "net.json"), format="pandapower").links
    assert links[["id", "name"]].to_numpy().tolist() == [["line 3", "North"], ["line 4", ""]]
    assert links["course"][0].tolist() == [[0, 0], [1, 2], [3, 0]]
