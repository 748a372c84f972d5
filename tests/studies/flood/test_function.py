"""`sn.flood`: its tables against hand calculations and against the storms run one by one."""

import dataclasses
import math

import numpy as np
import pandas as pd
import pytest
from ensemble.loopback import Loopback
from ensemble.toy import interrupt_at
from scipy import stats
from studies.flood.throttled import INVERTS, LENGTH, RIMS, ROUGHNESS, THROTTLE, scenarios, throttled

import shocknet as sn
from shocknet.ensemble.agreement import agreement_of
from shocknet.solvers.water.solver import Solver
from shocknet.studies.flood import pilot, verification
from shocknet.studies.flood.sewer import prepare_sewer
from shocknet.studies.flood.storms import RandomStorms

pytestmark = pytest.mark.filterwarnings("error::shocknet.ShocknetWarning")

GIVEN = scenarios(
    ("light", "top", 0, 30, 0.02),
    ("heavy", "top", 0, 600, 0.1),
    ("dry", None, None, None, None),
    ("full", "top", 10, 120, 0.085),
    ("heavy", "top", 0, 600, 0.05),
)


@pytest.fixture(scope="module")
def town():
    return sn.read("sewer:nodes=60")


@pytest.fixture(scope="module")
def drawn(town):
    return sn.flood(town, 120, 100, seed=2)


@pytest.fixture(scope="module")
def given():
    return sn.flood(throttled(), scenarios=GIVEN)


def assert_same(first, second):
    for name in sn.Flood.csv_tables:
        pd.testing.assert_frame_equal(getattr(first, name), getattr(second, name), check_exact=True)


def test_a_throttle_floods_what_it_cannot_carry(given):
    conveyance = math.pi * THROTTLE**2 / 4 * (THROTTLE / 4) ** (2 / 3) / ROUGHNESS
    # The water stands at the rim above it, and leaves near its crown.
    head = RIMS[1] - (INVERTS[2] + 0.9 * THROTTLE)
    most = conveyance * math.sqrt(head / LENGTH)
    carried = given.edges.loc[1, "highest_flow_m3s"]
    assert carried == pytest.approx(most, rel=0.03)
    # The tip of the triangle, above what the throttle carries.
    spilt = 0.15 * 600 * 60 / 2 * (1 - carried / 0.15) ** 2
    events = given.events.set_index(["scenario", "node"])
    assert events["flooded"].to_dict() == {
        ("heavy", "top"): False,
        ("heavy", "dip"): True,
        ("full", "top"): False,
        ("full", "dip"): False,
    }
    assert events.loc[("heavy", "dip"), "flood_volume_m3"] == pytest.approx(spilt, rel=0.05)
    assert given.storms["scenario"].tolist() == ["light", "heavy", "dry", "full"]
    assert given.nodes["flood_probability"].to_dict() == {"dip": 0.25, "top": 0, "low": 0, "out": 0}
    assert given.nodes.index[0] == "dip"
    assert given.run["replay"] == "heavy"

    edges = given.edges.set_index("link_id")
    assert edges["cause"].to_dict() == {"wide": "backed up", "throttle": "too small", "outlet": ""}
    capacity = conveyance * math.sqrt((INVERTS[1] - INVERTS[2]) / LENGTH)
    found = edges.loc["throttle", "highest_flow_over_capacity"]
    assert found == pytest.approx(most / capacity, rel=0.03)


def test_a_conduit_holds_the_water_back_by_its_height_above_the_crown():
    result = sn.flood(throttled(), scenarios=GIVEN[GIVEN["scenario"] == "heavy"])
    above = result.nodes.loc["dip", "highest_depth_m"] - THROTTLE
    assert result.edges.loc[1, "rise_m"] == pytest.approx(above, abs=THROTTLE / 2)


@pytest.mark.parametrize("step", [30, 5])
def test_a_peak_is_blunted_by_one_step_also_in_a_what_if(step):
    # The mean over the step after a peak that falls to 0 in 20 minutes.
    result = sn.flood(throttled(), scenarios=scenarios(("a", "top", 0, 30, 1)), step=step)
    top = result.nodes.loc["top"]
    assert top["highest_inflow_m3s"] == pytest.approx(1 - step / 2 / 1200, abs=5e-4)
    again = result.what_if(throttled()).places.loc["top", "flood_volume_m3_before"]
    assert again == pytest.approx(top["flood_volume_m3"], rel=1e-6)
    assert again > 0


