"""`traffic` on a corridor whose queues can be worked out by hand, and on a generated town."""

import json
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest
from browser import settle
from matplotlib.figure import Figure
from playwright.sync_api import expect

import shocknet as sn
from shocknet.cli.main import run
from shocknet.ensemble.tally import Tally
from shocknet.studies.traffic.wording import answer

approx = pytest.approx
MARKUP = "<img src=x onerror=alert(1)></script>"
TOWN = "streets:nodes=49"


def corridor(names=("Main Road",) * 4, narrow=900):
    """a → b → c → d → e, of which c → d is narrow."""
    roads = {"from": list("abcd"), "to": list("bcde"), "name": names, "oneway": True}
    roads |= {
        "length_m": [5000, 1000, 300, 200],
        "speed_kmh": 72,
        "capacity": [3600, 3600, narrow, 3600],
    }
    nodes = pd.DataFrame({"id": list("abcde"), "x": [0, 5000, 6000, 6300, 6500], "y": 1})
    return sn.read(pd.DataFrame(roads), nodes)


def trips(count, *others):
    return pd.DataFrame([("a", "e", count), *others], columns=["origin", "destination", "trips"])


def scenarios(*rows):
    columns = ["scenario", "zone", "multiplier", "source", "target", "capacity_factor"]
    return pd.DataFrame(rows, columns=columns).assign(start_min=10, duration_min=20)


SURGE, CRASH = ("match", "a", 2, None, None, None), ("crash", None, None, "d", "e", 0)
MILD = ("mild", "a", 1.1, None, None, None)


@pytest.fixture(scope="module")
def by_hand():
    return sn.traffic(corridor(), trips(720), scenarios=scenarios(SURGE, CRASH, MILD), until=150)


@pytest.fixture(scope="module")
def town():
    return sn.traffic(sn.read(TOWN), realizations=80, seed=3, workers=1)


def same_tables(first, second):
    for name in sn.Traffic.csv_tables:
        pd.testing.assert_frame_equal(getattr(first, name), getattr(second, name), check_exact=True)


def test_delays_are_those_of_a_queue_that_builds_and_clears(by_hand):
    def triangle(growth_vph):
        most = growth_vph / 3
        return most * (1 / 3 + most / (900 - 720)) / 2

    delays = by_hand.outcomes.set_index("scenario")["extra_delay_vehicle_hours"]
    assert delays["match"] == approx(triangle(1440 - 900), rel=0.01)
    assert delays["mild"] == approx(0, abs=1e-3)
    assert by_hand.outcomes["cleared"].all()
    crash = by_hand.incidents.iloc[0]
    assert (len(by_hand.incidents), crash["source"], crash["incidents"]) == (1, "d", 1)
    assert crash["mean_delay_vehicle_hours"] == delays["crash"] > 0


def test_a_queue_names_the_road_from_which_it_spills_back(by_hand):
    events = by_hand.events.set_index(["scenario", "source"])
    assert events.loc["match", "cause"].to_dict() == {"b": "spills back", "c": "starts here"}
    assert events.loc[("match", "b"), "bottleneck_source"] == "c"
    assert events.loc[("crash", "d"), "cause"] == "starts here"
    assert "mild" not in events.index
    roads = by_hand.edges.set_index("source")
    assert roads["queue_probability"].to_dict() == approx(
        {"a": 0, "b": 2 / 3, "c": 2 / 3, "d": 1 / 3}
    )
    assert roads["volume_over_capacity"].to_dict() == approx(
        {"a": 0.2, "b": 0.2, "c": 0.8, "d": 0.2}
    )
    assert roads.loc["c", "road"] == "Main Road eastbound (c → d)"
    junctions = by_hand.nodes
    assert junctions["queue_probability"].to_dict() == approx(
        {"a": 0, "b": 0, "c": 2 / 3, "d": 2 / 3, "e": 1 / 3}
    )
    assert junctions.loc["c", "cause"] == "spills back"
    assert pd.isna(junctions.loc["a", "rank"])


def test_roads_that_queue_anyway_are_set_apart_and_the_advice_clears_them():
    with pytest.warns(sn.ShocknetWarning, match=r"no surge at all.*--demand-scale 0\.75"):
        result = sn.traffic(corridor(), trips(1080), scenarios=scenarios(MILD), until=30)
    assert result.edges.query("everyday_queue")["source"].sort_values().tolist() == ["b", "c"]
    said = answer(result.run, result.edges, result.incidents)
    assert said[0].startswith("No new queue forms")
    assert "(c → d), which is asked for 120%" in said[-1]
    lighter = sn.traffic(corridor(), trips(1080), demand_scale=0.75, scenarios=scenarios(MILD))
    assert not lighter.edges["everyday_queue"].any()


