"""Directions, the mesh, the end of the run, and what the user is told."""

import networkx as nx
import numpy as np
import pytest
from examples import tangle

import shocknet as sn
from shocknet.studies.surge import mesh

LINE = sn.Network.from_edges(list("abc"), list("bcd"), [10, 20, 30])


def downstream_ends(result):
    return result.edges["downstream"].tolist()


def test_edges_point_away_from_the_sources():
    assert downstream_ends(sn.surge(LINE, "c")) == list("abd")
    assert downstream_ends(sn.surge(LINE, ["a", "d"])) == list("bcc")


def test_a_potential_decides_and_a_level_edge_points_away():
    result = sn.surge(LINE.with_nodes(potential=[0, 5, 5, 9]), "c")
    assert downstream_ends(result) == ["a", "b", None]
    uphill = result.nodes.loc["d"]
    assert uphill.peak == 0
    assert uphill[["arrival_time", "peak_time", "distance"]].isna().all()


def test_distances_equal_those_of_networkx():
    network = tangle(3)
    expected = nx.multi_source_dijkstra_path_length(network.to_networkx(), ["3"], weight="length")
    assert (
        sn.surge(network, "3", directions="distance").nodes["distance"].dropna().to_dict()
        == expected
    )


def test_an_edge_of_no_length_leads_on_whatever_its_ids():
    result = sn.surge(sn.Network.from_edges(list("zyx"), list("yxw"), [50, 0, 50]), "z")
    assert result.nodes["arrival_time"].notna().all()


@pytest.mark.parametrize(
    ("directions", "note"),
    [("distance", "equally far from the sources (1)"), ("harmonic", "meets itself within 1 edge")],
)
def test_the_order_of_rows_does_not_matter(directions, note):
    ring = [(node, (node + 1) % 7) for node in range(7)]
    first, second = (
        sn.surge(sn.Network.from_edges(*zip(*edges, strict=True)), 0, directions=directions)
        for edges in (ring, [edge[::-1] for edge in ring[::-1]])
    )
    np.testing.assert_allclose(first.nodes.sort_index(), second.nodes.sort_index())
    assert any(note in found for found in first.notes)
    assert any("each counts as 1" in note for note in first.notes)


def test_a_networkx_node_may_be_a_tuple():
    grid = sn.Network.from_networkx(nx.grid_2d_graph(2, 2))
    assert sn.surge(grid, (0, 1)).run["at"] == ["(0, 1)"]


@pytest.mark.parametrize("seed", [0, 1, 3, 4])
def test_running_longer_changes_no_result(seed):
    run = {"network": tangle(seed), "at": "3", "capacity": 0.05, "cell_length": 0.5}
    result = sn.surge(**run)
    assert result.run["diagnostics"]["stopped"] == "passed"
    longer = sn.surge(**run, until=5 * result.run["diagnostics"]["end_time"])
    assert longer.run["diagnostics"]["stopped"] == "until"
    reached = longer.nodes.dropna(subset="arrival_time")
    assert reached.equals(result.nodes.dropna(subset="arrival_time"))


def test_a_run_cut_short_says_so():
    with pytest.warns(sn.ShocknetWarning, match="before the surge had passed"):
        result = sn.surge(LINE, "a", duration=100, until=20)
    assert result.nodes["arrival_time"].notna().tolist() == [True, True, False, False]


def test_a_loop_without_an_exit_does_not_run_for_ever():
    trap = sn.Network.from_edges(list("sabc"), list("abca"), 10, one_way=True)
    with pytest.warns(sn.ShocknetWarning, match="Still above capacity"):
        result = sn.surge(trap, "s", duration=15, capacity=0.2)
    assert result.run["diagnostics"]["stopped"] == "passed"
    assert result.run["diagnostics"]["mass_budget"]["stored"] == pytest.approx(15)
    assert any("caught in a loop" in note for note in result.notes)


def test_a_closed_outlet_stores_the_surge():
    result = sn.surge(LINE, "a", duration=30, outlets="closed", cell_length=0.5)
    assert result.nodes.loc["d", "peak"] * 0.5 == pytest.approx(30, rel=0.02)
    assert any("closed outlet" in note for note in result.notes)


def test_a_source_in_the_way_of_a_surge():
    river = sn.Network.from_edges(list("ab"), list("bc"), 10, one_way=True)
    with pytest.warns(sn.ShocknetWarning, match=r"ran into a source while that was held \('b'\)"):
        sn.surge(river, ["a", "b"], duration=30)
    # Once it has ended, it is a node like any other.
    result = sn.surge(river, ["a", "b"], amplitude=[1, 0.5], start=[500, 0], duration=30)
    assert result.nodes.loc["c", "peak"] == pytest.approx(1)
    assert result.run["warnings"] == []


