"""The page of a sweep."""

from pathlib import Path
from typing import Any

import pandas as pd

from shocknet.network.network import Network
from shocknet.report import sweep_figures, sweep_tables
from shocknet.report.page import render_page
from shocknet.studies.sweep import finding

TOP_NODES = 25


def write_sweep(
    folder: Path,
    network: Network,
    run: dict[str, Any],
    nodes: pd.DataFrame,
    settings: pd.DataFrame,
    command: str | None,
) -> None:
    top = nodes.head(TOP_NODES)
    page = render_page(
        "sweep.html.j2",
        run=run,
        command=command,
        finding=finding(network, nodes, settings),
        reference=settings[settings["reference"]].iloc[0],
        agreement=sweep_figures.agreement(settings),
        ranges=sweep_figures.rank_ranges(top, sweep_tables.node_labels(top)),
        settings=sweep_tables.setting_rows(settings),
        nodes=sweep_tables.node_rows(top),
    )
    (folder / "report.html").write_text(page, encoding="utf-8")
