"""Cascades small enough to work out on paper, run by both solvers.

Nothing dissipates, and λ is 1/4: a full pulse, like the fastest shedding, brings 1/8 a step.
"""

from types import SimpleNamespace

import numpy as np
import pytest

import shocknet as sn
from shocknet.solvers.burgers.engine.cascade import CascadeSolver, prepare_for_cascade
from shocknet.solvers.burgers.engine.drivers import NOBODY
from shocknet.solvers.burgers.engine.solver import Solver
from shocknet.solvers.burgers.failure import ReferenceCascade
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.orientation import orient

KEY = np.uint64(0)


def by_reference(mesh, before, after, capacity, named, sheds):
    solver = ReferenceCascade(mesh, orient(mesh, KEY), sheds)
    held = [[] if node == NOBODY else [node] for node in before + after]
    if before:
        solver.run(held[: len(before)])
    solver.start(capacity, named)
    outcome = solver.run(held[len(before) :])
    return solver.failure_step, solver.failure_load, outcome.final_load, outcome.budget


def by_engine(mesh, before, after, capacity, named, sheds):
    solver = Solver(mesh, orient(mesh, KEY), KEY, "float64", schedule=before + after)
    prepare_for_cascade(solver)
    solver.run(len(before))
    cascade = CascadeSolver(solver, capacity, sheds, named)
    cascade.run(len(after))
    return 4 * cascade.failure_times(), cascade.failure_loads(), solver.loads(), cascade.budget()


@pytest.fixture(params=[by_reference, by_engine])
def run(request):
    """Nodes are letters, and a schedule has a letter or a dot for each interval of 4 steps."""

    def run(edges, before, after, fail="", sheds=True, outlets="closed", outlet="", **capacity):
        source, target, cells = zip(*edges.split(), strict=True)
        network = sn.Network.from_edges(source, target, list(map(int, cells)), one_way=True)
        ids = network.ids.tolist()
        network = network.with_nodes(outlet=[node in outlet for node in ids])
        mesh = build_mesh(network, sn.Model(dissipation=0, cell_length=1, outlets=outlets))
        before, after, named = (
            [NOBODY if node == "." else ids.index(node) for node in nodes]
            for nodes in (before, after, fail)
        )
        limits = np.array([capacity.get(node, np.inf) for node in ids], dtype=float)
        steps, loads, final, budget = request.param(mesh, before, after, limits, named, sheds)
        failed = np.flatnonzero(~np.isnan(steps))
        assert budget.imbalance < 1e-12
        return SimpleNamespace(
            steps={ids[node]: steps[node] for node in failed},
            loads={ids[node]: loads[node] for node in failed},
            final=dict(zip(ids, final, strict=True)),
            **vars(budget),
        )

    return run


def test_a_pulse_fails_a_node_in_the_step_in_which_its_foot_arrives(run):
    # Each cell passes on ρ²/8: 2⁻³, 2⁻⁹, 2⁻²¹ and, in step 4, 2⁻⁴⁵.
    found = run("ab3", "", "a", sheds=False, b=2.0**-46)
    assert (found.steps, found.loads) == ({"b": 4}, {"b": 2.0**-45})
    assert found.lost == pytest.approx(4 / 8)  # all that a has sent


def test_shed_load_comes_in_equal_parts_at_a_bounded_rate(run):
    found = run("ad3 bd5 cd4", "d", ".", fail="d")
    assert found.final == pytest.approx({"a": 1 / 3, "b": 1 / 3, "c": 1 / 3, "d": 0})
    alone = run("ad3", "d", ".", fail="d")
    assert (alone.final["a"], alone.stored, alone.lost) == (4 / 8, 1, 0)


def test_when_a_receiver_fails_the_rest_goes_to_the_others(run):
    # a passes 0.3 in step 3, and has nobody to shed to. b gets its own 3/8 and the last 2/8.
    found = run("ac3 bc5", "c", "...", fail="c", a=0.3)
    assert (found.steps, found.loads) == ({"c": 0, "a": 3}, {"c": 1, "a": 3 / 8})
    assert (found.final["b"], found.stored, found.lost) == (5 / 8, 5 / 8, 3 / 8)


def test_lost_load_reaches_nobody(run):
    found = run("ac3 bc5", "c", "...", fail="c", sheds=False, a=0.3)
    assert (found.steps, found.stored, found.lost) == ({"c": 0}, 0, 1)


def test_nodes_that_fail_together_shed_nothing_to_each_other(run):
    found = run("ac3 bc5", "c", "..", fail="ac")
    assert (found.loads, found.final["b"], found.lost) == ({"a": 0, "c": 1}, 1, 0)


def test_a_load_that_is_too_high_for_a_single_step_is_enough(run):
    # Eight neighbours get 1/8 each in step 1. Through its outlet, a is at 63/512 after step 2.
    star = " ".join(f"{node}z3" for node in "abcdefgh")
    assert run(star, "z", "..", fail="z", outlet="a", a=0.124).steps == {"z": 0, "a": 1}
    assert run(star, "z", "..", fail="z", outlet="a", a=0.125).steps == {"z": 0}


STEADY = {"edges": "ab5 bc4", "before": "a" * 80, "after": "a" * 8, "fail": "c", "outlet": "c"}
"""A stream in which every cell and node is at 1, until its outlet fails."""


def test_the_node_upstream_becomes_a_sink_and_fails_in_turn(run):
    found = run(**STEADY, sheds=False, b=2.05)
    assert found.steps == {"c": 0, "b": 9}
    assert found.loads == pytest.approx({"c": 1, "b": 1 + 9 / 8})
    assert found.lost == pytest.approx((1 + 4) + (1 + 9 / 8 + 5))
    assert found.stored == pytest.approx(1)


def test_shed_load_hastens_that_and_a_held_node_absorbs_it(run):
    found = run(**STEADY, b=2.05)
    assert found.steps == {"c": 0, "b": 5}
    assert found.loads["b"] == pytest.approx(1 + 5 / 4)
    assert found.lost == pytest.approx(4 + 5 + 3 / 8)  # two edges, and what c had left
    assert found.stored == pytest.approx(1)


def test_with_open_outlets_the_new_sink_discharges(run):
    found = run(**STEADY, sheds=False, outlets="open", b=2.05)
    blocked = run(**STEADY, sheds=False)
    assert found.steps == {"c": 0}
    assert (found.final["b"], blocked.final["b"]) == pytest.approx((1, 1 + 32 / 8))
    assert found.discharged - blocked.discharged == pytest.approx(32 / 8)


def test_a_node_above_capacity_at_the_end_of_burn_in_fails_at_once(run):
    assert run("ab3", "b", ".", sheds=False, b=0.9).steps == {"b": 0}


def test_a_held_node_fails_only_if_its_capacity_is_below_the_amplitude(run):
    assert run("ab3", "", "aa", a=1).steps == {}
    found = run("ab3", "", "aaa", a=0.99)
    assert (found.steps, found.loads) == ({"a": 1}, {"a": 1})
    # One step's flux is lost with the edge, and the later perturbations are dropped.
    assert (found.injected, found.lost, found.final) == (9 / 8, 1 / 8, {"a": 0, "b": 1})