def test_incidents_are_ranked_by_the_same_incident_on_each_road():
    result = sn.traffic(corridor(), trips(720), incidents=True, realizations=16, until=200)
    first = result.incidents.iloc[0]
    most = (720 - 900 / 4) * 0.375
    assert first["source"] == "c"
    assert first["standard_delay_vehicle_hours"] == approx(most * (0.375 + most / 180) / 2, 0.01)
    assert result.incidents["incidents"].sum() == 16
    assert (result.incidents["standard_delay_vehicle_hours"][1:] == 0).all()


def test_trips_with_no_route_are_counted_and_named():
    with pytest.warns(sn.ShocknetWarning, match=r"80 trips an hour \(10\.0%\).*'e' to 'a'"):
        result = sn.traffic(corridor(), trips(720, ("e", "a", 80)), realizations=1)
    assert result.unrouted.to_numpy().tolist() == [["e", "a", 80]]
    with pytest.raises(sn.InputError, match="None of the trips"):
        sn.traffic(corridor(), trips(0, ("e", "a", 80)))


def test_a_gridlock_is_reported():
    ring = pd.DataFrame({"from": list("abcd"), "to": list("bcda"), "length_m": 100, "oneway": 1})
    around = pd.DataFrame({"origin": list("abcd"), "destination": list("dabc"), "trips": 250})
    rush = scenarios(*(("rush", zone, 20, None, None, None) for zone in "abcd"))
    with pytest.warns(
        sn.ShocknetWarning, match="1 of 1 scenario ended in a gridlock.*--replay rush"
    ):
        result = sn.traffic(sn.read(ring.assign(capacity=900)), around, scenarios=rush, until=120)
    assert result.outcomes["gridlock"].all()
    assert result.run["diagnostics"]["largest_imbalance"] < 1e-4


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("x", "z", 2, None, None, None), "'z' is not a zone"),
        (("x", "a", -2, None, None, None), "'multiplier' is -2"),
        (("x", None, None, "b", "a", 0.5), "no road for cars runs from 'b' to 'a'.*run to 'c'"),
        (("x", None, None, "a", "b", 50), "at most 1"),
        (("x", "a", 2, "a", "b", 0.5), "either a zone"),
    ],
)
def test_bad_scenarios_are_refused_with_their_line(row, message, tmp_path):
    scenarios(SURGE, row).to_csv(tmp_path / "own.csv", index=False)
    with pytest.raises(sn.InputError, match=f"own.csv, line 3: .*{message}"):
        sn.traffic(corridor(), trips(720), scenarios=tmp_path / "own.csv")


def test_the_sums_are_those_of_the_single_scenarios(town):
    """Drawn scenarios, written as a table and run again, list every event."""
    drawn = sn.traffic(town.network, realizations=6, seed=3)
    table = pd.concat([drawn.replay(index).disruptions for index in range(6)])
    until = drawn.run["diagnostics"]["followed_min"]
    events = sn.traffic(town.network, scenarios=table, until=until).events
    roads = drawn.edges.set_index("road").query("queue_probability > 0")
    assert (events["road"].value_counts() / 6).to_dict() == roads["queue_probability"].to_dict()
    spilled = events.query("cause == 'spills back'").groupby("road")["bottleneck"]
    assert len(spilled) > 2
    assert all(roads.loc[road, "bottleneck"] in heads.mode().tolist() for road, heads in spilled)
    at_junctions = events.groupby("target")["scenario"].nunique() / 6
    assert drawn.nodes.query("queue_probability > 0")["queue_probability"].to_dict() == dict(
        at_junctions
    )
    assert (
        roads["caused_delay_vehicle_hours"].sum() <= events["delay_vehicle_hours"].sum() / 6 + 1e-4
    )


def test_neither_threads_nor_resuming_change_a_result(town, tmp_path):
    sn.traffic(town.network, realizations=70, seed=3, checkpoint=tmp_path)
    same_tables(
        town, sn.traffic(town.network, realizations=80, seed=3, workers=2, checkpoint=tmp_path)
    )
    for changed in ({"demand_scale": 0.9}, {"routes": "shortest"}, {"incidents": True}):
        with pytest.raises(sn.InputError, match=next(iter(changed))):
            sn.traffic(town.network, realizations=80, seed=3, checkpoint=tmp_path, **changed)


def test_a_cluster_gives_the_same_result(town):
    distributed = pytest.importorskip("distributed")
    with distributed.Client(processes=False, n_workers=1, dashboard_address=None) as client:
        same_tables(town, sn.traffic(town.network, realizations=80, seed=3, scheduler=client))


def test_a_margin_narrows_the_intervals_of_roads_and_junctions(town):
    result = sn.traffic(town.network, margin=0.08)
    for table in (result.edges, result.nodes):
        assert (table["queue_probability_high"] - table["queue_probability_low"]).max() <= 0.16
    assert result.run["realizations"] < 200


def test_counts_of_pairs_grow_only_with_the_distinct_pairs():
    total, block = Tally(), Tally(1)
    block.count("pairs", [7, 2**40, 7])
    for _ in range(50):
        total = total.joined(block)
    assert total.counts["pairs"].tolist() == [[7, 2**40], [100, 50]]


