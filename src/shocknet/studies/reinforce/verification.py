"""The jobs that simulate: one to choose the aim, and one to verify a plan."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from threading import Event
from typing import Any

import numpy as np

from shocknet._arrays import Floats
from shocknet.ensemble.execution import Execution
from shocknet.ensemble.tally import Tally
from shocknet.solvers.burgers.engine.realization import Realization, realize
from shocknet.solvers.burgers.mesh import Mesh
from shocknet.solvers.burgers.parameters import Precision
from shocknet.solvers.streams import realization_key, seed_key
from shocknet.studies.burgers.control_variate import OLD_VALUES
from shocknet.studies.burgers.job import MeshJob, predicted_halvings, simulated_block_size
from shocknet.studies.burgers.old_values import old_model_values
from shocknet.studies.reinforce import aims
from shocknet.studies.reinforce.baselines import random_plan
from shocknet.studies.reinforce.estimates import SEARCH_FAMILY
from shocknet.studies.reinforce.luck import CORRECTED, Luck, can_help
from shocknet.studies.reinforce.problem import Plan, Problem, Variant, digest

PILOTS = (8, 100)
FEWEST_OVERLOADS = 3
"""If the longest pilot sees fewer overloads than this, a usual ensemble could not verify a fall in
them, and the plan aims at the highest loads instead."""
MOST_STEPS_SIMULATED, STEPS_PER_REALIZATION = 24, 5
SIMULATIONS_PER_REALIZATION = 10
"""For the forecast: one for the unchanged network, one for the plan, one for each of four
baselines, and the rest for the plan's steps."""


def choose_aim(job: "PilotJob", execution: Execution) -> tuple[aims.Aim, int]:
    """The aim, and the overloads seen. Simulated, since the estimate has no peaks."""
    for count in PILOTS:
        seen = int(execution.run(job, count, f"pilot of {count}").sums["overloads"])
        if seen >= FEWEST_OVERLOADS:
            return "overloads", seen
    return "highest_loads", seen


