import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from formats import samples
from formats.samples import edges, geojson, notes, pairs, pairs_of

import shocknet as sn

DEGREE = 111.195


def test_epanet_status_and_directions(read):
    network = read(samples.EPANET, "a.inp", potential_column="elevation")
    expected = {"a-b": 100, "b>c d": 200, "e-t": 400, "r>a": None, "c d>e": None, "b-e": None}
    assert edges(network) == expected
    assert network.nodes.loc["b"].tolist() == [3, 4, 9]


def test_epanet_equals_wntr(networks):
    wntr = pytest.importorskip("wntr")
    path = networks / "water/Net3.inp"
    model, network = wntr.network.read_inpfile(str(path)), sn.read(path)
    links = [link for _, link in model.links() if link.initial_status.name != "Closed"]
    assert pairs_of(network) == pairs((k.start_node_name, k.end_node_name) for k in links)
    metres = sum(getattr(link, "length", 0) for link in links)
    assert np.nansum(network.length) * 0.3048 == pytest.approx(metres)
    assert all(tuple(network.nodes.loc[id]) == node.coordinates for id, node in model.nodes())


def test_every_kind_of_swmm_link_is_one_way(read):
    network = read(samples.SWMM, "a.inp")
    assert edges(network) == {"J1>J2": 400, "J2>D": None, "D>S": None, "S>Out": None}
    assert (network.origin.format, network.crs) == ("swmm", "EPSG:4326")


def test_lines_are_measured_along_their_course(read):
    content = geojson(({}, [[0, 0], [1, 0], [1, 1, 99]]), ({}, [[1, 1], [1, 2]]), ({}, None))
    network = read(content, "a.json")
    assert edges(network) == pytest.approx({"1>2": 2 * DEGREE, "2>3": DEGREE}, 1e-5)
    assert network.origin.changes["features_without_a_line"] == 1


def test_snapping_is_in_metres_on_the_globe(read):
    # At this latitude the gap is 5.6 m.
    content = geojson(({}, [[9, 60], [10, 60]]), ({}, [[10.0001, 60], [11, 60]]))
    assert [read(content, "a.json", snap=snap).node_count for snap in (None, 5, 6)] == [4, 4, 3]


def test_an_end_inside_another_line_is_reported(read):
    content = geojson(({}, [[0, 0], [1, 0], [2, 0]]), ({}, [[1, 1], [1, 0]]))
    assert "1 end points lie inside another line" in notes(read(content, "a.json"))


def test_reaches_take_their_places_from_their_lines(read):
    content = geojson(
        ({"HYRIV_ID": 1, "NEXT_DOWN": 2.0, "LENGTH_KM": 5}, [[0, 0], [1, 0.01]]),
        ({"HYRIV_ID": 2, "NEXT_DOWN": 0, "LENGTH_KM": 7}, [[1, 0], [2, 0]]),
    )
    network = read(content, "a.geojson")
    assert edges(network) == {"1>2": 5, "2>2 mouth": 7}
    assert network.nodes.to_numpy().tolist() == [[0, 0], [1, 0], [2, 0]]


def test_streets_and_power_lines_are_no_rivers(read):
    def directions(*properties):
        lines = [(each, [[x, 0], [x + 1, 0]]) for x, each in enumerate(properties)]
        return set(edges(read(geojson(*lines), "a.geojson")))

    assert directions({"oneway": "-1"}, {"oneway": None}) == {"2>1", "2-3"}
    assert directions({"oneway": "B"}, {"oneway": "F"}, {"oneway": "T"}) == {"1-2", "2>3", "4>3"}
    assert directions({"voltage": 380}) == {"1-2"}
    assert directions({"waterway": "canal", "oneway": "no"}, {"waterway": "river"}) == {
        "1>2",
        "2>3",
    }


def test_a_stated_length_is_shared_among_the_parts(read):
    shape = {"type": "MultiLineString", "coordinates": [[[0, 0], [1, 0]], [[1, 0], [4, 0]]]}
    feature = {"type": "Feature", "properties": {"length": 8}, "geometry": shape}
    assert read(json.dumps(feature), "a.geojson").length == pytest.approx([2, 6])


def test_points_beside_the_lines_are_the_nodes(read):
    document = json.loads(geojson(({"from": "a", "to": "b"}, [[0, 0], [1, 0]])))
    for x, node in enumerate("ab"):
        point = {"type": "Point", "coordinates": [x, 0]}
        document["features"].append({"properties": {"id": node, "capacity": 5}, "geometry": point})
    assert read(json.dumps(document), "a.json").nodes.loc["b"].tolist() == [1, 0, 5]


@pytest.fixture(scope="module")
def geopandas():
    return pytest.importorskip("geopandas")


