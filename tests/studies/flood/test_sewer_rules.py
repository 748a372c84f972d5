"""Control rules, from a file's words to what the solvers make of them."""

import numpy as np
import pytest
from small_sewers import storm

import shocknet as sn
from shocknet.solvers.water.reference import simulate
from shocknet.solvers.water.solver import Solver
from shocknet.studies.flood.sewer import prepare_sewer
from shocknet.studies.flood.swmm_run import Swmm

SEWER = """[OPTIONS]
FLOW_UNITS CFS
[STORAGE]
basin 100 30 0 FUNCTIONAL 0 0 2000
well 90 30 0 FUNCTIONAL 0 0 2000
[JUNCTIONS]
hole 95 10
[OUTFALLS]
river 93 FREE
[CONDUITS]
drain hole river 200 0.013 0 0
[ORIFICES]
gate basin well BOTTOM 0 0.6
[PUMPS]
lift well hole P OFF 3 1
[XSECTIONS]
drain CIRCULAR 3 0 0 0
gate CIRCULAR 1 0 0 0
[CURVES]
P PUMP4 0 3 30 3
[CONTROLS]
"""
SHUT = "RULE shut\nIF NODE well HEAD > 92\nTHEN ORIFICE gate SETTING = 0\n"
RULES = {
    "head": SHUT,
    "else": "RULE a\nIF NODE basin DEPTH >= 3\nTHEN ORIFICE gate SETTING = 1\n"
    "AND PUMP lift SETTING = 2\nELSE ORIFICE gate SETTING = 0\n",
    "priority": SHUT
    + "RULE b\nIF NODE basin DEPTH > 2\nTHEN ORIFICE gate SETTING = 1\nPRIORITY 2\n",
    "first": SHUT + "RULE b\nIF NODE basin DEPTH > 2\nTHEN ORIFICE gate SETTING = 1\n",
    "or": "RULE a\nIF LINK gate FLOW > 1\nAND NODE basin DEPTH > 50\nOR NODE well DEPTH > 2\n"
    "THEN PUMP lift STATUS = OFF\n",
    "time": "RULE a\nIF PUMP lift TIMEOPEN > 0:10\nAND PUMP lift STATUS = ON\n"
    "THEN ORIFICE gate SETTING = 0\n",
}


def read(tmp_path, rules):
    (path := tmp_path / "ruled.inp").write_text(SEWER + rules)
    return sn.read(path)


def rain_on(network):
    return storm((list(network.ids).index("basin"), 0, 5400, 0.3))


@pytest.mark.parametrize("case", RULES)
def test_rules_do_what_they_do_in_swmm(tmp_path, case):
    pytest.importorskip("swmm.toolkit")
    network = read(tmp_path, RULES[case])
    sewer, rain = prepare_sewer(network), rain_on(network)
    assert "control rules" not in sewer.not_modelled
    assert any(note.startswith("Followed, but checked only") for note in sewer.notes)

    tanks, theirs = sewer.node_kind == "storage", Swmm(network).run(rain, 5400).peak_depth_m
    ours, unruled = (
        Solver(model).run([rain], 5400).peak_depth_m[0]
        for model in (sewer.model, prepare_sewer(read(tmp_path, "")).model)
    )
    assert ours[tanks] == pytest.approx(theirs[tanks], abs=0.06)
    assert np.abs(unruled - theirs)[tanks].max() > 2 * 0.06


@pytest.mark.parametrize("case", RULES)
def test_the_engine_follows_rules_as_the_reference_does(tmp_path, case):
    network = read(tmp_path, RULES[case])
    model, rain = prepare_sewer(network).model, rain_on(network)
    seen = Solver(model, tolerance_m=1e-4).record(rain, 3600, every_s=30)
    assert seen.flow_m3s == pytest.approx(simulate(model, rain, 3600).flow_m3s, abs=1e-3)


@pytest.mark.parametrize(
    "other",
    [
        "IF SIMULATION TIME > 1\nTHEN ORIFICE gate SETTING = 1",
        "IF NODE well DEPTH < NODE basin DEPTH\nTHEN ORIFICE gate SETTING = 1",
        "IF NODE well DEPTH < 1\nTHEN ORIFICE gate SETTING = 0.5",
        "IF NODE well DEPTH < 1\nTHEN ORIFICE gate SETTING = PID 1 0 0",
        "IF NODE gone DEPTH < 1\nTHEN ORIFICE gate SETTING = 1",
        "IF NODE well DEPTH < nan\nTHEN ORIFICE gate SETTING = 1",
        "OR NODE well DEPTH < 1\nTHEN ORIFICE gate SETTING = 1",
    ],
)
def test_a_link_is_left_to_itself_unless_all_its_rules_can_be_followed(tmp_path, other):
    rules = f"{SHUT}RULE other\n{other}\n{RULES['or']}"
    sewer = prepare_sewer(read(tmp_path, rules))
    assert len(sewer.model.rules) == 1
    assert sewer.not_modelled["control rules"] == 2
    assert "Not modelled: control rules: 'shut', 'other'." in sewer.notes
