import numpy as np
import pandas as pd
import pytest

import shocknet as sn

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")


def test_the_control_variate_narrows_the_gains_and_agrees_with_the_plain_ones():
    network = sn.scale_free(400)
    hubs = network.ids[np.argsort(-network.degree)[20:80]]
    settings = {"plan": pd.DataFrame({"node": hubs}), "action": "capacity", "capacity_factor": 3}
    settings |= {"realizations": 100, "search_realizations": 20, "workers": 1}
    sharp, plain = (
        sn.reinforce(network, sn.Model(overload_factor=4), control_variate=on, **settings)
        for on in (None, False)
    )
    for table in ("comparison", "plan"):
        found, counted = (getattr(result, table).dropna(subset="gain") for result in (sharp, plain))
        reach, wide = (each["gain_high"] - each["gain"] for each in (found, counted))
        assert reach.sum() < 0.7 * wide.sum()
        assert ((found["gain"] - counted["gain"]).abs() <= 2 * wide).all()
    assert sharp.plan["gain"].iloc[-1] == pytest.approx(sharp.comparison.loc["plan", "gain"])
    pd.testing.assert_frame_equal(sharp.nodes, plain.nodes)
    assert any("sharpened" in note for note in sharp.notes)
    assert not any("control variate" in note for note in plain.notes)


def test_where_stand_ins_are_too_dear_the_gains_are_plain_and_a_note_says_so(run):
    asked, plain = (run(action="outlet", control_variate=on) for on in (True, False))
    pd.testing.assert_frame_equal(asked.comparison, plain.comparison, check_exact=True)
    assert any("plain means" in note for note in asked.notes)
