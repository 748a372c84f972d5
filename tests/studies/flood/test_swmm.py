import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from formats.test_swmm import STREET
from swmm_samples import in_swmm_as_it_stands, storm_at, town

import shocknet as sn
from shocknet.solvers.water.storms import Storm
from shocknet.studies.flood import swmm_run
from shocknet.studies.flood.swmm_file import swmm_text
from shocknet.studies.flood.swmm_run import Swmm

pytest.importorskip("swmm.toolkit")
UNTIL_S = 7200
PEAKS = {"a": 0.9, "b": 0.4, "d": 0.2, "h": 1.0}


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "a.inp").write_text(text)
        return sn.read(tmp_path / "a.inp")

    return read


def written_anew(network):
    """With the file's options and rules, but every node, link and curve from our own tables."""
    lines = network.tables["swmm_lines"]
    lines = lines[lines["section"].isin(["OPTIONS", "CONTROLS"])]
    return replace(network, tables=network.tables | {"swmm_lines": lines})


def assert_agrees(outcome, original):
    ours = outcome.flood_m3, outcome.peak_depth_m, outcome.peak_inflow_m3s
    for found, expected in zip(ours, original, strict=True):
        assert found == pytest.approx(expected, rel=0.01, abs=0.002 * expected.max() + 1e-3)


@pytest.mark.parametrize(("units", "elevations"), [("LPS", False), ("MGD", True)])
def test_our_file_does_what_the_original_does(read, units, elevations):
    text = town(units, elevations)
    network = read(text)
    storm = storm_at(network, **PEAKS)
    original = in_swmm_as_it_stands(text, network, storm, UNTIL_S)
    for version in (network, written_anew(network)):
        outcome = Swmm(version).run(storm, UNTIL_S)
        assert_agrees(outcome, original)
    assert list(network.ids[outcome.flooded]) == ["a", "b"]
    assert outcome.surcharged[network.position("f")]
    assert 0 < outcome.cpu_s < 60
    assert abs(outcome.continuity_error) < 0.05


@pytest.mark.parametrize("name", ["user1", "user2"])
def test_a_real_sewer_written_anew_does_what_its_file_does(networks, name):
    path = networks / f"sewers/{name}.inp"
    network = sn.read(path)
    area = network.node_data["impervious_area_m2"].dropna()
    storm = storm_at(network, **(area * 60 / 3.6e6))
    original = in_swmm_as_it_stands(path.read_text("latin-1"), network, storm, 3600)
    assert_agrees(Swmm(written_anew(network)).run(storm, 3600), original)


def test_an_alteration_reaches_swmm_and_the_rest_stays_word_for_word(read):
    text = town("CFS", elevations=True)
    network, wider = read(text), f"pipe CIRCULAR {0.8 / 0.3048}"
    storm, altered = storm_at(network, **PEAKS), network.with_links(height_m={"pipe": 0.8})
    by_hand = text.replace(f"pipe CIRCULAR {0.5 * (1 / 0.3048)}", wider)
    assert wider in by_hand
    original = in_swmm_as_it_stands(by_hand, network, storm, UNTIL_S)
    assert_agrees(Swmm(altered).run(storm, UNTIL_S), original)
    own = [
        line for line in text.splitlines() if line.startswith(("backwards c", "brake", "IF", "GR"))
    ]
    assert set(own) <= set(swmm_text(altered, storm, UNTIL_S).splitlines())


def test_what_names_a_removed_link_goes_with_it(read):
    network = read(town()).without_links(["gate", "box"])
    storm = storm_at(network, a=0.1)
    assert "throttle" not in swmm_text(network, storm, UNTIL_S)
    assert Swmm(network).run(storm, UNTIL_S).flooded[network.position("c")]


def test_the_file_for_a_replay_settles_by_itself(read):
    network = read(town())
    storm = storm_at(network, **PEAKS)
    text = swmm_text(network, storm, UNTIL_S)
    nodes = swmm_run._run(text, b"", None)[0]["nodes"]
    expected = Swmm(network).run(storm, UNTIL_S).peak_depth_m
    assert [nodes[name][2] for name in network.ids] == pytest.approx(expected, rel=0.01)
    assert read(text).shape_fingerprint == network.shape_fingerprint


