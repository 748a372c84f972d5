import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib.figure import Figure

import shocknet as sn
from shocknet.report.link_lines import edge_lines, link_lines
from shocknet.report.positions import node_positions

ROUND = [[0, 0], [2, 5], [8, 5], [10, 0]]


def network(course, crs=None):
    nodes = pd.DataFrame({"x": [0, 10, 10], "y": [0, 0, -4]}, index=list("abc"))
    data = {"course": [course, None], "name": ["Hill Road", ""]}
    return sn.Network.from_edges(list("ab"), list("bc"), nodes=nodes, link_data=data, crs=crs)


def paths(net, lines):
    points = node_positions(net).points
    return [(path - points[0]).tolist() for path in lines.paths(points)]


def test_each_direction_follows_the_course_from_its_own_source():
    for drawn in (ROUND, ROUND[::-1]):
        net = network(drawn)
        lines = link_lines(net, [0, 0, 1], [False, True, False])
        assert paths(net, lines) == [ROUND, ROUND[::-1], [[10, 0], [10, -4]]]
        assert lines.opposed.tolist() == [True, True, False]
        assert lines.names == ["Hill Road", "Hill Road", "b → c"]
        assert paths(net, edge_lines(net))[0] == ROUND


def test_a_course_on_another_map_is_not_followed():
    net = network(np.add(ROUND, 1000))
    assert paths(net, link_lines(net))[0] == [[0, 0], [10, 0]]


def test_courses_on_the_globe_are_projected_like_the_nodes():
    net = network([[0, 0], [10, -4], [10, 0]], "EPSG:4326")
    assert np.allclose(link_lines(net).bends, node_positions(net).points[2])


@pytest.mark.parametrize("at", ["a", "c"])
def test_a_wave_runs_along_the_course(at):
    net = network(ROUND)
    result = sn.surge(net, at, duration=5)
    road = shapely.LineString(np.add([*ROUND, [10, -4]], node_positions(net).points[0]))
    covered = []
    for time in (0.5, 1.5, 3):
        lines = result.plot_wave(time, ax=Figure().subplots()).lines
        drawn = [line.get_xydata() for line in lines if line.get_linestyle() == "-"]
        backdrop, *waves = (shapely.linestrings(xy.reshape(-1, 3, 2)[:, :2]) for xy in drawn)
        wave = shapely.multilinestrings(np.concatenate(waves))
        assert shapely.multilinestrings(backdrop).equals(road)
        assert road.buffer(1e-4).contains(wave)
        covered.append(wave.length)
    # Each edge counts as 1, and the front has the speed 1.
    first, second = (road.length - 4, 4) if at == "a" else (4, road.length - 4)
    assert covered == pytest.approx([first / 2, first + second / 2, road.length], rel=0.05)
