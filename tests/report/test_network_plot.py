from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib import colormaps
from matplotlib.figure import Figure

import shocknet as sn

SAVED = Path(__file__).parents[1] / "fixtures/results-1"


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.fixture
def net():
    nodes = pd.DataFrame({"x": [0, 10, 10], "y": [0, 0, 10], "capacity": [3, 1, 2]}, list("abc"))
    courses = [np.array([[0, 0], [5, -4], [10, 0]]), None]
    return sn.Network.from_edges(
        ["a", "c"], ["b", "b"], [4, 8], [False, True], nodes=nodes, link_data={"course": courses}
    )


def test_links_follow_their_course_and_one_way_ones_have_an_arrow(net, ax):
    assert net.plot(ax=ax) is ax
    bent, straight = ax.collections[0].get_segments()
    assert bent - bent[0] == pytest.approx(net.links["course"][0])
    (arrows,) = ax.patches
    tip, *back = arrows.get_path().vertices[:3]
    assert (tip + np.mean(back, axis=0)) / 2 == pytest.approx(straight.mean(axis=0))
    assert tip[1] < back[0][1]


@pytest.mark.parametrize(
    "values", ["capacity", [3, 1, 2], {"c": 2, "a": 3, "b": 1}, pd.Series([1, 2, 3], list("bca"))]
)
def test_values_colour_their_own_nodes(net, ax, values):
    net.plot(values, labels=1, ax=ax, cmap="viridis")
    dots = ax.collections[1]
    assert dots.get_cmap().name == "viridis"
    assert dots.get_array().tolist() == [1, 2, 3]
    assert (dots.get_offsets() - dots.get_offsets()[2]).tolist() == [[10, 0], [10, 10], [0, 0]]
    assert [text.get_text() for text in ax.texts] == ["a"]


def test_a_column_of_links_colours_the_links(net, ax):
    net.plot("length", labels=1, ax=ax, cmap="viridis")
    assert [text.get_text() for text in ax.texts] == ["b"]
    assert ax.collections[0].get_colors() == pytest.approx(colormaps["viridis"]([0.5, 1.0]))
    assert len(ax.lines) == net.one_way.sum()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"values": "capacty"}, "capacity"),
        ({"values": [1, 2]}, "3 numbers"),
        ({"values": ["x", "y", "z"]}, "not all numbers"),
        ({"values": {"d": 1}}, "no node 'd'"),
        ({"cmap": "no such"}, "colour map"),
    ],
)
def test_bad_arguments_are_named(net, ax, arguments, message):
    with pytest.raises(sn.InputError, match=message):
        net.plot(**arguments, ax=ax)


@pytest.mark.parametrize(
    ("kind", "method"), [("assess", "plot_map"), ("cascade", "plot_map"), ("surge", "plot_wave")]
)
def test_results_take_a_colour_map(kind, method, ax):
    getattr(sn.load(SAVED / kind), method)(ax=ax, cmap="Greens")
    bar = ax.figure.axes[-1]
    assert "Greens" in [part.get_cmap().name for part in bar.collections]
