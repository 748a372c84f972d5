"""No leader is named that is noise, and a network in pieces is not called unharmed."""

import re

import pandas as pd
import pytest

import shocknet as sn
from shocknet.studies.cascade.standing import Standing
from shocknet.studies.cascade.wording import answer

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
MODEL = sn.Model(dissipation=0.01, burn_in=200, window=100)


def lead_of(result, folder):
    result.save(folder)
    page = (folder / "report.html").read_text("utf-8")
    return " ".join(re.search(r'<p class="lead">(.*?)</p>', page, re.DOTALL)[1].split())


@pytest.mark.parametrize(
    ("counts", "trials", "leaders", "is_noise", "words"),
    [
        ([60, 10, 5] + [0] * 20, 100, 1, False, ""),
        ([60, 55, 5] + [0] * 20, 100, 2, False, ""),
        ([60] * 5 + [0] * 20, 100, 0, False, "5 nodes could be the likeliest"),
        ([20] + [15] * 30, 100, 0, True, "31 nodes could be the likeliest"),
        ([3, 1] + [0] * 20, 100, 0, True, "22 nodes could be the likeliest"),
        ([100] * 15 + [0] * 5, 100, 0, False, "15 nodes fail in every realization"),
        ([1] + [0] * 20, 1, 0, True, "No node stands out"),
        ([0] * 20, 100, 0, False, ""),
    ],
)
def test_who_may_be_named(counts, trials, leaders, is_noise, words):
    nodes = pd.DataFrame({"failure_probability": counts, "degree": 1}) / [trials, 1]
    standing = Standing.of(nodes, [], trials)
    assert (standing.leaders, standing.is_noise) == (leaders, is_noise)
    assert bool(standing.warnings) == is_noise
    assert words in standing.without_a_leader


def test_on_a_ring_of_equal_nodes_none_is_the_likeliest(tmp_path):
    ring = sn.Network.from_edges(range(30), [*range(1, 30), 0])
    with pytest.warns(sn.ShocknetWarning, match="sampling noise"):
        result = sn.cascade(ring, MODEL, 40, capacity=12, workers=1)
    lead = lead_of(result, tmp_path)
    assert "No node stands out" in lead
    assert "<strong>" not in lead


def test_a_node_that_does_stand_out_is_named(tmp_path):
    line = sn.Network.from_edges(list("abc"), list("bcd")).with_nodes(capacity={"c": 0.1})
    result = sn.cascade(line, MODEL, 20, workers=1)
    assert "is node <strong>c</strong>" in lead_of(result, tmp_path)
    assert not any("noise" in warning for warning in result.run["warnings"])


def test_the_loss_of_a_hub_is_said_to_split_the_network():
    # The separate pair was apart from the start, and does not count.
    star = sn.Network.from_edges(["hub"] * 8 + ["p"], [*"abcdefgh", "q"])
    for node, words in (("hub", "splits the network: it cuts 6 of"), ("a", "does not spread")):
        result = sn.cascade(star, MODEL, 2, capacity=1e6, fail=node, workers=1)
        lead = answer(star, result.run)[0]
        assert words in lead
        assert ("does not spread" in lead) == (node == "a")
