"""Tables and layers as utilities, agencies and their programs export them."""

import json

import pandas as pd
import pytest
from formats.samples import edges, geojson, notes

import shocknet as sn

PATH = "from,to\n1,2\n2,3\n"
BENDING = [[8, 50], [8.1, 50]], [[8.1, 50], [8.1, 50.1]]
APART = [[8, 50], [8.1, 50]], [[9, 50], [9.1, 50]]


@pytest.mark.parametrize(
    ("column", "live", "dead"),
    [
        ("status", "1", "0"),
        ("Status", "1.0", "0.0"),
        ("STATUS", "In Service", "Out of service"),
        ("active", "Y", "N"),
        ("Enabled", "", "False"),
    ],
)
def test_a_plain_status_leaves_out_what_is_out_of_service(read, column, live, dead):
    content = f"fbus,tbus,{column}\n1,2,{live}\n2,3,{dead}\n"
    network = read(content)
    assert set(edges(network)) == {"1-2"}
    assert network.origin.columns["in_service"] == column
    assert "--in-service-column none" in notes(network)
    assert read(content, in_service_column="none").edge_count == 2


@pytest.mark.parametrize("values", [("Closed", "Open"), ("0", "2"), ("0", "0"), ("N", "X")])
def test_any_other_status_drops_nothing_and_is_noted(read, values):
    network = read("from,to,status\n1,2,{}\n2,3,{}\n".format(*values))
    assert network.edge_count == 2
    assert "--in-service-column status" in notes(network)


def test_a_node_out_of_service_goes_with_its_edges(read):
    nodes = "id,in_service\n1,True\n2,\n3,False\n"
    network = read(PATH, nodes=nodes)
    assert list(network.ids) == ["1", "2"]
    assert network.origin.changes["nodes_out_of_service"] == 1
    assert read(PATH, nodes=nodes, in_service_column="none").node_count == 3


@pytest.mark.parametrize("name", ["Circuit Length (km)", "conduit_length", "Length of line [m]"])
def test_lengths_named_after_the_kind_of_edge(read, name):
    assert edges(read(f"from,to,{name}\na,b,3\n")) == {"a-b": 3}


def test_columns_that_may_have_been_meant_are_noted(read):
    network = read("from,to,OHL Length,Cable Length\n1,2,3,0\n", nodes="id,Capacity (MW)\n1,5\n")
    assert "--length-column 'OHL Length'" in notes(network)
    assert "--capacity-column 'Capacity (MW)'" in notes(network)
    assert "capacity" not in network.nodes


@pytest.mark.parametrize(
    ("header", "row", "crs"),
    [
        ("Longitude (°E),Latitude (°N)", "8,50", "EPSG:4326"),
        ("stop_lat,stop_lon", "50,8", "EPSG:4326"),
        ("lat_wgs84,lon_wgs84", "50,8", "EPSG:4326"),
        ("site_lat,site_lon,lat,lon", "1,1,50,8", "EPSG:4326"),
        ("X (m),Y (m)", "8,50", None),
        ("Northing [ft],Easting [ft]", "50,8", None),
        ("WKT", "POINT Z (8 50 3)", None),
    ],
)
def test_coordinates_under_other_names(read, header, row, crs):
    network = read(PATH, nodes=f"Substation,{header}\n1,{row}\n")
    assert (network.nodes.loc["1"].tolist(), network.crs) == ([8, 50], crs)


def test_a_node_at_zero_far_from_the_others_is_noted(read):
    assert "position of '3'" in notes(read(PATH, nodes="id,lat,lon\n1,50,3\n2,51,4\n3,0,0\n"))
    assert "position" not in notes(read(PATH, nodes="id,lat,lon\n1,1,1\n2,0,1\n3,0,0\n"))


@pytest.mark.parametrize(
    ("header", "edge"),
    [
        ("US_MH,DS_MH,diameter", "a>b"),
        ("InletNode,OutletNode,roughness", "a>b"),
        ("node_up,node_down,slope", "a>b"),
        ("FromNode,ToNode,COMID", "a>b"),
        ("user_from,user_to,calls", "a-b"),
        ("Substation 1,Substation 2,kV", "a-b"),
    ],
)
def test_only_what_drains_is_one_way(read, header, edge):
    assert set(edges(read(f"{header}\na,b,1\n"))) == {edge}