def test_the_tables_are_those_of_the_storms_run_one_by_one(town, drawn):
    sewer = prepare_sewer(town)
    storms = RandomStorms.over(town, sewer.impervious_area_m2, 120, seed=2)
    found = Solver(sewer.model).run([storms[k] for k in range(100)])
    rain = np.array([storms.cell(k).intensity_mm_h for k in range(100)])
    nodes, volumes = drawn.nodes.loc[town.ids], found.flood_m3.astype(float)
    assert found.flooded.sum() > 20
    expected = {
        "surcharge_probability": found.surcharged.mean(axis=0),
        "flood_probability": found.flooded.mean(axis=0),
        "flood_volume_m3": volumes.mean(axis=0),
        "peak_depth_m": found.peak_depth_m.mean(axis=0),
        "highest_inflow_m3s": found.peak_inflow_m3s.max(axis=0),
        "lightest_flood_mm_h": pd.DataFrame(np.where(found.flooded, rain[:, None], np.nan)).min(),
    }
    for column, values in expected.items():
        assert np.allclose(nodes[column], values, rtol=1e-5, equal_nan=True), column
    assert np.allclose(drawn.edges["peak_flow_m3s"], found.peak_flow_m3s.mean(axis=0), rtol=1e-5)

    first = town.position(drawn.nodes.index[0])
    wilson = stats.binomtest(int(found.flooded[:, first].sum()), 100).proportion_ci(method="wilson")
    assert np.allclose(
        nodes.iloc[first][["flood_probability_low", "flood_probability_high"]].tolist(), wilson
    )
    bands = drawn.intensities[drawn.intensities["node"] == town.ids[first]]
    assert bands["storms"].sum() == 100
    for band in bands.itertuples():
        within = (rain > band.from_mm_h) & (rain <= band.to_mm_h)
        assert band.surcharge_probability == found.surcharged[within, first].mean()
    assert drawn.run["replay"] == volumes.sum(axis=1).argmax()


def test_a_drawn_storm_comes_back_as_a_scenario(town, drawn):
    again = sn.flood(town, scenarios=drawn.inflows)
    assert len(again.events) == drawn.run["replayed"]["surcharged_nodes"] > 0
    pd.testing.assert_frame_equal(*(r.events.drop(columns="scenario") for r in (again, drawn)))


def test_the_pilot_finds_rain_that_surcharges_a_tenth_and_says_so(town):
    result = sn.flood(town, realizations=400)
    assert 0.05 < result.nodes["surcharge_probability"].mean() < 0.16
    assert f"a pilot chose {result.run['intensity']:g} mm/h" in " ".join(result.notes)


@pytest.mark.parametrize("wanted_at", [1.7, 30, 400])
def test_the_pilots_search_closes_in_on_a_steep_rise(wanted_at):
    def share(intensity):
        return pilot.Trial(intensity, np.clip(0.1 + 0.5 * math.log(intensity / wanted_at), 0, 1))

    assert pilot._search(share).intensity_mm_h == pytest.approx(wanted_at, rel=0.1)


def test_a_pilot_that_finds_nothing_warns():
    with pytest.warns(sn.ShocknetWarning, match="The pilot found no intensity"):
        sn.flood(throttled(impervious_area_m2=[1.0, 0, 0, 0]), realizations=16)


