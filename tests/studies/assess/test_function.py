from dataclasses import replace

import numpy as np
import pytest
from examples import QUICK
from scipy import stats

import shocknet as sn
from shocknet.ensemble.execution import Execution
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.studies.assess.job import SimulationJob

pytestmark = pytest.mark.filterwarnings("ignore:.*sampling noise")


@pytest.mark.parametrize("measure", ["mean", "peak"])
def test_the_tables_are_those_of_the_single_realizations(measure):
    grid = sn.scale_free(60)
    table = grid.with_nodes(capacity={"0": 0.05, "1": np.inf}).nodes.reindex([*grid.ids, "lone"])
    network = sn.Network.from_edges(*(grid.edges[column] for column in grid.edges), nodes=table)
    model, count = replace(QUICK, overload_factor=3, measure=measure), 70
    result = sn.assess(network, model, count, seed=5)
    runs = [sn.simulate(network, model, seed=5, realization=n) for n in range(count)]
    nodes = result.nodes.loc[network.ids]

    loads = np.array([getattr(run, f"{measure}_load") for run in runs])
    overloaded = loads >= 3 * loads[:, :-1].mean(axis=1, keepdims=True)
    overloaded[:, 0], overloaded[:, 1] = loads[:, 0] > 0.05, False
    assert 0 < overloaded.mean() < 0.5
    np.testing.assert_array_equal(nodes["vulnerability"], overloaded.mean(axis=0))
    intervals = [
        stats.binomtest(k, count).proportion_ci(method="wilson") for k in overloaded.sum(0)
    ]
    np.testing.assert_allclose(nodes[["vulnerability_low", "vulnerability_high"]], intervals)

    means = np.array([run.mean_load for run in runs])
    np.testing.assert_allclose(nodes["mean_load"], means.mean(axis=0))
    np.testing.assert_allclose(nodes["peak_load"], np.max([run.peak_load for run in runs], axis=0))
    fluxes = np.mean([run.edges["mean_flux"] for run in runs], axis=0)
    np.testing.assert_allclose(result.edges["mean_flux"], fluxes)
    bins = [*result.histogram["low"], np.inf]
    assert result.histogram["count"].tolist() == np.histogram(means[:, :-1], bins)[0].tolist()

    assert result.nodes["vulnerability"].is_monotonic_decreasing
    assert result.nodes["rank"].tolist() == list(range(1, 62))
    correlations, shares = result.run["correlations"], overloaded[:, :-1]
    basin = stats.spearmanr(nodes["basin_size"][:-1], shares.mean(axis=0))
    assert correlations["basin_size"]["spearman"] == pytest.approx(basin.statistic)
    halves = stats.spearmanr(shares[::2].sum(axis=0), shares[1::2].sum(axis=0))
    assert correlations["split_half"] == pytest.approx(halves.statistic)


@pytest.mark.filterwarnings("ignore:.*edge of its range")
@pytest.mark.parametrize("method", ["simulate", "estimate"])
def test_workers_do_not_change_a_bit_and_the_seed_does(method, tmp_path):
    network, model, files = sn.scale_free(200), sn.Model(burn_in=1500, window=100), []
    for seed, workers in ((1, 1), (1, 2), (1, 5), (2, 2)):
        sn.assess(network, model, 300, seed, method, workers).save(tmp_path, overwrite=True)
        files.append((tmp_path / "nodes.csv").read_bytes())
    assert files[0] == files[1] == files[2] != files[3]


def test_the_papers_grid_gives_an_independent_implementations_figures(ucte):
    """The margins are four standard errors of 200 realizations, plus the figures' rounding."""
    result = sn.assess(ucte, realizations=200)
    found = result.run["diagnostics"]
    assert found["mean_load"] == pytest.approx(1.51, abs=0.015)
    assert found["share_above_amplitude"] == pytest.approx(0.272, abs=0.003)
    assert found["share_above_ten_amplitudes"] == pytest.approx(0.036, abs=0.0016)
    assert found["mean_vulnerability"] == pytest.approx(0.0139, abs=0.0009)
    assert found["mass_budget"]["largest_imbalance"] < 1e-5
    assert sn.basin_size(ucte, realizations=8000).max() == pytest.approx(8.4, abs=0.4)


def test_without_any_overload_nodes_are_ranked_by_load_and_the_result_says_why():
    river = sn.Network.from_edges(list("abc"), list("ccd"), one_way=True)
    with pytest.warns(sn.ShocknetWarning, match="No node was ever overloaded: among 4 nodes"):
        result = sn.assess(river, QUICK, 20)
    assert result.run["ranked_by"] == "relative_load"
    assert result.nodes["mean_load"].is_monotonic_decreasing


def test_an_undefined_correlation_is_none():
    ring = sn.Network.from_edges(range(5), np.roll(range(5), 1), one_way=True)
    with pytest.warns(sn.ShocknetWarning):
        correlations = sn.assess(ring, QUICK, 1).run["correlations"]
    assert correlations["split_half"] is correlations["degree"]["spearman"] is None


def test_nothing_is_kept_for_each_realization():
    job = SimulationJob(build_mesh(sn.scale_free(30), QUICK), "", 0, "float32", True)
    few, many = (Execution().run(job, count, "simulate") for count in (2, 200))
    for part in ("sums", "maxima"):
        shapes = [{k: v.shape for k, v in getattr(tally, part).items()} for tally in (few, many)]
        assert shapes[0] == shapes[1]


@pytest.mark.parametrize(
    "setting",
    [{"realizations": 0}, {"seed": -1}, {"method": "guess"}, {"workers": 0}, {"precision": "x"}],
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(sn.InputError, match=f"^{next(iter(setting))} is"):
        sn.assess(sn.scale_free(20), **setting)