def test_initial_depths_outlast_the_settling(read):
    network = read(town()).with_node_data(initial_depth_m={"cone": 1.5})
    depth = Swmm(network).run(storm_at(network, a=0.001), 600).peak_depth_m
    assert depth[network.position("cone")] == pytest.approx(1.5, abs=0.02)


def test_street_inlets_are_swmms_own(read):
    network = read(STREET)
    outcome = Swmm(network).run(storm_at(network, kerb1=0.1), 3600)
    assert 0.03 < outcome.peak_inflow_m3s[network.position("manhole")] < 0.1
    assert np.isnan(outcome.peak_flow_m3s).tolist() == [False, False, False, True]


def test_ids_and_outfalls_that_swmm_could_not_take():
    ids = ['MH "1"; east', "mh 2", "MH 2", "[Mündung]"]
    levels = {"invert_m": [3, 2, 2, 1], "rim_m": [5, 4, 4, 3]}
    network = sn.Network.from_edges(
        [ids[0], ids[1], ids[2]],
        [ids[1], ids[3], ids[3]],
        link_data={"height_m": 0.5, "length_m": 100.0, "id": ["p 1", "P 1", ""]},
        node_data=pd.DataFrame(levels, ids),
    )
    # Two triangles at one node add up.
    at = np.array([network.position(name) for name in (ids[0], ids[0], ids[2])])
    storm = Storm(at, np.zeros(3), np.full(3, 3600.0), np.array([0.05, 0.1, 0.2]))
    outcome = Swmm(network).run(storm, 3600)
    assert outcome.peak_flow_m3s == pytest.approx([0.15, 0.15, 0.2], rel=0.03)
    assert outcome.peak_inflow_m3s[network.position(ids[3])] == pytest.approx(0.35, rel=0.03)
    assert not outcome.surcharged.any()


def test_threads_share_it_and_nothing_is_printed_or_left(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    network = sn.read("sewer:nodes=30")
    swmm, storm = pickle.loads(pickle.dumps(Swmm(network))), storm_at(network, MH29=1.0)
    with ThreadPoolExecutor(3) as pool:
        first, again, coarse = pool.map(lambda step: swmm.run(storm, 3600, step), [None, None, 30])
    assert np.array_equal(first.flood_m3, again.flood_m3)
    assert first.flooded[-1]
    assert not np.array_equal(first.flood_m3, coarse.flood_m3)
    assert capfd.readouterr() == ("", "")
    assert list(tmp_path.iterdir()) == []


def test_a_script_needs_no_main_guard(tmp_path):
    (tmp_path / "script.py").write_text(
        "import numpy as np, shocknet as sn\n"
        "from shocknet.studies.flood.swmm_run import Storm, Swmm\n"
        "storm = Storm(np.array([4]), np.zeros(1), np.full(1, 900.0), np.ones(1))\n"
        "print(Swmm(sn.read('sewer:nodes=5')).run(storm, 900).flooded[4])\n"
    )
    done = subprocess.run([sys.executable, tmp_path / "script.py"], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("True\n", "")


def test_a_check_that_raises_stops_swmm():
    def stop():
        raise KeyboardInterrupt

    network = sn.read("sewer:nodes=30")
    with pytest.raises(KeyboardInterrupt):
        Swmm(network).run(storm_at(network, MH1=0.1), 1e9, check=stop)


def test_swmms_complaint_is_quoted(read):
    network = read(town().replace("DEPTH > 1.2", "DEEPNESS > 1.2"))
    with pytest.raises(sn.ShocknetError, match=r"SWMM could not run.*ERROR 205.*DEEPNESS"):
        Swmm(network)


def test_the_extra_is_asked_for(monkeypatch):
    monkeypatch.setattr(swmm_run, "find_spec", lambda name: None)
    with pytest.raises(sn.InputError, match=r"shocknet\[swmm\]"):
        swmm_run.require_swmm()
