"""The paper's studies, figures and claims."""

import shlex
import time
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Unpack

import pandas as pd

from shocknet._checks import check_choice, whole_number
from shocknet.ensemble.execution import Execution, RunOptions
from shocknet.errors import InputError
from shocknet.formats.export.spreadsheet import write_table
from shocknet.formats.read import read
from shocknet.network.columns import MODEL_COLUMNS
from shocknet.network.network import Network
from shocknet.predictors.flow.validity import can_estimate
from shocknet.results.base import Result
from shocknet.results.provenance import record_run, repeat_command
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.studies.assess.repeated import one_connection, state_time
from shocknet.studies.assess.simulation import simulate
from shocknet.studies.paper import notes
from shocknet.studies.paper.claims import claims_table, sweep_table
from shocknet.studies.paper.job import expected_times, run_batches
from shocknet.studies.paper.measurements import Measurements, gather
from shocknet.studies.paper.plan import GRID, GRID_BATCHES, PAPER_MODEL, make_plan
from shocknet.studies.paper.scales import DEFAULT_GRID, SCALES, ScaleName
from shocknet.studies.paper.tables import FIGURES, TABLES, figure_tables


@dataclass(frozen=True, eq=False, repr=False)
class Reproduction(Result):
    """The result of `reproduce`. Its fields are measurements, and all else is made from them."""

    steady_state: pd.DataFrame
    """The `mean_load` of each node of the grid in one realization."""
    batches: pd.DataFrame
    """A row for each call of `assess`: its network, setting and realizations."""
    load_counts: pd.DataFrame
    """The `count` of mean loads from `low` up to `high` in each `batch`."""
    overload_counts: pd.DataFrame
    """How many `nodes` in each `group` of a model network had so many `overloads`."""
    node_results: pd.DataFrame
    """For the rank plots: a row for each node with an edge in each `batch`."""

    other_files = (
        "report.html",
        *(f"{name}.csv" for name in ("claims", "sweep", *TABLES)),
        *(f"{name}.png" for name in FIGURES),
    )

    @cached_property
    def claims(self) -> pd.DataFrame:
        """Each claim's rule, measured `value`, 95% interval from `low` to `high`, and `verdict`."""
        return claims_table(self._measurements)

    @cached_property
    def sweep(self) -> pd.DataFrame:
        """The claims again, at each `pulse_length` and `dissipation`."""
        return sweep_table(self._measurements)

    def write_other_files(self, folder: Path) -> None:
        from shocknet.studies.paper.page import write_reproduction

        tables = {
            "claims": self.claims.reset_index(),
            "sweep": self.sweep,
            **figure_tables(self._measurements, self.network, self.steady_state),
        }
        for name, table in tables.items():
            write_table(table, folder / f"{name}.csv")
        write_reproduction(folder, self.network, self.run, tables, self._command())

    @property
    def _measurements(self) -> Measurements:
        return Measurements(self.batches, self.load_counts, self.overload_counts, self.node_results)

    def _command(self) -> str | None:
        """This command takes its network with a flag, and no model."""
        command = repeat_command(self.run | {"model": {}})
        return command and shlex.join(
            ["shocknet", "reproduce", "--grid", *shlex.split(command)[2:]]
        )

    def __repr__(self) -> str:
        return f"<Reproduction on {self.network.name!r} at the {self.run['scale']} scale>"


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

    `grid` is by default PEGASE 1354, a stand-in for the paper's own. The `scale` sets the numbers
    of networks and realizations: "quick" takes minutes, "paper" takes days, and "tiny" only
    shows that everything runs. `grid_realizations` replaces the scale's number for the grid.
    """
    started = time.perf_counter()
    check_choice("scale", scale, tuple(SCALES))
    seed, counts = whole_number("seed", seed, 0), SCALES[scale]
    if grid_realizations is not None:
        wanted = whole_number("grid_realizations", grid_realizations, GRID_BATCHES)
        counts = replace(counts, main=replace(counts.main, grid_realizations=wanted))
    Execution(workers=workers, **options)  # refuses bad options before anything is said or done
    grid, unused = _as_in_the_paper(default_grid() if grid is None else grid)
    mesh = build_mesh(grid, PAPER_MODEL)

    plan, noted = make_plan(counts, grid.node_count), notes.notes(scale, grid, unused)
    if not can_estimate(mesh):
        plan = {b: plan[b] for b in plan if (b.family, b.method) != (GRID, "estimate")}
        noted.append("The flow estimate does not cover this grid, and is left out for it.")
    times = expected_times(plan, grid, workers)
    advice = "With a checkpoint, a run that is stopped can be resumed (--resume)."
    state_time(sum(times.values()), advice, options)
    with one_connection(options) as shared:
        tables = gather(plan, run_batches(plan, times, grid, seed, workers, shared))
    settings = {"scale": scale, "grid_realizations": counts.main.grid_realizations, "seed": seed}
    return Reproduction(
        network=grid,
        steady_state=simulate(grid, PAPER_MODEL, seed=seed).mean_load.to_frame(),
        **tables,
        run=record_run(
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
