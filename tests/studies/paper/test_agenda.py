"""The scales have the counts that they promise."""

from collections import Counter

import pytest

import shocknet as sn
from shocknet.studies.paper.agenda import MAIN_SETTING, make_agenda
from shocknet.studies.paper.scales import SCALES


def main_batches(scale, study):
    return [
        batch
        for batch, studies in make_agenda(SCALES[scale], 1254).items()
        if study in studies and batch.setting == MAIN_SETTING and batch.method == "simulate"
    ]


@pytest.mark.parametrize("study", ["loads", "ranks"])
def test_the_paper_scale_has_100_networks_of_5000_realizations(study):
    batches = main_batches("paper", study)
    assert sum(batch.realizations for batch in batches if batch.family == "grid") == 5000
    models = Counter((b.family, b.nodes, b.realizations) for b in batches if b.family != "grid")
    assert models == {("scale-free", 1254, 5000): 100, ("watts-strogatz", 1254, 5000): 100}


def test_the_papers_finite_size_study_has_100_by_100_below_ten_thousand_nodes():
    counts = Counter((b.family, b.nodes, b.realizations) for b in main_batches("paper", "sizes"))
    assert set(counts.values()) == {100}
    assert all(nodes < 10**4 and realizations == 100 for _, nodes, realizations in counts)


@pytest.mark.parametrize("scale", ["quick", "paper"])
def test_vulnerability_goes_up_to_a_hundred_thousand_nodes(scale):
    largest = {b.family for b in main_batches(scale, "vulnerability") if b.nodes == 10**5}
    assert largest == {"scale-free", "watts-strogatz"}


@pytest.mark.parametrize("scale", SCALES)
def test_one_perturbation_at_a_time_and_independent_batches(scale):
    agenda = make_agenda(SCALES[scale], 1254)
    network = sn.scale_free(20)
    assert {batch.model(network).concurrent for batch in agenda} == {1}
    seeds = {(*batch[:3], batch.method): batch.seed(0, batch.method) for batch in agenda}
    assert len(set(seeds.values())) == len(seeds)