def test_an_interrupted_and_extended_run_is_the_same_and_keeps_no_more(town, drawn, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        sn.flood(town, 120, 100, 2, checkpoint=tmp_path, progress=interrupt_at(64), workers=1)
    assert_same(sn.flood(town, 120, 100, 2, checkpoint=tmp_path, workers=2), drawn)
    sizes = []
    for count in (128, 320):
        sn.flood(town, 120, count, 2, checkpoint=tmp_path)
        sizes.append(sum(path.stat().st_size for path in tmp_path.glob("*.npz")))
    assert sizes[0] == sizes[1] > 0


def test_a_checkpoint_is_refused_for_other_storms(town, tmp_path):
    sn.flood(town, 120, 16, checkpoint=tmp_path)
    moved = town.with_nodes(x=2 * town.nodes["x"].to_numpy())
    for network, settings, word in [
        (town, {"intensity": 90}, "intensity was 120"),
        (town, {"intensity": 120, "until": 500}, "until"),
        (town, {"intensity": 120, "step": 5}, "step was 30"),
        (moved, {"intensity": 120}, "coordinates"),
    ]:
        with pytest.raises(sn.InputError, match=word):
            sn.flood(network, realizations=16, checkpoint=tmp_path, **settings)


def test_events_come_back_from_a_cluster(given, tmp_path):
    with Loopback(tmp_path) as cluster:
        cluster.add_worker()
        assert_same(sn.flood(throttled(), scenarios=GIVEN, scheduler=cluster.client), given)


def test_a_margin_narrows_both_probabilities():
    nodes = sn.flood(throttled(), 60, margin=0.06).nodes
    widths = nodes.filter(like="probability_high").to_numpy() - nodes.filter(like="probability_low")
    assert 0.045 < widths.to_numpy().max() / 2 <= 0.06


def test_storms_in_doubt_are_counted_and_named(monkeypatch):
    with pytest.warns(sn.ShocknetWarning, match=r"of 4 storms, such as storm heavy.*later --until"):
        result = sn.flood(throttled(), scenarios=GIVEN, until=90)
    assert result.storms["passed"].tolist() == [True, False, True, False]

    def troubled(self, storms, *rest):
        found = self._run(storms, *rest)[0]
        third = np.arange(len(storms)) == 2
        return dataclasses.replace(found, unconverged_steps=3 * third, mass_error=0.02 * third)

    monkeypatch.setattr(Solver, "run", troubled)
    with pytest.warns(sn.ShocknetWarning) as caught:
        result = sn.flood(throttled(), 60, 20)
    assert [str(warning.message)[:33] for warning in caught] == [
        "In 1 of 20 storms, such as storm "
    ] * 2
    assert 2 in result.storms["scenario"].tolist()


def test_a_sewer_that_is_full_in_dry_weather_is_not_blamed_on_the_rain():
    with pytest.warns(sn.ShocknetWarning, match="Before any rain.*'dip'") as caught:
        result = sn.flood(throttled(base_inflow_m3s=[0.2, 0, 0, 0]), 10, 16)
    assert len(caught) == 1
    assert set(result.nodes.index[result.nodes["full_when_dry"]]) == {"top", "dip"}


def test_swmm_agrees_on_the_town(town):
    result = sn.flood(town, 200, 16, verify=4)
    found = result.run["verification"]["surcharge"]
    assert (found["verdict"], found["scenarios"]) == ("good", 4)
    assert found["hits"] + found["misses"] == result.nodes["swmm_surcharges"].sum()
    assert result.run["swmm"]["peak_inflow_error"] < 0.1


def test_a_failure_of_swmm_loses_no_storms(given, monkeypatch):
    def fail(*_, **__):
        raise sn.ShocknetError("SWMM stopped.")

    monkeypatch.setattr(verification.Swmm, "run", fail)
    with pytest.warns(sn.ShocknetWarning, match="Nothing was verified.*SWMM stopped"):
        assert_same(sn.flood(throttled(), scenarios=GIVEN, verify=9), given)


def test_less_paving_in_one_district_sends_no_storm_to_another(town, drawn):
    area = town.node_data["impervious_area_m2"]
    west = town.nodes["x"] < town.nodes["x"].median()
    greener = town.with_node_data(impervious_area_m2=area.mask(west, 0))
    before, after = (
        RandomStorms.over(sewer, prepare_sewer(sewer).impervious_area_m2, 120, 2)
        for sewer in (town, greener)
    )
    for index in range(20):
        whole, part = before[index], before.falling_on(after)[index]
        east = ~west.to_numpy()[whole.node]
        for name, values in vars(part).items():
            assert np.array_equal(values, getattr(whole, name)[east])
        # The other way round, the new inlets get rain as their places have it.
        grown = after.falling_on(before)[index]
        centre = town.nodes[["x", "y"]].iloc[after.cell(index).centre]
        squares = ((town.nodes[["x", "y"]].iloc[grown.node] - centre) ** 2).sum(axis=1)
        rain = after.cell(index).intensity_mm_h * np.exp(-squares / (2 * after.radius**2))
        assert grown.peak_m3s == pytest.approx(rain * area.iloc[grown.node] / 3.6e6)
    assert drawn.what_if(greener).places["surcharge_probability_change"].max() <= 0
    with pytest.raises(sn.InputError, match="none of the inlets"):
        drawn.what_if(throttled())


def test_a_what_if_warns_of_a_size_in_millimetres(given):
    with pytest.warns(sn.ShocknetWarning, match="After the change") as caught:
        given.what_if(throttled().with_links(height_m={"throttle": 300}))
    assert "more than 100 m high" in str(caught[0].message)


def test_what_if_the_throttle_were_larger():
    sewer = throttled()
    larger = sewer.with_links(height_m={"throttle": 0.3})
    before, after = (sn.flood(network, 70, 128, seed=5) for network in (sewer, larger))
    found = before.what_if(larger)
    dip, old, new = found.places.loc["dip"], before.nodes.loc["dip"], after.nodes.loc["dip"]
    assert dip["flood_probability_before"] == old["flood_probability"]
    assert dip["flood_volume_m3_after"] == pytest.approx(new["flood_volume_m3"])
    assert found.totals.loc["flood_volume_m3", "change_high"] < 0
    apart = math.hypot(*(r["flood_volume_m3_high"] - r["flood_volume_m3"] for r in (old, new)))
    assert dip["flood_volume_m3_change_high"] - dip["flood_volume_m3_change"] < apart


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"intensity": 0}, "intensity is 0"),
        ({"intensity": "45"}, "intensity is '45'"),
        ({"until": -5}, "until is -5"),
        ({"step": 60}, "step is 60"),
        ({"step": 0}, "step is 0"),
        ({"verify": -1}, "verify is -1"),
        ({"seed": 1.5}, "seed is 1.5"),
        ({"realizations": 0}, "realizations is 0"),
        ({"scenarios": GIVEN, "replay": "wet"}, "no such scenario"),
        ({"scenarios": scenarios(("a", "top", 0, 5, -1))}, "row 1: 'peak_m3s' is -1"),
    ],
)
def test_bad_settings_are_refused_before_any_storm(settings, message, monkeypatch):
    monkeypatch.delattr(Solver, "run")
    with pytest.raises(sn.InputError, match=message):
        sn.flood(throttled(), **settings)


