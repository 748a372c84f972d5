"""The figures of a reproduction as files, and the page that holds them all."""

from base64 import b64encode
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from shocknet.network.network import Network
from shocknet.report.page import render_page
from shocknet.report.positions import node_positions
from shocknet.studies.paper import figures, maps, setting_figure, verdicts
from shocknet.studies.paper.agenda import TITLES
from shocknet.studies.paper.record import ReproductionRun

DOTS_PER_INCH = 120


def write_reproduction(
    folder: Path,
    grid: Network,
    run: ReproductionRun,
    tables: dict[str, pd.DataFrame],
    command: str | None,
) -> None:
    images = {}
    for name, figure in _figures(grid, tables).items():
        path = folder / f"{name}.png"
        figure.savefig(path, dpi=DOTS_PER_INCH)
        images[name] = b64encode(path.read_bytes()).decode()
    claims = tables["claims"]
    page = render_page(
        __package__,
        run=run,
        command=command,
        images=images,
        rows={
            name: tables[name].to_dict("records")
            for name in ("claims", "collapse", "sizes", "widths", "correlations", "counts")
        },
        titles=TITLES
        | figures.PREDICTOR_TITLES
        | {"other_basin_size": "basin size from other realizations"},
        map_note=node_positions(grid).note,
        tally=verdicts.tally_in_words(claims["verdict"]),
        how_judged=verdicts.HOW_JUDGED,
        written=verdicts.written,
        elsewhere=verdicts.elsewhere(claims, tables["sweep"]),
        all_at_once=verdicts.best_settings_in_words(tables["sweep"]),
    )
    (folder / "report.html").write_text(page, encoding="utf-8")


def _figures(grid: Network, tables: dict[str, pd.DataFrame]) -> dict[str, Figure]:
    return {
        "steady-state": maps.steady_state(grid, tables["steady-state"]),
        "load-distributions": figures.load_distributions(tables["load-distributions"]),
        "finite-size": figures.finite_size(
            tables["finite-size"], tables["collapse"], tables["sizes"]
        ),
        "maps": maps.class_maps(grid, tables["maps"]),
        "vulnerability-distributions": figures.vulnerability_distributions(
            tables["vulnerability-distributions"]
        ),
        "ranks": figures.ranks(tables["ranks"], tables["correlations"]),
        "sweep": setting_figure.claims_by_setting(tables["sweep"], tables["claims"]),
    }
