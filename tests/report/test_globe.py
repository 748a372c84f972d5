import sys

import numpy as np
import pandas as pd
import pytest
from pyproj import Geod, Transformer

import shocknet as sn
from shocknet.report.globe import globe_of
from shocknet.report.network_map import map_data

DEGREES = np.array([[8.50, 47.30], [8.60, 47.40], [8.70, 47.30]])


def chain(points, crs, **more):
    nodes = pd.DataFrame(points, ["a", "b", "c"], ["x", "y"])
    return sn.Network.from_edges(["a", "b"], ["b", "c"], nodes=nodes, crs=crs, **more)


def projected(degrees, crs):
    return np.column_stack(Transformer.from_crs(4326, crs, always_xy=True).transform(*degrees.T))


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:2056", "EPSG:3857", "EPSG:31467", "EPSG:4149"])
def test_every_system_gives_the_same_degrees_and_the_same_map(crs):
    bent = np.array([DEGREES[0], [8.5, 47.4], DEGREES[1]])
    net = chain(projected(DEGREES, crs), crs, link_data={"course": [projected(bent, crs), None]})
    assert globe_of(net).degrees == pytest.approx(DEGREES, abs=1e-6)
    drawn = map_data(net)
    # The bend lies due north of the first node.
    bend = np.array([drawn["courses"][axis][0] - drawn[axis][0] for axis in "xy"])
    assert bend == pytest.approx(
        [0, Geod(ellps="WGS84").inv(*bent[0], *bent[1])[2] / 1000], abs=0.03
    )


def test_a_node_without_coordinates_gets_no_degrees():
    points = projected(DEGREES, "EPSG:2056")
    points[2] = np.nan
    net = chain(points, "EPSG:2056")
    assert np.isnan(globe_of(net).degrees).all(axis=1).tolist() == [False, False, True]
    assert np.isfinite(map_data(net)["x"]).all()


@pytest.mark.parametrize(
    ("crs", "reason"),
    [
        (None, "coordinate system is unknown"),
        ("EPSG:32718", "far outside"),
        ("EPSG:4326", "not degrees"),
        ('LOCAL_CS["site",UNIT["metre",1]]', "not tied to the Earth"),
    ],
)
def test_a_map_that_cannot_be_placed_says_why(crs, reason):
    drawn = map_data(chain(projected(DEGREES, "EPSG:2056"), crs))
    assert drawn["globe"] is None
    assert reason in drawn["note"]
    assert "--crs" in drawn["note"]


def test_without_pyproj_the_page_names_the_extra(monkeypatch):
    net = chain(projected(DEGREES, "EPSG:2056"), "EPSG:2056")
    monkeypatch.setitem(sys.modules, "pyproj", None)
    assert "shocknet[gis]" in map_data(net)["note"]
    assert map_data(chain(DEGREES, "EPSG:4326"))["globe"]
