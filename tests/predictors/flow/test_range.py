import warnings

import pytest

import shocknet as sn
from shocknet.predictors.flow.validity import can_estimate, check_range
from shocknet.solvers.burgers.mesh import build_mesh


@pytest.fixture(scope="module")
def network():
    return sn.read("scale-free")


@pytest.mark.parametrize(
    "settings",
    [{}, {"dissipation": 0.004}, {"dissipation": 0.01, "concurrent": 10}, {"outlets": "open"}],
    ids=str,
)
def test_is_quiet_within_the_range(network, settings):
    assert check_range(build_mesh(network, sn.Model(**settings))) == []


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"dissipation": 0.01}, "fades too fast"),
        ({"dissipation": 0.1, "concurrent": 100}, "fades too fast"),
        ({"burn_in": 0}, "not steady"),
    ],
)
def test_warns_at_the_edge(network, settings, words):
    with pytest.warns(sn.ShocknetWarning) as caught:
        result = sn.assess(network, sn.Model(**settings), 10, method="estimate")
    assert any(words in str(warning.message) for warning in caught)
    assert any(words in message for message in result.run["warnings"])


def test_warns_of_a_loop_that_is_still_filling():
    ring = sn.Network.from_edges(range(1000), [*range(1, 1000), 0], one_way=True)
    (message,) = check_range(build_mesh(ring, None))
    assert "not steady" in message
    assert check_range(build_mesh(ring, sn.Model(settle=200))) == []


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"measure": "peak"}, "mean loads only"),
        ({"dissipation": 0.1}, "fades long before"),
        ({"dissipation": 0.5, "concurrent": 500}, "dissipation above"),
    ],
)
def test_refuses_past_it(network, settings, words):
    assert not can_estimate(build_mesh(network, sn.Model(**settings)))
    with pytest.raises(sn.InputError, match=f"{words}.*--method simulate"):
        sn.assess(network, sn.Model(**settings), method="estimate")


def test_a_simulation_past_the_range_leaves_the_estimate_unscored(network):
    with warnings.catch_warnings(action="ignore"):
        result = sn.assess(network, sn.Model(dissipation=0.1, window=100), 4)
    assert result.run["correlations"]["estimate"] is None
    assert result.run["correlations"]["degree"] is not None
