"""One-way dead ends, such as those where a map was cut, must not pass for vulnerable nodes."""

import json
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from examples import tangle

import shocknet as sn
from shocknet.cli.main import run
from shocknet.network.exits import NO_TRAP, dead_ends, traps
from shocknet.solvers.burgers.mesh import build_mesh

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
MODEL = sn.Model(dissipation=0.01, burn_in=300, window=100, overload_factor=2, cell_length=1)
CLOSED = replace(MODEL, outlets="closed")
STREETS = "source,target,one_way\na,b,0\nb,c,0\nc,d,0\nd,a,0\na,e,0\nb,cut,1\nd,cut,1\n"


@pytest.fixture
def streets(tmp_path):
    (tmp_path / "streets.csv").write_text(STREETS)
    return sn.read(tmp_path / "streets.csv")


@pytest.mark.parametrize("seed", range(6))
def test_dead_ends_and_traps_are_those_that_networkx_finds(seed):
    random = np.random.default_rng(seed)
    ends = random.integers(0, 60, (2, 75))
    network = sn.Network.from_edges(*ends, one_way=random.random(75) < 0.6)
    graph = nx.DiGraph(zip(network.source, network.target, strict=True))
    two_way = ~network.one_way
    graph.add_edges_from(zip(network.target[two_way], network.source[two_way], strict=True))
    closed = list(nx.attracting_components(graph))
    assert set(np.flatnonzero(dead_ends(network))) == {min(g) for g in closed if len(g) == 1}
    whole = {node: len(part) for part in nx.weakly_connected_components(graph) for node in part}
    expected = [sorted(g) for g in closed if 1 < len(g) <= whole[min(g)] / 2]
    trap = traps(network)
    found = [np.flatnonzero(trap == number).tolist() for number in set(trap) - {NO_TRAP}]
    assert sorted(found) == sorted(expected)


def test_a_dead_end_discharges_unless_outlets_are_closed(streets):
    usual, closed = (sn.assess(streets, model, 40, workers=1) for model in (MODEL, CLOSED))
    assert closed.nodes.index[0] == "cut"
    assert any("--outlets dead-ends" in warning for warning in closed.run["warnings"])
    assert usual.model.outlets == "dead-ends"
    assert usual.nodes.loc["cut", "vulnerability"] == 0
    marked = sn.assess(streets.with_nodes(outlet={"cut": True}), CLOSED, 40, workers=1)
    pd.testing.assert_series_equal(usual.nodes["mean_load"], marked.nodes["mean_load"])


def test_without_dead_ends_the_outlets_are_the_papers():
    assert build_mesh(sn.scale_free(30), None).model.outlets == "closed"
    river = sn.Network.from_edges(list("ab"), list("bc"), one_way=True)
    assert build_mesh(river, None).model.outlets == "open"
    assert build_mesh(tangle(0), sn.Model(outlets="closed")).model.outlets == "closed"


def test_no_dead_end_is_among_the_top_of_cambridge(networks):
    network = sn.read(networks / "gmns" / "cambridge")
    ends = network.ids[dead_ends(network)]
    usual, closed = (
        sn.assess(network, model, 8, method="estimate", workers=1).nodes.head(10).index
        for model in (None, sn.Model(outlets="closed"))
    )
    assert closed.isin(ends).sum() >= 4
    assert not usual.isin(ends).any()


STUDIES = {
    "assess": lambda *given, **options: sn.assess(*given, **options).nodes,
    "cascade": lambda *given, **options: sn.cascade(*given, tolerance=0.1, **options).nodes,
    "basin_size": lambda *given, **options: sn.basin_size(*given, **options).to_frame(),
    "sweep": lambda *given, **options: (
        sn.sweep(*given, pulse_lengths=[1], dissipations=[0.02], **options).rankings
    ),
    "reinforce": lambda network, model, count, **options: (
        sn.reinforce(
            network,
            model,
            budget=1,
            action="outlet",
            realizations=count,
            search_realizations=20,
            **options,
        ).nodes
    ),
}


@pytest.mark.parametrize("name", STUDIES)
def test_a_run_begun_with_closed_outlets_resumes_so_without_the_flag(streets, tmp_path, name):
    study, kept = STUDIES[name], {"checkpoint": tmp_path / "kept", "workers": 1}
    study(streets, CLOSED, 6, **kept)
    pd.testing.assert_frame_equal(study(streets, MODEL, 12, **kept), study(streets, CLOSED, 12))


@pytest.mark.parametrize("name", ["assess", "cascade"])
def test_so_does_a_checkpoint_of_the_first_release(streets, tmp_path, name):
    """It has 6 realizations of STREETS with MODEL."""
    fixture = Path(__file__).parents[2] / "fixtures" / "checkpoint-1" / "dead-ends"
    kept, seen = shutil.copytree(fixture, tmp_path / "kept"), []
    nodes = STUDIES[name](
        streets, MODEL, 6, checkpoint=kept, progress=lambda *now: seen.append(now)
    )
    assert seen == [(name, 6, 6)]
    assert nodes["mean_load"].idxmax() == "cut"


def test_outlets_that_are_asked_for_are_not_overruled_by_a_checkpoint(streets, tmp_path):
    sn.assess(streets, CLOSED, 4, checkpoint=tmp_path / "kept")
    with pytest.raises(sn.InputError, match='outlets was "closed"'):
        sn.assess(streets, replace(MODEL, outlets="dead-ends"), 8, checkpoint=tmp_path / "kept")


def test_the_command_of_a_closed_run_keeps_it_closed(streets):
    words = shlex.split(sn.assess(streets, CLOSED, 2)._command())
    assert words[words.index("--outlets") + 1] == "closed"


def test_inspect_counts_dead_ends_and_traps(tmp_path, capsys):
    (tmp_path / "cut.csv").write_text(STREETS + "c,t,1\nt,u,0\n")
    assert run(["inspect", str(tmp_path / "cut.csv"), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["dead_ends"], facts["one_way_traps"]) == (1, 1)
    assert facts["one_way_trap_nodes"] == [["t", "u"]]
    assert run(["inspect", str(tmp_path / "cut.csv")]) == 0
    assert "one-way traps of 2 nodes in all, at t" in capsys.readouterr().out
    with pytest.warns(sn.ShocknetWarning, match="groups with no way out: 2 nodes"):
        sn.assess(sn.read(tmp_path / "cut.csv"), MODEL, 2)