def test_edge_numbers_in_front_are_no_ends(read):
    content = "0 0 1 0.2\n1 0 6 0.5\n2 1 2 0.1\n3 2 3 0.1\n4 3 4 0.1\n5 5 6 0.6\n6 5 7 0.1\n"
    with pytest.raises(sn.InputError, match="--source-column"):
        read(content, "roads.txt")


def test_a_row_of_counts_is_no_edge(read):
    assert edges(read("4 2\n1 2 5\n3 4 7\n", "roads.txt")) == {"1-2": 5, "3-4": 7}


def test_a_folder_of_lines_and_buses_that_is_not_pypsas(write):
    write("id\n1\n2\n", "buses.csv")
    with pytest.raises(sn.InputError, match=r"not PyPSA's.*--nodes"):
        sn.read(write(PATH, "lines.csv").parent)


@pytest.mark.parametrize(
    ("columns", "values", "lines"),
    [
        (("FROMLEFT", "TOLEFT"), [(1, 99), (101, 199)], BENDING),
        (("BEGIN_POINT", "END_POINT"), [(0, 1.5), (0, 2.5)], APART),
    ],
)
def test_house_numbers_and_mileposts_are_no_nodes(read, columns, values, lines):
    properties = [dict(zip(columns, pair, strict=True)) for pair in values]
    content = geojson(*zip(properties, lines, strict=True))
    with pytest.raises(sn.InputError, match=r"do not agree.*--snap 0"):
        read(content, "a.geojson")
    assert read(content, "a.geojson", snap=0).edge_count == 2
    confirmed = read(content, "a.geojson", source_column=columns[0], target_column=columns[1])
    assert confirmed.ids[0] == str(values[0][0])


def test_lines_may_be_drawn_against_their_ids(read):
    content = geojson(
        ({"from": "a", "to": "b"}, BENDING[0]), ({"from": "c", "to": "b"}, BENDING[1])
    )
    assert set(edges(read(content, "a.geojson"))) == {"a>b", "c>b"}


def test_a_point_without_a_position_keeps_its_values(read, write):
    points = [
        {"properties": {"id": 1, "capacity": 5}, "geometry": None},
        {"properties": {"id": 2}, "geometry": {"type": "Point", "coordinates": [8, 50]}},
    ]
    collection = {"type": "FeatureCollection", "features": points}
    network = read(PATH, nodes=write(json.dumps(collection), "points.geojson"))
    assert network.nodes.loc["1", "capacity"] == 5
    assert network.nodes.loc["2", "x"] == 8

    lines = geojson(({"from": 1, "to": 2}, BENDING[0]), ({"from": 2, "to": 3}, None))
    collection["features"] += json.loads(lines)["features"]
    network = read(json.dumps(collection), "both.geojson")
    assert (network.edge_count, network.nodes.loc["1", "capacity"]) == (2, 5)


def test_only_a_gis_own_length_is_taken_for_degrees(read):
    for column, length in (("stream_length", 9), ("ST_Length", pytest.approx(7.147, abs=1e-3))):
        assert read(geojson(({column: 9}, BENDING[0])), "a.geojson").length[0] == length


def test_a_mark_between_the_ends_is_no_node(read):
    assert set(edges(read("a -> b\nb -- c\nc -> a\n", "roads.txt"))) == {"a>b", "b-c", "c>a"}


def test_a_column_of_two_way_edges(read):
    content = "from,to,Bidirectional\n1,2,no\n2,3,yes\n"
    assert set(edges(read(content))) == {"1>2", "2-3"}
    assert set(edges(read(content, one_way_column="none"))) == {"1-2", "2-3"}


def test_a_hub_called_null_is_noted(read):
    assert "'NULL' was taken as the id" in notes(read("from,to\n1,NULL\n2,NULL\n3,NULL\n"))


def test_a_sheet_of_transformers_that_is_not_read_is_noted(tmp_path):
    with pd.ExcelWriter(tmp_path / "grid.xlsx") as workbook:
        for sheet in ("lines", "transformers"):
            pd.DataFrame({"bus0": ["a"], "bus1": [sheet]}).to_excel(workbook, sheet_name=sheet)
    assert "Not read: the sheets 'transformers'" in notes(sn.read(tmp_path / "grid.xlsx"))
