"""The estimate perturbs hubs that a simulation finds too loaded for it, and must say so."""

import pytest

import shocknet as sn
from shocknet.predictors.flow.validity import check_range, share_from_full_hubs
from shocknet.solvers.burgers.mesh import build_mesh


def star(leaves):
    return sn.Network.from_edges([0] * leaves, range(1, leaves + 1))


def test_a_large_star_is_warned_of():
    with pytest.warns(sn.ShocknetWarning, match="comes from hubs"):
        sn.assess(star(50_000), realizations=2, method="estimate", workers=1)


@pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")
@pytest.mark.parametrize(("concurrent", "warns"), [(1, False), (8, True)])
def test_it_warns_where_a_simulation_injects_less(concurrent, warns):
    network, model = star(300), sn.Model(concurrent=concurrent, dissipation=0.003)
    # Half of the leaves lie above the hub, and half below.
    network = network.with_nodes(potential=[1] + [0, 2] * 150)
    estimated, simulated = (
        sn.assess(network, model, 8, method=method, workers=1).run["diagnostics"]["mean_load"]
        for method in ("estimate", "simulate")
    )
    assert (estimated > 1.15 * simulated) == warns
    assert any("hubs" in found for found in check_range(build_mesh(network, model))) == warns


def test_the_usual_networks_have_no_full_hub():
    assert share_from_full_hubs(build_mesh(sn.scale_free(), None)) == 0
