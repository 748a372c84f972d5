"""Against solutions on paper. A front of height h moves at h times the wave speed."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx  # noqa: PT013

import shocknet as sn

LINE = sn.Network.from_edges(["a"], ["b"], [100])
CONFLUENCE = sn.Network.from_edges(list("abc"), list("ccd"), 20, one_way=True)


def square_pulse(length, duration, speed, height):
    """The arrival time and the peak at the far end of an edge.

    The fan behind the pulse has the load height·x / (2·speed·(t − duration)), and catches the
    front after twice the duration. From then on the front is where the fan holds all the mass.
    """
    pulse = speed * duration
    if length <= 2 * pulse:
        return length / speed, height
    return duration + length**2 / (4 * pulse * speed), height * 2 * pulse / length


@pytest.mark.parametrize("duration", [1, 4, 10, 20, 60])
def test_square_pulse_on_one_long_edge(duration):
    speed, height, start = 5, 7, 3
    result = sn.surge(LINE, "a", amplitude=height, start=start, duration=duration, wave_speed=speed)
    arrival, peak = square_pulse(100, duration, speed, height)
    far = result.nodes.loc["b"]
    assert far.arrival_time - start == approx(arrival, rel=0.01)
    assert far.peak == approx(peak, rel=0.03 if duration <= 10 else 1e-9)
    assert far.peak_time - start == approx(arrival, rel=0.02)
    assert result.nodes.loc["a", ["arrival_time", "peak", "peak_time"]].tolist() == [3, 7, 3]
    assert result.run["diagnostics"]["mass_budget"]["injected"] == approx(height * speed * duration)


def test_errors_fall_with_the_cell_length():
    arrival, peak = square_pulse(100, 20, 1, 1)
    runs = [sn.surge(LINE, "a", duration=20, cell_length=cell) for cell in (0.4, 0.1, 0.025)]
    exact = pd.Series({"arrival_time": arrival, "peak": peak, "peak_time": arrival})
    errors = pd.DataFrame([run.nodes.loc["b", exact.index] / exact - 1 for run in runs]).abs()
    assert (errors.iloc[-1] < 0.004).all()
    gains = (errors.shift() / errors).iloc[1:].min()
    # Nearly first order. A smeared front is late but its foot early, which flatters a coarse mesh.
    assert (gains[["peak", "peak_time"]] > 3).all()
    assert gains["arrival_time"] > 1.5


def test_series_and_time_above_capacity_follow_the_fan():
    result = sn.surge(LINE, "a", duration=80, capacity=0.5, watch="b")
    # The front comes at 100, and from 130 the fan has the load 50 / (t − 80).
    assert result.nodes["time_above_capacity"].to_dict() == approx({"a": 80, "b": 80}, rel=0.01)
    series = result.series["b"]
    assert series.loc[:98].max() < 1e-6
    assert series.loc[103:120].to_numpy() == approx(1, rel=0.005)
    assert series.loc[150:].to_numpy() == approx(
        50 / (series.loc[150:].index.to_numpy() - 80), rel=0.01
    )


def test_a_lower_source_is_slower():
    network = sn.Network.from_edges(["a", "c"], ["b", "d"], 100)
    nodes = sn.surge(network, ["a", "c"], amplitude=[8, 2], duration=500, wave_speed=2).nodes
    assert nodes.loc[["b", "d"], "arrival_time"].tolist() == approx([50, 200], rel=0.01)


def test_a_rising_waveform_keeps_its_shape_until_it_breaks():
    # The load h that leaves at t arrives at t + 100 / (2h), if no front is in its way.
    waveform = pd.Series([0.8, 0.8, 1.0, 1.0], index=[0, 400, 600, 1000])
    series = sn.surge(LINE, "a", waveform=waveform, watch="b").series["b"]
    for left, load in ((450, 0.85), (500, 0.9), (550, 0.95)):
        assert np.interp(left + 50 / load, series.index, series) == approx(load, rel=1e-3)


def test_loads_add_as_squares_and_fluxes_as_they_are():
    pulses = {"at": ["a", "b"], "amplitude": [3, 4], "duration": 100}
    assert sn.surge(CONFLUENCE, **pulses).nodes.loc["d", "peak"] == approx(5)
    result = sn.surge(CONFLUENCE, **pulses, flux=True, wave_speed=2)
    assert result.nodes.loc["d", "peak"] == approx(7)
    assert result.run["diagnostics"]["mass_budget"]["injected"] == approx(700)
    assert result.edges["mass"][:2].tolist() == approx([300, 400])


def test_surges_that_miss_each_other_do_not_add_up():
    result = sn.surge(CONFLUENCE, ["a", "b"], start=[0, 3000], duration=100)
    assert result.nodes.loc["d", "peak"] == approx(1, rel=0.001)


@pytest.mark.parametrize("branches", [2, 60])
def test_a_fork_shares_the_flux_at_any_degree(branches):
    ends = [f"leaf {number}" for number in range(branches)]
    star = sn.Network.from_edges(["a", *["hub"] * branches], ["hub", *ends], 10)
    loads = sn.surge(star, "a", duration=300).nodes["peak"]
    assert loads[["hub", ends[0]]].tolist() == approx([branches**-0.5] * 2)
    fluxes = sn.surge(star, "a", amplitude=60, duration=300, flux=True).nodes["peak"]
    assert fluxes[["hub", ends[0]]].tolist() == approx([60, 60 / branches])
    at_hub = sn.surge(star, "hub", amplitude=61, duration=300, flux=True).nodes["peak"]
    assert at_hub[["hub", "a"]].tolist() == approx([61, 61 / (branches + 1)])


def test_the_step_guard_lets_many_surges_meet():
    heads = [f"head {number}" for number in range(25)]
    funnel = sn.Network.from_edges([*heads, "c"], [*["c"] * 25, "d"], 10, one_way=True)
    result = sn.surge(funnel, heads, duration=30)
    assert result.run["diagnostics"]["halvings"] == 2
    assert any("divided by 4" in note for note in result.notes)
    assert result.nodes.loc["d", "peak"] == approx(5)
    assert result.nodes.loc["d", "arrival_time"] == approx(10 + 10 / 5, rel=0.02)


def test_many_short_edges_take_as_long_as_one():
    lengths = 10 ** np.random.default_rng(0).uniform(-3, 1, 80)
    chain = sn.Network.from_edges(range(80), range(1, 81), lengths)
    with pytest.warns(sn.ShocknetWarning, match="had passed"):
        result = sn.surge(chain, 0, duration=lengths.sum(), until=2 * lengths.sum())
    assert result.run["network"]["clipped"]["too_short"] > 15
    far = result.nodes[result.nodes["distance"] > lengths.sum() / 10]
    assert far["arrival_time"].to_numpy() == approx(far["distance"].to_numpy(), rel=0.01)
    assert result.run["diagnostics"]["distance_error"] <= 0.01