@dataclass(frozen=True, eq=False)
class PilotJob(MeshJob):
    precision: Precision

    @property
    def block_size(self) -> int:
        return min(simulated_block_size(self.mesh), PILOTS[0] // 2)

    @property
    def identity(self) -> dict[str, Any]:
        return super().identity | {"precision": self.precision}

    def run_block(self, start: int, stop: int, cancel: Event) -> Tally:
        mesh, tally = self.mesh, Tally(stop - start)
        unchanged = Variant(mesh, np.ones(mesh.node_count), frozenset())
        for index in range(start, stop):
            key = realization_key(seed_key(self.seed, SEARCH_FAMILY), index)
            run = realize(mesh, key, self.precision, predicted_halvings(mesh, key), None, cancel)
            loads = _measured(mesh, run)
            mean = aims.mean_over_nodes(mesh, loads)
            tally.add(overloads=aims.harm("overloads", unchanged, loads, mean))
        return tally


@dataclass(frozen=True, eq=False)
class VerificationJob:
    """Realization i has the voltages and the random draws of realization i of `assess`.

    Its sums by strategy are in the order: the plan, random, and then `ranked`.
    """

    problem: Problem
    aim: aims.Aim
    precision: Precision
    plan: Plan
    shares: Floats
    ranked: dict[str, Plan]
    control_variate: bool = False

    @property
    def block_size(self) -> int:
        return max(simulated_block_size(self.problem.mesh) // SIMULATIONS_PER_REALIZATION, 1)

    @property
    def identity(self) -> dict[str, Any]:
        plans = digest(self.aim, self.plan, self.shares, self.ranked)
        settings = {"precision": self.precision, "control_variate": self.control_variate}
        return self.problem.identity | settings | {"plan": plans}

    @property
    def old_values(self) -> dict[str, Any]:
        return {**old_model_values(), **OLD_VALUES}

    @property
    def steps(self) -> list[int]:
        """The numbers of steps after which the plan is simulated: all, or evenly spread ones."""
        spread = np.linspace(0, len(self.plan), MOST_STEPS_SIMULATED + 1).round()
        return [int(count) for count in np.unique(spread) if count]

    @property
    def step_stride(self) -> int:
        """The steps are simulated in one of so many realizations, or they would take most time."""
        changes_loads = self.problem.variant(self.plan).structure
        return -(-len(self.steps) // STEPS_PER_REALIZATION) if changes_loads else 1

    def run_block(self, start: int, stop: int, cancel: Event) -> Tally:
        tally, stride = Tally(stop - start), self.step_stride
        corrects = self.control_variate and can_help(self.problem.mesh, self.aim)
        for index in range(start, stop):
            pairs = _Pairs(self, realization_key(seed_key(self.problem.seed), index), cancel)
            plans = [
                self.plan,
                random_plan(self.problem, self.shares, index),
                *self.ranked.values(),
            ]
            gain, injected, scaled_gain = pairs.compare(plans)
            tally.add(
                harm=pairs.harm(pairs.unchanged),
                unchanged_mean=pairs.unchanged_mean,
                unchanged_injected=pairs.injected(pairs.unchanged),
                gain=gain,
                gain_products=np.outer(gain, gain),
                injected=injected,
                scaled_gain=scaled_gain,
                interventions=[len(plan) for plan in plans],
                cost=[self.problem.spent(plan) for plan in plans],
                not_steady=int(not pairs.first.steady),
                **pairs.by_node(self.plan),
            )
            luck = Luck(self.problem, index, cancel) if corrects else None
            if luck:
                lucky = luck.gains(plans)
                _add_corrected(tally, "gain", gain - lucky)
                tally.add(
                    corrected_harm=pairs.harm(pairs.unchanged) - luck.under(()),
                    corrected_scaled_gain=scaled_gain - lucky,
                )
            if self.plan and index % stride == 0:
                so_far = [self.plan[:count] for count in self.steps]
                gain, injected, _ = pairs.compare(so_far)
                if luck:
                    _add_corrected(tally, "step_gain", gain - luck.gains(so_far))
                tally.add(
                    step_realizations=1,
                    step_gain=gain,
                    step_gain_products=np.outer(gain, gain),
                    step_injected=injected,
                    step_unchanged_injected=pairs.injected(pairs.unchanged),
                )
            tally.add(halved=int(any(run.halvings for run in pairs.runs.values())))
        return tally


def _add_corrected(tally: Tally, name: str, gain: Floats) -> None:
    tally.add(**{CORRECTED + name: gain, f"{CORRECTED}{name}_products": np.outer(gain, gain)})


class _Pairs:
    """One realization of the unchanged network, and the same one under any plan."""

    def __init__(self, job: VerificationJob, key: np.uint64, cancel: Event) -> None:
        mesh = job.problem.mesh
        self.job, self.key, self.cancel = job, key, cancel
        self.unchanged = job.problem.variant(())
        self.first = realize(mesh, key, job.precision, predicted_halvings(mesh, key), None, cancel)
        self.runs = {self.unchanged.structure: self.first}
        self.unchanged_mean = aims.mean_over_nodes(mesh, self.loads(self.unchanged))

    def compare(self, plans: Sequence[Plan]) -> tuple[Floats, Floats, Floats]:
        """Each plan's gain, injected mass, and gain with its loads scaled to the unchanged mass."""
        before, usual = self.harm(self.unchanged), self.injected(self.unchanged)
        found = np.empty((3, len(plans)))
        for column, variant in enumerate(map(self.job.problem.variant, plans)):
            injected = self.injected(variant)
            scaled = self.harm(variant, usual / injected if injected > 0 else 1)
            found[:, column] = before - self.harm(variant), injected, before - scaled
        return found[0], found[1], found[2]

    def by_node(self, plan: Plan) -> dict[str, Any]:
        """Rows for before and after, and what the tests for worse nodes need."""
        variants = (self.unchanged, self.job.problem.variant(plan))
        loads = np.array([self.loads(each) for each in variants])
        before, after = (
            aims.overloaded(each, self.loads(each), self.unchanged_mean) for each in variants
        )
        return {
            "overloads": np.array([before, after], dtype=np.int64),
            "new_overloads": (after & ~before).astype(np.int64),
            "load": loads,
            "rise_squares": (loads[1] - loads[0]) ** 2,
        }

    def harm(self, variant: Variant, scale: float = 1) -> float:
        loads = self.loads(variant) * scale
        return float(aims.harm(self.job.aim, variant, loads, self.unchanged_mean))

    def loads(self, variant: Variant) -> Floats:
        return _measured(variant.mesh, self._run(variant))

    def injected(self, variant: Variant) -> float:
        """Per interval."""
        intervals = self.first.burn_in + variant.mesh.model.window
        return self._run(variant).outcome.budget.injected / intervals

    def _run(self, variant: Variant) -> Realization:
        if variant.structure not in self.runs:
            # Burn-in and the time step are automatic parameters too.
            model = replace(variant.mesh.model, burn_in=self.first.burn_in)
            mesh, halvings = replace(variant.mesh, model=model), self.first.halvings
            run = realize(mesh, self.key, self.job.precision, halvings, None, self.cancel)
            self.runs[variant.structure] = run
        return self.runs[variant.structure]


def _measured(mesh: Mesh, run: Realization) -> Floats:
    return run.outcome.peak_load if mesh.model.measure == "peak" else run.outcome.mean_load