def test_one_node_sends_two_pulses():
    result = sn.surge(LINE, ["a", "a"], amplitude=[2, 1], start=[50, 0], duration=10, capacity=0.5)
    assert result.nodes.loc["a", ["peak", "peak_time", "time_above_capacity"]].tolist() == [
        2,
        50,
        20,
    ]


def test_a_nodes_own_capacity_comes_first():
    network = LINE.with_nodes(capacity={"b": 2, "c": np.inf})
    above = sn.surge(network, "a", duration=100).nodes["time_above_capacity"]
    np.testing.assert_array_equal(above, [np.nan, 0, 0, np.nan])
    above = sn.surge(network, "a", duration=100, capacity=0.5).nodes["time_above_capacity"]
    assert (above > 0).tolist() == [True, False, False, True]


def test_a_mesh_that_cannot_be_afforded_is_coarser_and_says_so(monkeypatch):
    chain = sn.Network.from_edges(range(21), range(1, 22), [0.1] * 10 + [1] * 11)
    fine = sn.surge(chain, 0)
    monkeypatch.setattr(mesh, "AFFORDABLE", 1e7)
    with pytest.warns(sn.ShocknetWarning, match="changes distances"):
        coarse = sn.surge(chain, 0)
    assert coarse.run["cell_length"] > fine.run["cell_length"]
    assert fine.run["diagnostics"]["distance_error"] <= 0.01


def test_a_surge_that_circles_stays_within_the_budget(monkeypatch, networks):
    streets = sn.read(networks / "tntp/friedrichshain-center_net.tntp")
    monkeypatch.setattr(mesh, "AFFORDABLE", 8e9)
    with pytest.warns(sn.ShocknetWarning, match="changes distances"):
        run = sn.surge(streets, "100").run
    found = run["diagnostics"]
    assert found["stopped"] == "passed"
    steps = 4 * found["end_time"] / found["time_resolution"]
    assert steps * run["network"]["cells"] < 2 * 8e9


def test_an_edge_gives_back_what_clipping_added_before_it():
    chain = sn.Network.from_edges(range(5), range(1, 6), [50, 1, 0, 5.4, 50.4])
    with pytest.warns(sn.ShocknetWarning, match="changes distances"):
        result = sn.surge(chain, 0, duration=100, cell_length=1)
    # The node at the end of an edge counts as one of its cells.
    assert (result.edges["cells"] + 1).tolist() == [50, 4, 4, 4, 45]


def test_a_pulse_shorter_than_a_step_keeps_its_mass():
    with pytest.warns(sn.ShocknetWarning, match="cells long"):
        result = sn.surge(LINE, "a", duration=0.01, cell_length=1)
    assert result.run["diagnostics"]["mass_budget"]["injected"] == pytest.approx(0.01)


def test_a_real_river(networks):
    pytest.importorskip("pyogrio")
    river = sn.read(networks / "rivers/new_hope.gpkg")
    result = sn.surge(river, "250109404", amplitude=80, duration=200, flux=True, wave_speed=4)
    # Whatever the braids on its way, all of a long flood comes out at the one mouth.
    assert result.nodes.loc["250032778", "peak"] == pytest.approx(80, rel=1e-3)
    assert result.run["diagnostics"]["mass_budget"]["imbalance"] < 1e-10
    assert result.run["diagnostics"]["distance_error"] <= 0.01


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"at": None}, "Say where the surge starts"),
        ({"at": "x"}, "has no node 'x'"),
        ({"watch": ["b", "y"]}, "has no node 'y'"),
        ({"amplitude": 0}, "amplitude is 0"),
        ({"amplitude": [1, 2]}, "2 values for 1 source"),
        ({"duration": -1}, "duration is -1"),
        ({"start": np.nan}, "start is nan"),
        ({"start": 1e30}, "cannot be told from a start"),
        ({"at": ["a", "a"], "start": [0, 1]}, "before the one that ends"),
        ({"wave_speed": 0}, "wave_speed is 0"),
        ({"time_unit": "h"}, "only with a wave speed"),
        ({"time_unit": "weeks", "wave_speed": 1}, "time_unit is 'weeks'"),
        ({"threshold": 1}, "the highest source only 1"),
        ({"until": 0}, "Give a later time"),
        ({"flux": True, "outlets": "closed"}, "closed outlet"),
        ({"dissipation": 1}, "dissipation is 1"),
        ({"cell_length": 1e-9}, "more than a day"),
        ({"duration": 1e15}, "more than a day"),
        ({"waveform": "flood.csv", "duration": 2}, "its own heights"),
        ({"network": "lines.csv"}, "Expected a Network"),
        ({"network": LINE.with_nodes(potential=[0, 1, 2, 3])}, "can go nowhere"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(sn.InputError, match=message):
        sn.surge(**{"network": LINE, "at": "a"} | arguments)
