from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from ensemble.toy import Toy, bits, draw, interrupt_at
from examples import QUICK
from scipy.stats import binomtest

import shocknet as sn
from shocknet.ensemble.execution import Execution
from shocknet.ensemble.margin import Margin

pytestmark = pytest.mark.filterwarnings("ignore:.*edge of its range")
MODEL = replace(QUICK, overload_factor=3)


def run(wanted, **options):
    margin = Margin(wanted, "hits")
    return Execution(**options).run(Toy(), margin.most_realizations, "toy", margin=margin)


def widest(count):
    hits = sum(draw(0, index)[1] for index in range(count))
    intervals = [binomtest(k, count).proportion_ci(method="wilson") for k in hits]
    return max(high - low for low, high in intervals) / 2


def test_it_stops_at_the_first_block_that_is_narrow_enough():
    first = next(count for count in range(4, 400, 4) if widest(count) <= 0.08)
    for workers in (1, 2, 7):
        assert bits(run(0.08, workers=workers)) == bits(Execution().run(Toy(), first, "toy"))


def test_it_stops_at_the_same_point_after_a_break_or_a_wider_margin(tmp_path):
    run(0.2, checkpoint=tmp_path)
    with pytest.raises(KeyboardInterrupt):
        run(0.05, checkpoint=tmp_path, progress=interrupt_at(100))
    for _ in range(2):
        assert bits(run(0.05, checkpoint=tmp_path)) == bits(run(0.05))


def test_a_longer_run_that_meets_the_margin_is_kept_whole(tmp_path):
    longer = Execution(checkpoint=tmp_path).run(Toy(), 301, "toy")
    assert bits(run(0.1, checkpoint=tmp_path)) == bits(longer)


def test_assess_runs_past_the_default_count_and_can_be_repeated():
    network, seen = sn.scale_free(60), []
    result = sn.assess(
        network, MODEL, margin=0.015, method="estimate", progress=lambda *now: seen.append(now)
    )
    count = result.run["realizations"]
    half_widths = (result.nodes["vulnerability_high"] - result.nodes["vulnerability_low"]) / 2
    assert count > 1000
    assert result.run["margin"] == {"wanted": 0.015, "widest": pytest.approx(half_widths.max())}
    assert 0.013 < half_widths.max() <= 0.015
    assert all(done < total for _, done, total in seen[:-1])
    assert seen[-1] == ("assess", count, count)

    settings = {name: result.run[name] for name in result.run["settings"]}
    repeated = sn.assess(network, result.model, **settings)
    pd.testing.assert_frame_equal(repeated.nodes, result.nodes, check_exact=True)


def test_a_cap_that_comes_first_is_reported():
    with pytest.warns(sn.ShocknetWarning, match=r"After 300 realizations.*not yet ±0.001"):
        result = sn.assess(sn.scale_free(60), MODEL, 300, margin=0.001, method="estimate")
    assert result.run["realizations"] == 300


@pytest.mark.parametrize("margin", [0, -0.1, 0.5, 5, np.nan, "1%", True])
def test_a_margin_that_makes_no_sense_is_refused(margin):
    with pytest.raises(sn.InputError, match="margin is"):
        sn.assess(sn.scale_free(60), MODEL, margin=margin)
