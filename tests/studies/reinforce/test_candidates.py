"""Users' candidates, costs and settings."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from examples import tangle

import shocknet as sn
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.studies.reinforce.candidate_table import read_candidates
from shocknet.studies.reinforce.candidates import describe, named, possible, with_costs

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")

KITE = sn.Network.from_edges(list("abcc"), list("bcad"), [1, 2, 3, 4], nodes=list("abcdz"))


@pytest.fixture
def read(tmp_path):
    def read(text, network=KITE, actions=range(4)):
        (tmp_path / "places.csv").write_text(text, encoding="utf-8")
        rows, notes = read_candidates(tmp_path / "places.csv", network, list(actions))
        mesh = build_mesh(network, None)
        rows, more = possible(with_costs(rows, network), network, mesh, from_user=True)
        table = named(rows, network)
        return table.set_axis([describe(row) for row in table.to_dict("records")]), notes + more

    return read


def test_a_row_without_an_action_stands_for_each_that_fits(read):
    table, notes = read("node,source,target\nb,,\n,b,a\n,a,d\n")
    assert list(table.index) == ["capacity b", "outlet b", "add-edge a – d", "remove-edge a – b"]
    assert (list(table["cost"]), notes) == ([1] * 4, [])


def test_a_spreadsheets_table_is_understood(read):
    table, _ = read("\ufeffFrom;To;Length (km);Cost;Oneway;Action\r\nd;a;2,5;10,5;yes;Add edge\r\n")
    row = table.loc["add-edge d – a"]
    assert (len(table), row["length"], row["cost"], row["one_way"]) == (1, 2.5, 10.5, True)


def test_costs_come_from_the_row_or_else_from_the_nodes(read):
    network = KITE.with_nodes(cost={"a": 2, "b": 4, "d": 10})
    table, notes = read("node,source,target,cost\nb,,,\na,,,7\nc,,,\n,a,d,\n", network, [1, 2])
    assert table["cost"].to_dict() == {"outlet a": 7, "outlet b": 4, "add-edge a – d": 6}
    assert "“outlet c”, were left out because a node's cost is blank" in notes[0]


@pytest.mark.parametrize(
    ("text", "actions", "note"),
    [
        ("source,target\na,b\nc,d\n", [3], "the network would be split"),
        ("source,target\na,d\na,z\n", [2], "a node has no edge"),
        ("source,target\na,b\na,d\n", [3], "line 3, are no candidates for remove-edge"),
        ("node,cost\na,3\na,1\n", [1], "repeats candidates for outlet"),
    ],
)
def test_no_row_is_dropped_in_silence(read, text, actions, note):
    table, notes = read(text, actions=actions)
    assert list(table["cost"]) == [1]
    assert note in " ".join(notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node\na\nq\n", "line 3: network has no node 'q'"),
        ("source,target\na,a\n", "line 2: the edge joins a node to itself"),
        ("node,source,target\na,b,c\n", "line 2: give either a node"),
        ("source,target,cost\na,,1\n", "line 2: give either a node"),
        ("node,cost\na,1\nb,\n", "line 3: 'cost' is blank"),
        ("node,cost\na,-1\n", "line 2: 'cost' is negative"),
        ("node,action\na,demolish\n", "line 2: 'action' is 'demolish'"),
        ("source,target,action\na,b,add-edge\n", "line 2: add-edge needs two nodes that no edge"),
        ("source,target,action\na,d,remove-edge\n", "line 2: remove-edge needs the two ends"),
        ("cost,length,town\n1,2,a\n", "Name the one with the nodes 'node'"),
        ("node,cost\n", "places.csv"),
    ],
)
def test_a_bad_table_is_refused_with_its_place(read, text, message):
    with pytest.raises(sn.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"budget": 0}, "budget is 0"),
        ({"budget": np.inf}, "budget is inf"),
        ({"budget": 0.5}, "buys nothing"),
        ({"action": "demolish"}, "action is 'demolish'"),
        ({"action": []}, r"action is \[\]"),
        ({"capacity_factor": 1}, "capacity_factor is 1"),
        ({"realizations": 1}, "realizations is 1"),
        ({"candidates": ["0"]}, "a path or a DataFrame"),
        ({"candidates": pd.DataFrame({"node": [0]}), "action": "add-edge"}, "Change --action"),
    ],
)
def test_a_bad_setting_is_refused(run, settings, message):
    with pytest.raises(sn.InputError, match=message):
        run(**settings)


def test_with_costs_the_budget_is_money(run, small):
    hub = small.ids[small.degree.argmax()]
    network = small.with_nodes(cost=np.where(small.ids == hub, 0.3, 0.1))
    result = run(network, action="outlet", budget=0.3, realizations=10)
    assert list(result.plan["spent"]) == pytest.approx([0.1, 0.2, 0.3])
    assert list(result.comparison["cost"]) == pytest.approx([0.3] * 5)


def test_a_plan_can_be_given_back_as_candidates(run, tmp_path):
    first = run(action=["capacity", "remove-edge"], budget=3)
    first.save(tmp_path)
    for candidates in (tmp_path / "plan.csv", first.plan):
        again = run(candidates=candidates, budget=3, realizations=2)
        places = [
            set(map(describe, table.to_dict("records"))) for table in (again.candidates, first.plan)
        ]
        assert places[0] == places[1]
        assert len(places[0]) == 3


ODD = {
    "two nodes": (sn.Network.from_edges(["a"], ["b"]), {}),
    "zero lengths": (sn.Network.from_edges(list("abc"), list("bcd"), 0), {}),
    "no dissipation": (tangle(1), {"dissipation": 0}),
    "free steps": (tangle(2).with_nodes(cost={0: 0, 1: 0, 5: 1.5}), {}),
    "extreme capacities": (tangle(3).with_nodes(capacity={0: 0, 1: np.inf, 4: 0.01}), {}),
    "potentials": (KITE.with_nodes(potential={"a": 4, "b": 3, "c": 2, "d": 1}), {"jitter": 1}),
    "one place": (KITE.with_nodes(x=1.0, y=1.0, source_weight={"a": 1}), {"outlets": "open"}),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("case", ODD)
def test_an_odd_network_gives_a_sound_result(run, model, case, tmp_path):
    network, parameters = ODD[case]
    result = run(network, replace(model, **parameters), realizations=3, search_realizations=20)
    result.save(tmp_path)
    assert np.isfinite(result.comparison.drop(columns=result.comparison.filter(like="lead"))).all(
        axis=None
    )
    assert (result.comparison["cost"] <= 2).all()
    assert result.changed.component_count <= network.component_count
    written = sn.read(tmp_path / "network", keep_parallel=True)
    assert written.fingerprint == result.changed.fingerprint