def test_a_shorter_step_is_advised_only_where_floods_are_missed():
    many = np.tri(20, dtype=bool)
    few = many & (np.arange(20) < 2)
    assert "--step 5" in verification.step_advice(agreement_of(few, many), 30)[0]
    for ours, theirs, step in [(few, many, 5), (many, few, 30), (many, many, 30)]:
        assert not verification.step_advice(agreement_of(ours, theirs), step)


def test_swmm_is_spared_a_slow_draining(monkeypatch):
    followed, run = [], verification.Swmm.run

    def noted(self, storm, until_s, **options):
        followed.append(until_s)
        return run(self, storm, until_s, **options)

    monkeypatch.setattr(verification.Swmm, "run", noted)
    trickling = throttled().with_links(height_m={"throttle": 0.03})
    with pytest.warns(sn.ShocknetWarning, match="too little to compare with SWMM"):
        result = sn.flood(trickling, scenarios=scenarios(("slow", "top", 0, 10, 0.1)), verify=1)
    assert result.run["replayed"]["followed_min"] > 130
    assert followed == [130 * 60]


@pytest.mark.parametrize(
    ("slip", "said"),
    [
        ({"height_m": {"throttle": 250}}, "more than 100 m high: 'throttle'"),
        ({"height_m": {"throttle": 0.00025}}, "less than 20 mm"),
        ({"manning_n": {"wide": 13}}, "Manning's n above 1.*'wide'"),
        ({"source_offset_m": {"wide": 10}}, "wholly above their manhole's rim.*'wide'"),
    ],
)
def test_a_likely_slip_in_a_conduit_is_warned_of(slip, said):
    with pytest.warns(sn.ShocknetWarning, match=said):
        sn.flood(throttled().with_links(**slip), scenarios=scenarios(("dry", "top", 0, 10, 0)))


def test_scenarios_are_read_with_the_networks_decimal_mark(tmp_path):
    (tmp_path / "pipes.csv").write_text("from;to;length_m;diameter_mm\na;b;50;300\n")
    (tmp_path / "holes.csv").write_text("id;invert_m;rim_m\na;10;12\nb;9;11\n")
    own = tmp_path / "own.csv"
    own.write_text("scenario;node;start_min;duration_min;peak_m3s\nx;a;0;10;1,250\n")
    network = sn.read(tmp_path / "pipes.csv", nodes=tmp_path / "holes.csv", decimal="comma")
    assert sn.flood(network, scenarios=own).inflows["peak_m3s"].tolist() == [1.25]


def test_a_node_that_a_swmm_file_defines_twice_is_refused(tmp_path):
    (tmp_path / "a.inp").write_text(
        "[JUNCTIONS]\na 10 2\na 5 2\n[OUTFALLS]\nb 9 FREE\n"
        "[CONDUITS]\nc a b 50 0.013 0 0\n[XSECTIONS]\nc CIRCULAR 1 0 0 0\n"
    )
    with pytest.raises(sn.InputError, match="line 3: a second node is called 'a'"):
        sn.flood(sn.read(tmp_path / "a.inp"))
