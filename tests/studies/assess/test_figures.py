import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.stats import spearmanr

import shocknet as sn
from shocknet.report.colours import colour_map

PLOTS = [name for name in dir(sn.Assessment) if name.startswith("plot_")]


@pytest.fixture
def ax():
    return Figure().subplots()


def heights(ax):
    return np.array([bar.get_height() for bar in ax.patches])


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_all_figures_go_on_given_axes_and_into_files(assessed, tmp_path, suffix, start):
    figure, settings = Figure(figsize=(12, 6)), dict(matplotlib.rcParams)
    for name, ax in zip(PLOTS, figure.subplots(2, 4).flat, strict=True):
        assert getattr(assessed, name)(ax=ax) is ax
        assert ax.has_data()
    figure.savefig(tmp_path / f"all.{suffix}", dpi=40)
    assert (tmp_path / f"all.{suffix}").read_bytes().startswith(start)
    assert dict(matplotlib.rcParams) == settings


def test_a_figure_is_made_without_axes(assessed):
    from matplotlib import pyplot

    ax = assessed.plot_approach()
    assert ax.figure is pyplot.gcf()
    assert ax.lines[0].get_ydata() == pytest.approx(assessed.approach["mean_load"])
    pyplot.close(ax.figure)


def test_the_map_colours_each_node_by_its_own_value(assessed, ax):
    lines, dots = assessed.plot_map("mean_load", ax=ax).collections
    nodes = assessed.nodes.sort_values("mean_load")
    assert dots.get_array().tolist() == pytest.approx(nodes["mean_load"].tolist())
    assert np.corrcoef(dots.get_offsets()[:, 0], nodes["x"])[0, 1] > 0.999
    assert spearmanr(lines.get_linewidths(), assessed.edges["mean_flux"])[0] > 0.999
    assert ax.texts[0].get_text() == assessed.nodes["name"].iloc[0]


def test_the_distributions_leave_nothing_out(assessed):
    loads, vulnerability = Figure().subplots(2)
    assert 0.998 <= heights(assessed.plot_loads(ax=loads)).sum() <= 1 + 1e-9
    assert heights(assessed.plot_vulnerability(ax=vulnerability)).sum() == 120


def test_the_rank_plot_shows_the_correlation_that_it_states(assessed, ax):
    ranks = assessed.plot_ranks("degree", ax=ax).collections[0].get_offsets()
    expected = spearmanr(assessed.nodes["degree"], assessed.nodes["vulnerability"])[0]
    assert np.corrcoef(ranks.T)[0, 1] == pytest.approx(expected)
    assert ax.get_legend().get_texts()[0].get_text().startswith(f"Spearman {expected:.2f} (split")


@pytest.mark.parametrize("name", ["plot_mass_budget", "plot_feeders"])
def test_shares_add_up(assessed, ax, name):
    getattr(assessed, name)(ax=ax)
    assert sum(bar.get_width() for bar in ax.patches) == pytest.approx(1, abs=1e-4)


def test_figures_of_nothing_say_so_and_names_are_not_mathematics(quick_assess):
    network = sn.Network.from_edges([r"$\nonsense{$"], ["b"], one_way=True)
    result, figure = quick_assess(network, method="estimate"), Figure(figsize=(12, 6))
    for name, ax in zip(PLOTS, figure.subplots(2, 4).flat, strict=True):
        getattr(result, name)(ax=ax)
    figure.draw_without_rendering()
    texts = [text.get_text() for ax in figure.axes for text in ax.texts]
    assert "No node was ever overloaded." in texts


def test_unknown_choices_are_refused(assessed):
    with pytest.raises(sn.InputError, match="'vulnerability'"):
        assessed.plot_map("risk")
    with pytest.raises(sn.InputError, match="'basin_size' or 'degree'"):
        assessed.plot_ranks("betweenness")
    with pytest.raises(sn.InputError, match="no node 'x'"):
        assessed.plot_feeders("x")


def test_the_colour_scale_darkens_steadily_so_it_needs_no_hue():
    luminance = colour_map().colors[:, :3] ** 2.2 @ (0.2126, 0.7152, 0.0722)
    assert (np.diff(luminance) < 0).all()
