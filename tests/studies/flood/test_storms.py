import numpy as np
import pandas as pd
import pytest
from scipy import stats

import shocknet as sn
from shocknet.studies.flood.storms import RandomStorms

PLACES = pd.DataFrame(
    {"x": [0, 100, 200, 300, 900, 50], "y": [0, 40, -30, 10, 0, 80]}, index=list("abcdef")
)
AREAS = pd.Series({"a": 1000.0, "b": 2000, "c": 3000, "d": 4000, "e": 100})


def storms_on(source, target, nodes=PLACES, areas=AREAS):
    network = sn.Network.from_edges(list(source), list(target), nodes=nodes)
    area = areas.reindex(network.ids).fillna(0).to_numpy()
    return network, RandomStorms.over(network, area, 36, seed=3)


def as_table(network, storm):
    table = pd.DataFrame(vars(storm)).drop(columns="node")
    return table.set_index(network.ids[storm.node]).sort_index()


def test_draws_follow_their_distributions():
    _, storms = storms_on("abcd", "bcde")
    cells = pd.DataFrame([storms.cell(index) for index in range(4000)])
    centres = np.bincount(cells.centre, minlength=5)
    assert stats.chisquare(centres, 4000 * AREAS / AREAS.sum()).pvalue > 0.01
    assert stats.kstest(cells.intensity_mm_h, stats.loguniform(18, 72).cdf).pvalue > 0.01
    assert stats.kstest(cells.duration_s, stats.uniform(1200, 2400).cdf).pvalue > 0.01
    assert stats.kstest(cells.bearing, stats.uniform(0, 2 * np.pi).cdf).pvalue > 0.01


@pytest.mark.parametrize("index", range(5))
def test_inflows_are_the_rational_method_under_a_bell(index):
    network, storms = storms_on("abcd", "bcde")
    cell, found, places = storms.cell(index), as_table(network, storms[index]), PLACES[:5]
    middle = np.average(places, axis=0, weights=AREAS)
    variance = np.average(((places - middle) ** 2).sum(axis=1), weights=AREAS) / 4
    bell = np.exp(-((places - places.iloc[cell.centre]) ** 2).sum(axis=1) / (2 * variance))
    along = places @ [np.cos(cell.bearing), np.sin(cell.bearing)]
    wet = bell >= 0.02
    assert list(found.index) == list(bell.index[wet])
    assert np.allclose(found.peak_m3s, (cell.intensity_mm_h / 3.6e6 * AREAS * bell)[wet])
    assert np.allclose(found.start_s, (900 * (along - along.min()) / np.ptp(along))[wet])


def test_a_changed_sewer_meets_the_same_storms():
    before, after = (
        storms_on("abcd", "bcde", PLACES[:5]),
        storms_on("fabcda", "abcdee", PLACES[::-1]),
    )
    for index in range(20):
        pd.testing.assert_frame_equal(
            as_table(before[0], before[1][index]), as_table(after[0], after[1][index])
        )


def test_a_new_inlet_takes_only_its_own_storms():
    (_, before), (network, after) = (
        storms_on("abcdf", "bcdea", areas=areas)
        for areas in (AREAS, pd.concat([AREAS, pd.Series({"f": 1000})]))
    )
    moved = {after.cell(k).centre for k in range(300) if after.cell(k) != before.cell(k)}
    assert moved == {network.position("f")}


def test_without_coordinates_rain_falls_evenly():
    network, storms = storms_on("abcd", "bcde", None)
    found = as_table(network, storms[0])
    assert storms.even
    assert not found.start_s.any()
    assert np.allclose(found.peak_m3s / AREAS, storms.cell(0).intensity_mm_h / 3.6e6)


def test_a_sewer_without_areas_is_refused():
    with pytest.raises(sn.InputError, match=r"No impervious area.*--scenarios"):
        storms_on("abcd", "bcde", areas=AREAS * 0)