@pytest.fixture
def rivers(geopandas):
    courses = ["LINESTRING (5e5 0, 500003 4)", "LINESTRING Z (500003 4 9, 500003 6 8)"]
    ends = {"from_node": [12.0, 13.0], "to_node": ["13", "Zürich"]}
    return geopandas.GeoDataFrame(ends, geometry=geopandas.GeoSeries.from_wkt(courses), crs=32633)


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson", "a.zip", None])
def test_the_same_lines_in_every_container(rivers, tmp_path, name):
    if name == "a.zip":
        rivers.to_file(tmp_path / "a.shp")
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            for suffix in ("shp", "shx", "dbf", "prj", "cpg"):
                archive.write(tmp_path / f"a.{suffix}", f"rivers/a.{suffix}")
    elif name:
        rivers.to_file(tmp_path / name)
    network = sn.read(tmp_path / name if name else rivers)
    assert edges(network) == {"12>13": 5, "13>Zürich": 2}
    assert network.crs == "EPSG:32633"


def test_layers_are_never_guessed(rivers, tmp_path):
    path = tmp_path / "a.gpkg"
    rivers.to_file(path, layer="main")
    rivers[:1].to_file(path, layer="side")
    with pytest.raises(sn.InputError, match=r"'main', 'side'.*--layer"):
        sn.read(path)
    assert sn.read(path, layer="side").edge_count == 1


def test_a_file_of_points_as_the_node_table(geopandas, rivers, tmp_path):
    points = geopandas.GeoDataFrame(
        {"id": [12, 13], "capacity": [1, 2]}, geometry=geopandas.points_from_xy([8, 9], [4, 5])
    ).set_crs(4326)
    points.to_file(tmp_path / "points.gpkg")
    for nodes in (points, tmp_path / "points.gpkg"):
        network = sn.read(rivers, nodes)
        assert network.nodes.loc["13"].tolist() == [9, 5, 2]
        assert (network.crs, network.length.tolist()) == ("EPSG:4326", [5, 2])


def test_a_table_of_well_known_text(geopandas, read):
    content = 'WKT,name\n"LINESTRING (0 0, 3 4)",a\n"LINESTRING (3 4.5, 3 6)",b\n'
    assert edges(read(content, snap=0.5)) == {"1>2": 5, "2>3": 1.5}


@pytest.mark.parametrize("name", ["diversions.geojson", "south_sudan_rivers.geojson"])
def test_geojson_equals_gdal(geopandas, networks, name):
    path = networks / "rivers" / name
    assert sn.read(path).fingerprint == sn.read(geopandas.read_file(path)).fingerprint


def test_measured_lengths_match_the_surveyed_ones(geopandas, networks):
    path = networks / "rivers/new_hope.gpkg"
    on_globe = sn.read(geopandas.read_file(path).to_crs(4326), length_column="none")
    # The file's lengths are those on its equal-area map, which is not true to scale.
    lines = geopandas.read_file(path).to_crs(4326)
    geodesic = pytest.importorskip("pyproj").Geod(ellps="WGS84")
    lines["length"] = [geodesic.geometry_length(line) / 1e3 for line in lines.geometry]
    assert on_globe.length == pytest.approx(sn.read(lines).length, rel=0.005)
    on_map = sn.read(path, length_column="none").length / 1e3
    assert on_map == pytest.approx(sn.read(path).length, rel=0.005, abs=0.001)


def test_gdal_is_given_only_its_own_formats(geopandas, read):
    with pytest.raises(sn.InputError, match="not a GeoPackage or shapefile"):
        read("<OGRVRTDataSource></OGRVRTDataSource>", "a.gpkg")


def test_a_folder_with_one_shapefile(rivers, tmp_path):
    rivers.to_file(tmp_path / "a.shp")
    assert edges(sn.read(tmp_path)) == {"12>13": 5, "13>Zürich": 2}


def test_long_ids_beside_blanks_stay_exact(rivers, tmp_path):
    reaches = rivers[["geometry"]].assign(
        reach_id=[2**53, 2**53 + 1], next_down=pd.array([2**53 + 1, None], dtype="Int64")
    )
    reaches.to_file(tmp_path / "a.gpkg")
    expected = [str(2**53), str(2**53 + 1), f"{2**53 + 1} mouth"]
    assert list(sn.read(tmp_path / "a.gpkg").ids) == list(sn.read(reaches).ids) == expected


def test_epanet_ids_from_a_gis(read):
    content = "[JUNCTIONS]\n{A-1} 1\n{B-2} 2\n[PIPES]\n{P} {A-1} {B-2} 10 1 1\n"
    assert edges(read(content, "a.inp")) == {"{A-1}-{B-2}": 10}
