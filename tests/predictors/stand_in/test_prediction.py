from concurrent.futures import CancelledError
from threading import Event

import numpy as np
import pytest

import shocknet as sn
from shocknet.predictors.stand_in.prediction import StandIn
from shocknet.solvers.burgers.engine.realization import realize
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.streams import realization_key, seed_key

KEYS = [realization_key(seed_key(0), index) for index in range(16)]
RANDOM = np.random.default_rng(0)
NODES = 300
FIXED = {"potential": RANDOM.random(NODES)}


@pytest.mark.parametrize(
    ("columns", "model"),
    [
        (FIXED, sn.Model(dissipation=0.002)),
        (FIXED, sn.Model(dissipation=0.002, concurrent=3)),
        (FIXED, sn.Model(dissipation=0.002, outlets="open")),
        (FIXED | {"source_weight": RANDOM.lognormal(size=NODES)}, sn.Model(dissipation=0.002)),
        (FIXED | {"outlet": RANDOM.random(NODES) < 0.3}, sn.Model(dissipation=0.002)),
        (FIXED, sn.Model(dissipation=0, burn_in=1234, window=321)),
        ({}, sn.Model(dissipation=0.002)),
    ],
)
def test_it_follows_the_luck_of_each_simulated_realization(columns, model):
    """With fixed directions, only the replayed draws can tell one realization from another."""
    mesh = build_mesh(sn.scale_free(NODES).with_nodes(**columns), model)
    simulated = np.array([realize(mesh, key, "float32").outcome.mean_load for key in KEYS[:6]])
    predicted = StandIn(mesh).loads(KEYS[:6])
    assert predicted.mean() == pytest.approx(simulated.mean(), rel=0.12)
    luck = [(loads - loads.mean(axis=0)).ravel() for loads in (simulated, predicted)]
    assert np.corrcoef(*luck)[0, 1] > 0.85


def test_a_stand_in_depends_on_its_key_alone():
    """Or else a realization's own would not have the mean of the others."""
    stand_in = StandIn(build_mesh(sn.scale_free(50), sn.Model(overload_factor=3)))
    together = stand_in.overloads(KEYS)
    assert 0 < together.mean() < 0.5
    np.testing.assert_array_equal(stand_in.overloads(KEYS[::-1]), together[::-1])
    np.testing.assert_array_equal(stand_in.overloads(KEYS[5:6]), together[5:6])


def test_capacities_decide_and_a_lone_node_is_never_overloaded():
    nodes = sn.Network.from_edges(list("abd"), list("bcc")).nodes.reindex([*"abcd", "lone"])
    network = sn.Network.from_edges(list("abd"), list("bcc"), nodes=nodes)
    network = network.with_nodes(capacity=[1e-9, np.inf, 1e300, np.nan, 1e-9])
    chances = StandIn(build_mesh(network, None)).overloads(KEYS)
    assert (chances == [1, 0, 0, 0, 0]).all()


def test_it_stops_when_cancelled():
    cancel = Event()
    cancel.set()
    with pytest.raises(CancelledError):
        StandIn(build_mesh(sn.scale_free(20), None), cancel).loads(KEYS)
