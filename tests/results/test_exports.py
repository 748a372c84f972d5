import json
from dataclasses import replace

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import shocknet as sn
from shocknet.cli.main import run
from shocknet.results.exports import Exports


def exported(result, path):
    """The nodes and the edges, as GDAL reads them."""
    if path.suffix == ".gpkg":
        result.to_geopackage(path)
        return [geopandas.read_file(path, layer=layer) for layer in ("nodes", "edges")]
    result.to_geojson(path)
    both = geopandas.read_file(path)
    return [both[both["kind"] == kind] for kind in ("node", "edge")]


@pytest.fixture(params=["gpkg", "geojson"])
def path(request, tmp_path):
    return tmp_path / f"out.{request.param}"


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:25832"])
def test_values_places_and_crs_come_back(assessed, path, crs):
    nodes, edges = exported(replace(assessed, network=replace(assessed.network, crs=crs)), path)
    assert nodes.crs == edges.crs == crs
    assert nodes["node"].tolist() == assessed.nodes.index.tolist()
    for name in ("name", "rank", "vulnerability", "vulnerability_low", "mean_load"):
        assert nodes[name].tolist() == assessed.nodes[name].tolist()
    assert nodes.geometry.x.tolist() == assessed.nodes["x"].tolist()
    assert edges["mean_flux"].tolist() == assessed.edges["mean_flux"].tolist()
    ends = assessed.nodes.loc[assessed.edges["target"], ["x", "y"]].to_numpy()
    assert np.array_equal([line.coords[-1] for line in edges.geometry], ends)


def test_a_river_lands_on_the_file_that_it_came_from(networks, quick_assess, path):
    source = networks / "rivers/new_hope.gpkg"
    nodes, _ = exported(quick_assess(sn.read(source), None, method="estimate"), path)
    river = geopandas.read_file(source).to_crs(4326)
    assert nodes.to_crs(4326).total_bounds == pytest.approx(river.total_bounds, abs=0.01)


def test_unknown_places_and_values_are_null(town, quick_assess, path):
    network = town.with_nodes(x=[np.nan, *town.nodes["x"][1:]], capacity={"1": np.inf})
    with pytest.warns(sn.ShocknetWarning, match=r"without coordinates \(1\)"):
        nodes, edges = exported(quick_assess(network), path)
    assert nodes["node"][nodes.geometry.isna()].tolist() == ["0"]
    assert edges.geometry.isna().sum() == town.degree[0]
    assert edges["length"].isna().all()
    if path.suffix == ".geojson":
        json.loads(path.read_text(), parse_constant=pytest.fail)


def test_an_unknown_crs_is_pointed_out(assessed, path):
    with pytest.warns(sn.ShocknetWarning, match="no coordinate system"):
        exported(replace(assessed, network=replace(assessed.network, crs=None)), path)


def test_no_coordinates_no_file(quick_assess, path):
    with pytest.raises(sn.InputError, match="has no coordinates"):
        exported(quick_assess(sn.Network.from_edges(["a"], ["b"])), path)
    assert not list(path.parent.iterdir())


def test_the_command_exports_and_replaces_only_when_told(saved, path, capsys):
    path.write_text("mine")
    command = ["report", str(saved), "--export", str(path)]
    assert run(command) == 2
    assert path.read_text() == "mine"
    assert run([*command, "--overwrite"]) == 0
    assert len(geopandas.read_file(path, layer=0)) >= 120
    assert run([*command[:-1], "out.shp"]) == 2
    assert ".gpkg or .geojson" in capsys.readouterr().err


def test_a_new_graph_has_the_results_and_can_be_written(assessed, tmp_path):
    nx.write_graphml(assessed.to_networkx(), tmp_path / "out.graphml")
    graph = nx.read_graphml(tmp_path / "out.graphml")
    assert dict(graph.nodes("vulnerability")) == assessed.nodes["vulnerability"].to_dict()
    assert graph.graph["crs"] == "EPSG:4326"
    for edge in assessed.edges.itertuples():
        found = graph.edges[edge.target, edge.source]
        assert (found["mean_flux"], found["net_flux"]) == (edge.mean_flux, abs(edge.net_flux))
        assert found["net_flux_to"] == (edge.target if edge.net_flux >= 0 else edge.source)


