"""What run.json says of a cascade ensemble: headline figures, diagnostics, warnings and notes."""

from typing import Any

import numpy as np

from shocknet.ensemble.statistics import Interval, IntervalRecord
from shocknet.ensemble.tally import Tally
from shocknet.solvers.burgers.parameters import Model
from shocknet.studies.burgers.diagnostics import MASSES, burn_in, mass_budget, step_guard
from shocknet.studies.burgers.notes import engine_warnings
from shocknet.studies.cascade.job import TIMELINE_PARTS, CascadeJob
from shocknet.studies.cascade.record import Diagnostics, Summary
from shocknet.studies.cascade.tables import mean_of, share_of


def headline(job: CascadeJob, tally: Tally) -> Summary:
    """At the horizon. A size counts the named nodes too, but `added_size` only the others."""
    connected, named = int(np.count_nonzero(job.mesh.connected)), len(job.scenario.named)
    counts, surviving = tally.sums["sizes"], tally.sums["surviving"]
    median, upper = np.searchsorted(counts.cumsum(), np.array([0.5, 0.95]) * tally.realizations)

    def at_horizon(name: str) -> IntervalRecord:
        return _figure([values[-1] / connected for values in mean_of(name, tally, (0, connected))])

    def of_unnamed_failures(count: int) -> float | None:
        unnamed = tally.sums["size"] - named * tally.realizations
        return float(count / unnamed) if unnamed else None

    added = mean_of("added_size", tally, (-connected, connected)) if named else None
    return {
        "any_failure": _figure(share_of(counts[named + 1 :].sum(), tally)),
        "mean_size": _figure(mean_of("size", tally, (named, connected))),
        "added_size": added and _figure(added),
        "median_size": median,
        "size_95th_percentile": upper,
        "largest_size": np.flatnonzero(counts)[-1],
        "surviving": at_horizon("surviving"),
        "largest_component": at_horizon("largest_component"),
        "share_of_failures": {
            "at_start": of_unnamed_failures(
                (connected - named) * tally.realizations - surviving[0]
            ),
            "in_last_tenth": of_unnamed_failures(
                surviving[-1 - TIMELINE_PARTS // 10] - surviving[-1]
            ),
            "next_to_a_failure": of_unnamed_failures(int(tally.sums["next_to_a_failure"])),
            "new_sinks": of_unnamed_failures(int(tally.sums["new_sinks"])),
        },
    }


def diagnostics(job: CascadeJob, tally: Tally) -> Diagnostics:
    return {
        "mass_budget": mass_budget(tally, job.mesh.model.amplitude, (*MASSES, "lost")),
        "burn_in": burn_in(tally),
        "step_guard": step_guard(tally),
    }


def cascade_warnings(job: CascadeJob, tally: Tally) -> list[str]:
    mesh, found = job.mesh, []
    capacity = job.scenario.capacities(mesh, np.ones(mesh.node_count))
    if not tally.sums["size"] and np.isfinite(capacity).any():
        found.append(
            "No node failed in any realization. To see a cascade, lower the capacities or the "
            "tolerance, lengthen the horizon, or name a node to fail."
        )
    if frail := np.count_nonzero((capacity < 1) & (mesh.source_weight > 0)):
        found.append(
            f"The capacity is below the amplitude, {mesh.model.amplitude:g}, at {frail:,} of the "
            "nodes, which their own first perturbation then fails. Check that capacities and "
            "amplitude are in the same units."
        )
    return found + engine_warnings(tally)


def cascade_notes(job: CascadeJob) -> list[str]:
    mesh, scenario, notes = job.mesh, job.scenario, []
    blank = np.isnan(mesh.capacity[mesh.connected])
    if scenario.capacity is None and scenario.tolerance is None:
        if blank.any():
            notes.append(
                f"The capacity is blank at {blank.sum():,} of the nodes, which no load fails."
            )
    elif not blank.all():
        given = "capacity" if scenario.tolerance is None else "tolerance"
        notes.append(f"The {given} given replaces the network's capacity column.")
    if scenario.tolerance is not None:
        notes.append(
            "With a tolerance, each realization sizes the nodes for its own directions. A node "
            "then fails for carrying more than it used to, not for carrying much."
        )
    if (mesh.model.measure, mesh.model.overload_factor) != (Model.measure, Model.overload_factor):
        notes.append("measure and overload_factor play no part in a cascade: capacities decide.")
    if mesh.model.outlets == "open":
        notes.append(
            "Outlets are open, so a node that loses its last out-edge discharges. To let load "
            "back up behind a failure, close them, and mark the true outlets in an outlet column."
        )
    return notes


def _figure(interval: Interval | list[Any]) -> IntervalRecord:
    value, low, high = map(float, interval)
    if np.isnan(low):
        return {"value": value, "low": None, "high": None}
    return {"value": value, "low": low, "high": high}
