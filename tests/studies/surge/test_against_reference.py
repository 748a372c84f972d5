"""The whole run against the readable solver, on the mesh and directions that the result states."""

from dataclasses import replace

import numpy as np
import pytest
from examples import tangle

import shocknet as sn
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.orientation import Orientation
from shocknet.solvers.burgers.reference import ReferenceSolver
from shocknet.solvers.frames import Frames

pytestmark = pytest.mark.filterwarnings("ignore::shocknet.ShocknetWarning")

TICKS = 300


def reference_for(result):
    network, edges = result.network, result.edges
    halvings = result.run["diagnostics"]["halvings"]
    model = replace(result.model, courant=0.5 / 2**halvings, hold_steps=2 * 2**halvings)
    mesh = build_mesh(network, model)
    mesh = replace(mesh, cells=np.maximum(edges["cells"].to_numpy(), 3))
    turned = (edges["downstream"] == edges["source"]).to_numpy()
    ends = np.array([network.source, network.target])
    # An edge in which the surge meets itself has no direction, and is an outlet to its ends.
    followed = edges["downstream"].notna().to_numpy()
    ended = network.ids.isin(result.endings.index)
    outlet = mesh.outlet | (ended & (model.outlets == "open"))
    mesh = replace(mesh, cells=mesh.cells[followed], outlet=outlet)
    orientation = Orientation(*np.where(turned, ends[::-1], ends)[:, followed])
    return ReferenceSolver(mesh, orientation), 2**halvings


def gauge(reference, held):
    """The load that each node puts on its edges, or else stores."""
    room = 1 / (np.maximum(reference.branches, 1) * reference.model.courant)
    level = np.minimum(reference.nodes, room)
    sent = np.sqrt(np.maximum(level**2 + 2 * (reference.nodes - level) * room, 0))
    sent[held] = 1
    return np.where(reference.branches > 0, sent, reference.nodes)


@pytest.mark.parametrize("outlets", ["open", "closed"])
@pytest.mark.parametrize("seed", range(5))
def test_a_tangle(seed, outlets):
    network, pulses = tangle(seed), {0: (0, 30), 3: (12, 52)}
    result = sn.surge(
        network,
        list(pulses),
        start=[0, 12],
        duration=[30, 40],
        watch=network.ids,
        capacity=0.2,
        until=TICKS,
        cell_length=1,
        outlets=outlets,
        dissipation=0.002,
    )
    reference, finer = reference_for(result)
    loads, mass = [], np.zeros(network.edge_count)
    followed = result.edges["downstream"].notna().to_numpy()
    for tick in range(TICKS * finer):
        held = [node for node, (start, end) in pulses.items() if start <= tick / finer < end]
        for node in [node for node, (_, end) in pulses.items() if tick == end * finer]:
            reference.injected -= reference.nodes[node]
            reference.nodes[node] = 0
        loads.append(gauge(reference, held))
        for _ in range(4):
            mass[followed] += reference.model.courant * reference.step(held)[1]
    loads = np.array(loads)

    nodes = result.nodes.loc[network.ids]
    arrival = np.where((loads >= 0.01).any(axis=0), (loads >= 0.01).argmax(axis=0) / finer, np.nan)
    np.testing.assert_allclose(result.series[network.ids], loads, atol=1e-7)
    np.testing.assert_allclose(nodes["peak"], loads.max(axis=0), atol=1e-7)
    np.testing.assert_array_equal(nodes["arrival_time"], arrival)
    np.testing.assert_array_equal(nodes["time_above_capacity"], (loads > 0.2).sum(axis=0) / finer)
    np.testing.assert_allclose(result.edges["mass"], mass, atol=1e-9)
    for node in np.flatnonzero(np.isfinite(arrival)):
        at_peak = loads[round(nodes["peak_time"].iloc[node] * finer), node]
        assert at_peak == pytest.approx(loads[:, node].max(), rel=1.01e-4)

    budget = result.run["diagnostics"]["mass_budget"]
    assert budget.pop("imbalance") < 1e-12
    assert budget == pytest.approx(
        {
            "injected": reference.injected,
            "stored": reference.nodes.sum() + reference.cells.sum(),
            "dissipated": reference.dissipated,
            "discharged": reference.discharged,
        }
    )
    frames = Frames.unpack(result.recording)
    final = gauge(reference, [])[frames.nodes]
    np.testing.assert_allclose(frames.node_loads[-1], final, rtol=1e-3, atol=1e-6)
