"""shocknet reproduce"""

from pathlib import Path
from typing import TYPE_CHECKING

import shocknet as sn
from shocknet.cli import options, terminal
from shocknet.studies.paper.scales import DEFAULT_GRID, ScaleName

if TYPE_CHECKING:
    from shocknet.studies.paper.result import Reproduction


def reproduce(
    *,
    out: options.OutFlag = Path("out"),
    overwrite: options.OverwriteFlag = False,
    grid: str | None = None,
    scale: ScaleName = "quick",
    grid_realizations: int | None = None,
    seed: options.SeedFlag = 0,
    running: options.RunningFlags = options.DEFAULT_RUNNING,
    reading: options.ReadFlags = options.DEFAULT_READING,
) -> None:
    """Run the studies of Mones et al. (2014), draw their figures and judge their claims.

    Args:
        grid: A file, a folder or pandapower:NAME. By default PEGASE 1354, as a stand-in.
        scale: quick takes minutes, paper has the paper's counts and takes days, tiny is for tests.
        grid_realizations: Realizations of the grid, in place of the scale's own number.
    """
    from shocknet.studies.paper.function import default_grid

    given = reading.given()
    net = default_grid() if grid is None and not given else sn.read(grid or DEFAULT_GRID, **given)
    with terminal.run_options(running, out, sn.Reproduction, net, overwrite=overwrite) as keywords:
        result = sn.reproduce(
            net, scale, grid_realizations=grid_realizations, seed=seed, **keywords
        )
        result.save(out, overwrite=True)
    _show_claims(result)
    terminal.finish(result, out)


def _show_claims(result: "Reproduction") -> None:
    from shocknet.studies.paper.verdicts import tally_in_words, written

    rows = []
    for key, row in result.claims.to_dict("index").items():
        measured = written(row["value"], row["unit"])
        if "correlation" in key:
            measured += f"\nsplit-half {written(row['split_half'], 'number', 2)}"
        rows.append((f"{row['network']}: {row['claim']}", measured, row["verdict"]))
    headers = ("claim", "measured", "verdict")
    terminal.show_table(headers, rows, left=headers)
    terminal.out.print(tally_in_words(result.claims["verdict"]), soft_wrap=True)
