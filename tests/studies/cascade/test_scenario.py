"""Where capacities come from, and what is refused."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from examples import QUICK

import shocknet as sn

NETWORK = sn.scale_free(40, 60)


def run(network=NETWORK, model=QUICK, **scenario):
    return sn.cascade(network, model, 4, **scenario)


def test_a_column_of_one_number_is_that_number():
    by_column, by_number = run(NETWORK.with_nodes(capacity=3)), run(capacity=3)
    assert len(by_number.events) > 3
    pd.testing.assert_frame_equal(by_column.events, by_number.events)


def test_a_blank_capacity_never_fails_and_the_result_says_so():
    found = run(NETWORK.with_nodes(capacity=dict.fromkeys(range(10), 1.5)))
    failed = set(found.nodes.index[found.nodes["failure_probability"] > 0])
    assert set() < failed <= set(map(str, range(10)))
    assert any("blank at 30 of the nodes" in note for note in found.notes)


@pytest.mark.parametrize("given", [{"capacity": 3}, {"tolerance": 0.1}])
def test_what_is_given_replaces_the_column_and_the_result_says_so(given):
    found = run(NETWORK.with_nodes(capacity=100), **given)
    pd.testing.assert_frame_equal(found.events, run(**given).events)
    assert any("replaces the network's capacity column" in note for note in found.notes)


def test_a_tolerance_goes_by_the_peak_in_burn_in():
    events = run(tolerance=0.05, replay=2).events.set_index("node")
    burn_in = replace(QUICK, burn_in=0, window=QUICK.burn_in)
    peak = sn.simulate(NETWORK, burn_in, realization=2).peak_load[events.index]
    assert peak.max() > 2
    np.testing.assert_allclose(events["capacity"], 1.05 * np.maximum(peak, 1))


def test_without_a_burn_in_a_tolerance_goes_by_the_amplitude():
    found = run(model=replace(QUICK, burn_in=0, amplitude=10))
    assert found.run["tolerance"] == 0.5
    assert set(found.events["capacity"]) == {15}


def test_capacities_and_loads_are_in_the_units_of_the_amplitude():
    plain, scaled = run(capacity=3), run(model=replace(QUICK, amplitude=200), capacity=600)
    expected = plain.events.assign(load=200 * plain.events["load"], capacity=600.0)
    pd.testing.assert_frame_equal(scaled.events, expected)
    lost = (found.run["diagnostics"]["mass_budget"]["lost"] for found in (scaled, plain))
    assert next(lost) == pytest.approx(200 * next(lost))


def test_a_longer_horizon_only_adds_events():
    short, long = (run(capacity=3, horizon=horizon, replay=0) for horizon in (40, 400))
    assert 0 < len(short.events) < len(long.events)
    pd.testing.assert_frame_equal(short.events, long.events[long.events["time"] <= 40])
    assert long.timeline["time"].iloc[-1] == 400


def test_it_warns_when_nothing_fails_or_everything_must():
    with pytest.warns(sn.ShocknetWarning, match="No node failed"):
        found = run(tolerance=100)
    assert found.nodes["failure_time"].isna().all()
    assert set(found.run["summary"]["share_of_failures"].values()) == {None}
    with pytest.warns(sn.ShocknetWarning, match="below the amplitude, 1, at 40 of the nodes"):
        found = run(capacity=0.5, horizon=1000)
    assert found.run["summary"]["surviving"] == {"value": 0, "low": 0, "high": 0}


def test_one_realization_has_no_interval_for_a_mean():
    found = sn.cascade(NETWORK, QUICK, 1, capacity=3)
    assert found.run["summary"]["mean_size"] == {
        "value": len(found.events),
        "low": None,
        "high": None,
    }


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"capacity": 2, "tolerance": 0.2}, "only one"),
        ({"capacity": 0}, "capacity is 0"),
        ({"capacity": np.nan}, "capacity is nan"),
        ({"capacity": "high"}, "capacity is 'high'"),
        ({"capacity": {"1": 2}}, "with_nodes"),
        ({"capacity": np.ones(41)}, "with_nodes"),
        ({"tolerance": -0.1}, "tolerance is -0.1"),
        ({"fail": ["1", "nowhere"]}, "no node 'nowhere'"),
        ({"fail": "lone"}, "'lone' has no edge"),
        ({"failed_load": "kept"}, "'shed' or 'lost'"),
        ({"horizon": 0}, "horizon is 0"),
        ({"replay": -1}, "replay is -1"),
        ({"model": sn.Model(dissipation=0)}, "burn_in"),
        ({"model": "quick", "horizon": 5}, "Expected a Model"),
    ],
)
def test_bad_input_is_refused(scenario, message):
    network = sn.Network.from_edges([1, 2], [2, 3], nodes=["lone"])
    with pytest.raises(sn.InputError, match=message):
        run(network, **scenario)


def test_parameters_that_play_no_part_are_pointed_out():
    assert not any("no part" in note for note in run(capacity=3).notes)
    found = run(model=replace(QUICK, overload_factor=2), capacity=3)
    assert any("overload_factor play no part" in note for note in found.notes)
