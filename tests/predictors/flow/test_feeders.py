import numpy as np
import pytest
from examples import tangle

import shocknet as sn
from shocknet.predictors.flow import feeders as module
from shocknet.predictors.flow.estimate import steady_flow
from shocknet.predictors.flow.feeders import feeders
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.orientation import orient
from shocknet.solvers.streams import realization_key, seed_key

KEY = seed_key(0)
STEADY = sn.Model(burn_in=10**9)


def reaching(mesh, index, node):
    """The mass from each node that reaches `node`, by a dense solve that stops it there."""
    upstream, downstream = orientation = orient(mesh, realization_key(KEY, index))
    flow, count = steady_flow(mesh, orientation), mesh.node_count
    throughput = np.bincount(downstream, flow.outflow[upstream], count) + flow.injected
    matrix = np.eye(count)
    passed = flow.outflow[upstream] / np.maximum(throughput[upstream], 1e-300)
    np.subtract.at(matrix, (upstream, downstream), passed * (upstream != node))
    return np.linalg.solve(matrix, np.eye(count)[node]) * flow.injected


@pytest.mark.parametrize("seed", range(8))
def test_shares_equal_a_dense_solve(seed):
    mesh, nodes = build_mesh(tangle(seed), STEADY), [0, 4, 5]
    for node, found in zip(nodes, feeders(mesh, KEY, nodes, 3, top=100), strict=True):
        mass = sum(reaching(mesh, index, node) for index in range(3))
        assert found.shares == pytest.approx(mass[found.nodes] / mass.sum(), abs=1e-3)
        assert found.shares.sum() == pytest.approx(1)
        assert (np.diff(found.shares) <= 0).all()


def test_a_source_that_splits_counts_for_less():
    network = sn.Network.from_edges(list("abbbx"), list("ccdey"), one_way=True)
    mesh = build_mesh(network.with_nodes(source_weight={"a": 1, "b": 1, "x": 1}), None)
    (found,) = feeders(mesh, KEY, [network.position("c")], 1)
    assert list(network.ids[found.nodes]) == ["a", "b"]


def test_a_lone_node_has_none():
    network = tangle(0)
    (found,) = feeders(build_mesh(network, None), KEY, [network.node_count - 1], 2)
    assert len(found.nodes) == len(found.shares) == 0


def test_tracing_in_several_passes_changes_nothing(monkeypatch):
    mesh = build_mesh(tangle(1), None)
    together = feeders(mesh, KEY, range(5), 4)
    monkeypatch.setattr(module, "MOST_ENTRIES", 2 * mesh.node_count)
    for one, other in zip(together, feeders(mesh, KEY, range(5), 4), strict=True):
        assert one.shares == pytest.approx(other.shares, abs=1e-4)