def test_no_leader_is_named_from_a_handful_of_scenarios(town):
    few = sn.traffic(town.network, realizations=2)
    said = " ".join(answer(few.run, few.edges, few.incidents))
    assert "too few surges" in said
    assert not any(road in said for road in few.edges["road"])


def test_a_wider_road_in_the_same_scenarios(by_hand):
    wider = by_hand.network.with_links(capacity={("c", "d"): 3600})
    found = by_hand.what_if(wider)
    before = by_hand.outcomes["delay_vehicle_hours"].mean()
    assert found.totals.loc["delay_vehicle_hours", "before"] == approx(before, 1e-4)
    assert found.totals.loc["delay_vehicle_hours", "change"] < -before / 2
    with pytest.raises(sn.InputError, match="None of the trips"):
        by_hand.what_if(by_hand.network.without_links([("b", "c")]))


def test_a_what_if_says_what_it_assumed_of_a_new_road(by_hand):
    bypass = by_hand.network.with_new_links(["b"], ["d"], length=1, one_way=True)
    with pytest.warns(sn.ShocknetWarning, match="After the change") as caught:
        by_hand.what_if(bypass)
    assert any("had to be assumed" in str(warning.message) for warning in caught)


def test_a_saved_result_opens_replays_and_exports(town, tmp_path):
    town.save(tmp_path)
    loaded = sn.load(tmp_path)
    same_tables(town, loaded)
    assert np.array_equal(loaded.replay(town.run["replay"]).recording, town.recording)
    with pytest.warns(sn.ShocknetWarning, match="no coordinate system"):
        loaded.to_geojson(tmp_path / "map.geojson")
    features = json.loads((tmp_path / "map.geojson").read_text())["features"]
    assert len(features) == 49 + len(town.edges)
    graph, first = loaded.to_networkx(), town.edges.iloc[0]
    assert (
        graph.edges[first["source"], first["target"]]["queue_probability"]
        == first["queue_probability"]
    )
    (lines,) = loaded.plot_map(ax=Figure().subplots()).collections
    assert len(lines.get_segments()) == len(town.edges)
    assert first["road"] in loaded._repr_html_()


def test_uxsim_agrees_on_the_corridor():
    pytest.importorskip("uxsim")
    with pytest.warns(sn.ShocknetWarning, match="too little to compare"):
        result = sn.traffic(corridor(), trips(720), scenarios=scenarios(SURGE, CRASH), verify=2)
    score = result.run["verification"]["queues on roads"]
    assert (score["scenarios"], score["hits"], score["f1"]) == (2, len(result.events), 1)


def test_the_command_writes_a_result_that_its_own_record_repeats(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert run(["traffic", TOWN, "--incidents", "--realizations", "20", "--replay", "7"]) == 0
    assert "An incident costs most on" in capsys.readouterr().out
    assert run(shlex.split(sn.load("out")._command())[1:]) == 0
    same_tables(sn.load("out"), sn.load("repeat"))
    assert set(pd.read_csv("out/disruptions.csv")["scenario"]) == {7}
    assert run(["report", "out"]) == 0
    assert run(["traffic", "scale-free:nodes=20", "--out", "none"]) == 2
    assert "no trips" in capsys.readouterr().err


def test_gmns_runs_with_its_own_demand(networks):
    with warnings.catch_warnings(record=True):
        warnings.simplefilter("always")
        result = sn.traffic(sn.read(networks / "gmns/asu"), realizations=2)
    assert result.trips.to_numpy().tolist() == [["1", "2", 1]]
    assert result.edges["volume_vph"].max() == approx(1)
    assert "all but empty" in " ".join(result.run["warnings"])


def test_the_page_shows_names_as_text_and_leads_to_the_bottleneck(open_page, tmp_path):
    network = corridor(["First Road", MARKUP, "Narrow Lane", "Last Road"])
    sn.traffic(network, trips(720), scenarios=scenarios(SURGE)).save(tmp_path)
    page = open_page(tmp_path / "report.html")
    expect(page.locator(".lead")).to_contain_text(f"{MARKUP} eastbound at Narrow Lane")
    page.locator("#likeliest [data-road]").first.click()
    expect(page.locator("#chosen")).to_contain_text("spills back from Narrow Lane eastbound")
    settle(page)
    x, y = page.evaluate("shocknet.map.links.middle(2)")
    page.locator("#map .map-plot").hover(position={"x": x, "y": y})
    expect(page.locator("#map .map-tip")).to_contain_text("Everyday load80%")
    page.locator("#map .map-plot").click(position={"x": x, "y": y})
    assert page.evaluate("shocknet.map.selectedLink") == 2
    page.fill(".map-search", "narrow & last")
    expect(page.locator("#place h3")).to_contain_text("Last Road")
    page.fill("#search", "last road")
    expect(page.locator("#all-roads tbody tr")).to_have_count(2)
    expect(page.locator(".player-play")).to_be_enabled()
