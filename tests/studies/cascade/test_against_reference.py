"""The engine's cascades against the reference solver's, on random networks."""

from dataclasses import replace

import numpy as np
import pytest
from examples import tangle

import shocknet as sn
from shocknet.solvers.burgers.engine.cascade import CascadeSolver, prepare_for_cascade
from shocknet.solvers.burgers.engine.drivers import NOBODY
from shocknet.solvers.burgers.engine.solver import Solver
from shocknet.solvers.burgers.failure import ReferenceCascade
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.orientation import orient
from shocknet.solvers.streams import PERTURBATIONS, realization_key, seed_key, subkey, uniform
from shocknet.studies.cascade.realization import follow
from shocknet.studies.cascade.scenario import Scenario

SEEDS = range(48)


def random_model(random):
    """Intervals of any length, so that burn-in and failures fall on every step of a pass."""
    return sn.Model(
        cell_length=1,
        hold_steps=int(random.choice([1, 3, 4, 5, 8])),
        dissipation=random.choice([1e-5, 0.001, 0.05]),  # at 0, sinks fill to exactly 1: a tie
        outlets=random.choice(["closed", "open"]).item(),
    )


def both_solvers(seed, precision="float64"):
    random = np.random.default_rng(seed)
    mesh = build_mesh(tangle(seed), random_model(random))
    key, count = realization_key(seed_key(seed), 0), mesh.node_count
    orientation, sheds = orient(mesh, key), seed % 4 > 0
    before, after = int(random.integers(0, 80)), 120
    schedule = random.integers(NOBODY, count, before + after)
    held = [[] if node == NOBODY else [node] for node in schedule]
    capacity = random.choice([0.6, 1.0, 1.1, 1.5, 3, np.inf], count, p=[0.1, *[0.2] * 4, 0.1])
    named = random.choice(count, random.integers(3), replace=False).tolist()

    reference = ReferenceCascade(mesh, orientation, sheds)
    if before:
        reference.run(held[:before])
    reference.start(capacity, named)
    outcome = reference.run(held[before:])

    solver = Solver(mesh, orientation, key, precision, schedule=schedule)
    prepare_for_cascade(solver)
    solver.run(before)
    solver.start_window()
    cascade = CascadeSolver(solver, capacity, sheds, named)
    cascade.run(after)
    return cascade, reference, outcome


@pytest.mark.parametrize("seed", SEEDS)
def test_the_same_nodes_fail_in_the_same_steps_with_the_same_loads(seed):
    cascade, reference, expected = both_solvers(seed)
    times = reference.failure_step / reference.model.hold_steps
    np.testing.assert_array_equal(cascade.failure_times(), times)
    np.testing.assert_allclose(cascade.failure_loads(), reference.failure_load, atol=1e-11)
    found, lasting = cascade.solver.outcome(), ~reference.failed
    np.testing.assert_allclose(found.final_load, expected.final_load, atol=1e-11)
    np.testing.assert_allclose(found.mean_load, expected.mean_load, atol=1e-11)
    np.testing.assert_allclose(found.peak_load, expected.peak_load, atol=1e-11)
    assert not found.final_load[~lasting].any()
    assert vars(cascade.budget()) == pytest.approx(vars(expected.budget), abs=1e-9)
    assert expected.budget.imbalance < 1e-12


def test_the_random_cases_cover_what_is_hard():
    steps_of_a_pass, failures, held_failures, opened = set(), 0, 0, 0
    for seed in SEEDS[:16]:
        cascade, reference, _ = both_solvers(seed)
        late = reference.failure_step > 0
        start = cascade.solver.steps - reference.steps
        steps_of_a_pass |= set((start + reference.failure_step[late]) % 4)
        failures += late.sum()
        held_failures += (reference.failure_load[late] == 1).sum()
        opened += (reference.discharges & ~cascade.solver.discharges & ~reference.failed).sum()
    assert steps_of_a_pass == {0, 1, 2, 3}
    assert failures > 100
    assert min(held_failures, opened) > 10


@pytest.mark.parametrize("seed", SEEDS[:16])
def test_the_budget_closes_in_single_precision(seed):
    cascade = both_solvers(seed, "float32")[0]
    assert cascade.budget().imbalance < 1e-5
    assert cascade.solver.loads().min() >= 0


def draw(reference, mesh, key, interval):
    """The nodes that a realization holds, for equal weights and few full nodes."""
    sources, held = np.flatnonzero(mesh.connected), []
    for turn in range(mesh.model.concurrent):
        stream = subkey(np.uint64(subkey(key, PERTURBATIONS)), interval)
        stream = np.uint64(subkey(np.uint64(stream), turn))
        tries = (sources[int(uniform(stream, attempt) * len(sources))] for attempt in range(32))
        held.append(next(node for node in tries if reference.nodes[node] < 1 and node not in held))
    return held


@pytest.mark.parametrize("seed", range(6))
def test_a_whole_realization_with_a_tolerance_and_several_held_nodes(seed):
    model = sn.Model(dissipation=0.02, burn_in=61, window=150, hold_steps=3 + seed % 3)
    mesh = build_mesh(sn.scale_free(80, 130, seed=seed), replace(model, concurrent=3))
    key = realization_key(seed_key(seed), 0)

    def by_reference(named):
        reference, peak = ReferenceCascade(mesh, orient(mesh, key), sheds=True), 1.0
        for interval in range(model.burn_in):
            peak = np.maximum(peak, reference.run([draw(reference, mesh, key, interval)]).peak_load)
        reference.start(1.25 * peak, named)
        for interval in range(model.burn_in, model.burn_in + model.window):
            budget = reference.run([draw(reference, mesh, key, interval)]).budget
        return reference, budget

    found = follow(mesh, Scenario(None, 0.25, (5,), "shed"), key, "float64")
    reference, budget = by_reference([5])
    assert found.halvings == 0
    assert reference.failed.sum() > 3
    np.testing.assert_allclose(found.capacity, reference.capacity, rtol=1e-11)
    np.testing.assert_array_equal(found.failure_time, reference.failure_step / model.hold_steps)
    assert vars(found.budget) == pytest.approx(vars(budget), abs=1e-8)
    np.testing.assert_array_equal(found.background, by_reference([])[0].failed)
