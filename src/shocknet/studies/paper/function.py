"""The paper's studies, figures and claims."""

import time
from dataclasses import replace
from typing import Unpack

from shocknet._checks import check_choice, whole_number
from shocknet._keywords import checks_keywords
from shocknet.ensemble.execution import Execution, RunOptions
from shocknet.ensemble.forecast import Duration, check_before_run
from shocknet.errors import InputError
from shocknet.formats.read import read
from shocknet.network.columns import MODEL_COLUMNS
from shocknet.network.network import Network
from shocknet.predictors.flow.validity import can_estimate
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.studies.assess.simulation import simulate
from shocknet.studies.burgers.repeated import WHOLE_RUN, one_connection
from shocknet.studies.burgers.result import record_mesh_run
from shocknet.studies.paper import notes
from shocknet.studies.paper.agenda import GRID, GRID_BATCHES, make_agenda, paper_model
from shocknet.studies.paper.job import expected_times, run_batches
from shocknet.studies.paper.measurements import gather
from shocknet.studies.paper.record import ReproductionRun
from shocknet.studies.paper.result import Reproduction
from shocknet.studies.paper.scales import DEFAULT_GRID, SCALES, ScaleName


@checks_keywords
def reproduce(
    grid: Network | None = None,
    scale: ScaleName = "quick",
    *,
    grid_realizations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    **options: Unpack[RunOptions],
) -> Reproduction:
    """Run every study of the paper, by simulation and with one perturbation at a time.

    Args:
        grid: The power grid. By default PEGASE 1354, a stand-in for the paper's own, which needs
            the power extra.
        scale: Sets the numbers of networks and realizations: "quick" takes minutes, "paper" takes
            days, and "tiny" only shows that everything runs.
        grid_realizations: Replaces the scale's number for the grid.
        seed: Fixes all random numbers.
        workers: Threads to run on. By default one for each core.
        **options: `progress`, `checkpoint`, `scheduler` and `stage`, as for `assess`.

    Returns:
        A `Reproduction`, whose `claims` has a verdict on each of the paper's claims.

    >>> import shocknet as sn
    >>> result = sn.reproduce(sn.scale_free(60), "tiny")
    >>> len(result.claims)
    24
    """
    started = time.perf_counter()
    check_choice("scale", scale, tuple(SCALES))
    seed, counts = whole_number("seed", seed, 0), SCALES[scale]
    if grid_realizations is not None:
        wanted = whole_number("grid_realizations", grid_realizations, GRID_BATCHES)
        counts = replace(counts, main=replace(counts.main, grid_realizations=wanted))
    execution = Execution(workers=workers, **options)
    grid, unused = _as_in_the_paper(default_grid() if grid is None else grid)
    mesh = build_mesh(grid, paper_model(grid))

    agenda, noted = make_agenda(counts, grid.node_count), notes.notes(scale, grid, unused)
    if not can_estimate(mesh):
        agenda = {b: agenda[b] for b in agenda if (b.family, b.method) != (GRID, "estimate")}
        noted.append("The flow estimate does not cover this grid, and is left out for it.")
    times = expected_times(agenda, grid, workers)
    advice = "With a checkpoint, a run that is stopped can be resumed (--resume)."
    check_before_run(execution, duration=lambda: Duration(sum(times.values()), advice, WHOLE_RUN))
    with one_connection(options) as shared:
        tables = gather(agenda, run_batches(agenda, times, grid, seed, workers, shared))
    settings = {"scale": scale, "grid_realizations": counts.main.grid_realizations, "seed": seed}
    return Reproduction(
        network=grid,
        steady_state=simulate(grid, mesh.model, seed=seed).mean_load.to_frame(),
        **tables,
        run=record_mesh_run(
            ReproductionRun,
            "reproduce",
            grid,
            mesh,
            settings,
            warned=notes.warnings(scale, tables["batches"]),
            notes=noted,
            seconds=round(time.perf_counter() - started, 3),
        ),
    )


def default_grid() -> Network:
    try:
        return read(DEFAULT_GRID)
    except InputError as error:
        raise InputError(f"{error} Or give a grid of your own (--grid FILE).") from error


def _as_in_the_paper(grid: Network) -> tuple[Network, list[str]]:
    """The grid without capacities, potentials and the like, and the names of those it had."""
    if not isinstance(grid, Network):
        raise InputError(f"grid is a {type(grid).__name__}. Make a Network with shocknet.read().")
    unused = [column for column in MODEL_COLUMNS if column in grid.nodes]
    return replace(grid, nodes=grid.nodes.drop(columns=unused)), unused
