"""Running the batches of a reproduction through `assess`."""

from functools import partial

import numpy as np

from shocknet.ensemble.execution import Progress, RunOptions, substage
from shocknet.network.network import Network
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.studies.assess.function import assess
from shocknet.studies.burgers.forecast import expected_seconds
from shocknet.studies.burgers.repeated import without_repeated_warnings
from shocknet.studies.paper.agenda import Agenda, Batch
from shocknet.studies.paper.measurements import BatchResult

NODE_GROUPS = 10
"""A large network is run once, so the scatter between parts of it gives the uncertainty."""
PROGRESS_STAGE, PROGRESS_STEPS = "all studies, in equal parts", 100_000


def expected_times(agenda: Agenda, grid: Network, workers: int | None) -> dict[Batch, float]:
    """In seconds. The first network of each kind stands for the others."""
    times = {
        batch: expected_seconds(
            build_mesh(network, batch.model(network)),
            batch.realizations,
            batch.method,
            workers=workers,
        )
        for batch in {batch._replace(number=0) for batch in agenda}
        for network in [batch.network(grid, 0)]
    }
    return {batch: times[batch._replace(number=0)] for batch in agenda}


def run_batches(
    agenda: Agenda,
    times: dict[Batch, float],
    grid: Network,
    seed: int,
    workers: int | None,
    options: RunOptions,
) -> dict[Batch, BatchResult]:
    results, before, total = {}, 0.0, sum(times.values())
    for batch, studies in agenda.items():
        name = f"{studies[0]} {batch.family} {batch.nodes} {batch.number} {batch.method}"
        own = substage(options, f"{name}, {batch.setting}")
        if report := options.get("progress"):
            own["progress"] = partial(_report_share, report, before / total, times[batch] / total)
        results[batch] = run_batch(batch, "ranks" in studies, grid, seed, workers, own)
        before += times[batch]
    return results


def run_batch(
    batch: Batch, by_node: bool, grid: Network, seed: int, workers: int | None, options: RunOptions
) -> BatchResult:
    network, own_seed = batch.network(grid, seed), batch.seed(seed, batch.method)
    with without_repeated_warnings():
        result = assess(
            network,
            batch.model(network),
            batch.realizations,
            own_seed,
            batch.method,
            workers,
            control_variate=False,  # the paper counts
            **options,
        )
    nodes = result.nodes.loc[network.ids[network.degree > 0]]
    overloads = np.rint(nodes["vulnerability"].to_numpy() * batch.realizations).astype(np.int64)
    groups = np.array_split(overloads, NODE_GROUPS)
    diagnostics = result.run["diagnostics"]
    burn_in, step_guard = diagnostics["burn_in"], diagnostics["step_guard"]
    found: BatchResult = {
        "histogram": result.histogram["count"].to_numpy(),
        "overload_counts": np.array(
            [np.bincount(group, minlength=overloads.max() + 1) for group in groups]
        ),
        "split_half": result.run["correlations"]["split_half"],
        "not_steady": burn_in["not_steady"] if burn_in else 0,
        "smaller_step": step_guard["realizations"] if step_guard else 0,
    }
    if by_node:
        found["overloads"], found["basin_size"] = overloads, nodes["basin_size"].to_numpy()
    return found


def _report_share(
    report: Progress, before: float, share: float, _stage: str, done: int, total: int
) -> None:
    """One bar for all: a realization of one batch can cost a thousand of another."""
    report(PROGRESS_STAGE, round(PROGRESS_STEPS * (before + share * done / total)), PROGRESS_STEPS)