def test_results_go_onto_the_users_own_graph(quick_assess):
    graph = nx.MultiDiGraph([(1, 2), (2, 1), (2, 3), (2, 3), (3, 3)])
    graph.nodes[1]["colour"] = "red"
    result = quick_assess(sn.Network.from_networkx(graph))
    assert result.to_networkx(graph) is graph
    assert graph.nodes[1]["colour"] == "red"
    assert graph.nodes[3]["rank"] == result.nodes["rank"]["3"]
    assert graph.edges[1, 2, 0] == graph.edges[2, 1, 0] != {}
    assert graph.edges[2, 3, 1]["net_flux_to"] == 3
    assert graph.edges[3, 3, 0] == {}
    with pytest.raises(sn.InputError, match="lacks node"):
        result.to_networkx(nx.path_graph(2))


def test_kept_parallel_edges_keep_their_own_flux(quick_assess):
    network = sn.Network.from_edges(["a", "b", "b"], ["b", "a", "c"], [1, 9, 2], keep_parallel=True)
    result = quick_assess(network)
    found = {
        edge["length"]: edge["mean_flux"] for *_, edge in result.to_networkx().edges(data=True)
    }
    assert found == dict(zip(result.edges["length"], result.edges["mean_flux"], strict=True))


@pytest.fixture(scope="module")
def streets():
    """A street with a link each way, and a two-way lane."""
    return sn.Network.from_edges(
        ["a", "b", "b"],
        ["b", "a", "c"],
        [5, 4, 1],
        [True, True, False],
        nodes=pd.DataFrame({"x": [0, 1, 2], "y": 0}, index=list("abc")),
        crs="EPSG:4326",
        link_data={
            "id": ["out", "back", "=lane"],
            "name": ["Quay", "Quay", ""],
            "course": [[(0, 0), (0.5, 1), (1, 0)], [(1, 0), (0.5, -1), (0, 0)], None],
        },
    )


def test_results_can_be_joined_to_the_links(streets, quick_assess, tmp_path, path):
    result = quick_assess(streets)
    result.save(tmp_path / "out")
    edges, by_link = (sn.read(tmp_path / f"out/edges{end}.csv").links for end in ("", "_by_link"))
    assert edges["id"].tolist() == ["out|back", "=lane"]
    assert edges["name"].tolist() == ["Quay", ""]
    assert by_link["id"].tolist() == ["out", "back", "=lane"]
    assert "'=lane" in (tmp_path / "out/edges.csv").read_text()
    fluxes = pd.read_csv(tmp_path / "out/edges_by_link.csv")["mean_flux"]
    assert fluxes.tolist() == pytest.approx(result.edges["mean_flux"][[0, 0, 1]].tolist())

    _, lines = exported(sn.load(tmp_path / "out"), path)
    assert lines["link_id"].tolist() == ["out|back", "=lane"]
    assert [list(line.coords) for line in lines.geometry] == [
        [(0, 0), (0.5, -1), (1, 0)],
        [(1, 0), (2, 0)],
    ]


@pytest.mark.parametrize("positions", [{}, {"link": [2, 1, 0, 2]}])
def test_a_row_for_each_direction_is_exported(streets, path, positions):
    result = Exports()
    result.network, result.nodes = streets, streets.nodes
    rows = {"source": list("cbab"), "target": list("babc"), "delay": [1, 2, 3, 4], "kind": "road"}
    result.edges = pd.DataFrame(rows | positions)
    _, lines = exported(result, path)
    assert lines["link_id"].tolist() == ["=lane", "back", "out", "=lane"]
    assert [line.coords[1] for line in lines.geometry] == [(1, 0), (0.5, -1), (0.5, 1), (2, 0)]

    expected = {("c", "b"): 1, ("b", "a"): 2, ("a", "b"): 3, ("b", "c"): 4}
    for graph in (result.to_networkx(), result.to_networkx(nx.DiGraph(list(expected)))):
        assert nx.get_edge_attributes(graph, "delay") == expected
    assert result.to_networkx().edges["b", "a"]["link_id"] == "back"
    with pytest.raises(sn.InputError, match="2 rows between"):
        result.to_networkx(nx.Graph(list(expected)))
