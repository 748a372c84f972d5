"""What report.html says, without a browser."""

import json
import re
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from lxml import html

import shocknet as sn
from shocknet.cli.main import run
from shocknet.report import thinning


def read_page(folder):
    page = html.fromstring((folder / "report.html").read_text(encoding="utf-8"))
    return page, json.loads(page.get_element_by_id("data").text)


def words(page, part):
    return " ".join(page.get_element_by_id(part).text_content().split())


@pytest.fixture
def page_of(tmp_path):
    def page_of(result):
        result.save(tmp_path, overwrite=True)
        return read_page(tmp_path)

    return page_of


def test_it_opens_with_the_top_nodes_their_interval_and_the_limits(assessed, saved):
    answer, top = words(read_page(saved)[0], "answer"), assessed.nodes.iloc[0]
    assert answer.startswith(f"The nodes most at risk are {top['name']}, ")
    assert f"{top.vulnerability_low:.1%} to {top.vulnerability_high:.1%}" in answer
    assert f"{(assessed.nodes.vulnerability > 0.05).sum()} nodesabove 5%" in answer
    assert "not power flow or hydraulics" in answer


@pytest.mark.parametrize("realizations", [1, 3])
def test_too_few_realizations_name_no_node_at_risk(town, quick_assess, page_of, realizations):
    page, _ = page_of(quick_assess(town, realizations=realizations))
    assert re.match(r"\d realizations? (is|are) too few to tell the nodes", words(page, "answer"))
    assert "most at risk" not in words(page, "answer")
    assert "cannot say" in words(page, "grouping")


def test_a_clear_leader_is_named_though_the_rest_is_noise(town, quick_assess, page_of):
    network = town.with_nodes(capacity={"0": 0})
    result = quick_assess(network, sn.Model(dissipation=0.02, window=100, overload_factor=6), 20)
    assert result.run["correlations"]["split_half"] < 0.5
    answer = words(page_of(result)[0], "answer")
    assert answer.startswith("The node most at risk is Zürich Süd. It is overloaded in 100%")
    assert "The order of the other nodes is largely chance" in answer


@pytest.mark.parametrize(
    ("capacity", "opening"), [(1e9, "No node was overloaded"), (0, "Every node was overloaded")]
)
def test_no_overload_and_nothing_but_overload(town, quick_assess, page_of, capacity, opening):
    page, data = page_of(quick_assess(town.with_nodes(capacity=capacity)))
    assert words(page, "answer").startswith(opening)
    assert "exceeds its capacity" in words(page, "answer")
    assert ("load_over_capacity" in data["scales"]) == bool(capacity)


def test_feeders_follow_the_weights_of_the_sources(quick_assess, page_of):
    network = sn.Network.from_edges(list("abmc"), list("mmzz"), one_way=True)
    network = network.with_nodes(source_weight={"a": 1, "b": 2, "c": 1})
    model = sn.Model(dissipation=0.001, burn_in=300, window=3000)
    _, data = page_of(quick_assess(network, model))
    reason = data["reasons"][str(network.position("z"))]
    sources, neighbours = (
        {feeder["label"]: feeder["share"] for feeder in reason[kind]}
        for kind in ("sources", "neighbours")
    )
    assert next(iter(sources)) == "b"
    assert sum(sources.values()) == pytest.approx(1)
    assert sources["a"] == pytest.approx(sources["c"], rel=0.01)
    assert set(neighbours) == {"m", "c"}
    # The first is traced by the estimate, and the second measured by the simulation.
    assert sources["c"] == pytest.approx(neighbours["c"], abs=0.03)


def test_peaks_are_explained_by_neighbours_alone(town, quick_assess, page_of):
    page, data = page_of(quick_assess(town, sn.Model(dissipation=0.02, measure="peak")))
    assert "Only neighbours are named" in words(page, "why")
    assert all(reason["sources"] is None for reason in data["reasons"].values())


def test_the_papers_grid_is_small_and_repeatable(ucte, quick_assess, tmp_path):
    result = quick_assess(ucte, None, 300, method="estimate")
    result.save(tmp_path)
    page, _ = read_page(tmp_path)
    assert (tmp_path / "report.html").stat().st_size < 6e6
    assert page.get_element_by_id("command").text == result._command()
    assert "Simulate before you act" in words(page, "answer")
    assert all(link.startswith("data:") for link in page.xpath("//@src | //@href"))


@pytest.mark.parametrize("placed", [True, False])
def test_a_thinned_page_says_so_and_keeps_the_top(assessed, page_of, monkeypatch, placed):
    for name, value in {"MOST_NODES": 100, "FIRST_NODES": 20, "MOST_EDGES": 30}.items():
        monkeypatch.setattr(thinning, name, value)
    monkeypatch.setattr("shocknet.studies.assess.reasons.MOST_EXPLAINED", 2)
    network = assessed.network
    network = network if placed else replace(network, nodes=network.nodes[["name"]])
    page, data = page_of(replace(assessed, network=network))
    assert f"Only {80 if placed else 40} of the 120 nodes" in words(page, "where")
    assert "30 busiest edges" in words(page, "where")
    assert set(assessed.nodes.index[:5]) <= set(data["map"]["ids"])
    for reason in data["reasons"].values():
        for feeder in reason["sources"]:
            assert data["map"]["names"][feeder["place"]] == feeder["label"]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    "model",
    [
        {"dissipation": 0, "burn_in": 0, "window": 1},
        {"dissipation": 0.9, "amplitude": 1e12},
        {"dissipation": 0.05, "amplitude": 1e-9, "outlets": "open", "overload_factor": 0.5},
    ],
)
@pytest.mark.parametrize(
    "graph",
    [
        nx.path_graph(2),
        nx.DiGraph([(0, 1)]),
        nx.disjoint_union(nx.star_graph(5), nx.empty_graph(9)),
    ],
    ids=str,
)
def test_odd_runs_show_no_nan(quick_assess, page_of, graph, model):
    page, _ = page_of(quick_assess(sn.Network.from_networkx(graph), sn.Model(**model)))
    assert not re.search(r"\b(nan|inf|None)\b", page.find(".//main").text_content())


def test_the_command_draws_the_same_page_again(assessed, tmp_path, capsys):
    assessed.save(tmp_path)
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    (tmp_path / "report.html").unlink()
    assert run(["report", str(tmp_path)]) == 0
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert "report.html" in capsys.readouterr().out


def test_the_command_refuses_a_folder_without_a_result(tmp_path, capsys):
    assert run(["report", str(tmp_path)]) == 2
    assert "has no run.json" in capsys.readouterr().err


def test_notebook_summaries_keep_names_as_text(town, quick_assess):
    network = replace(town.with_nodes(name=np.full(120, "<b>x</b>")), name="<i>net</i>")
    result = quick_assess(network)
    for shown in (network, result):
        summary = html.fromstring(shown._repr_html_())
        assert "<i>net</i>" in summary.text_content()
        assert not summary.xpath("//b | //i")
    assert "120, 0 of them lone" in network._repr_html_()
    first_row = [cell.text for cell in summary.xpath("//tbody/tr[1]/td")]
    assert first_row[:3] == [result.nodes.index[0], "<b>x</b>", "1"]
