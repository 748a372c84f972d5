"""The page of a sweep."""

from pathlib import Path

import pandas as pd

from shocknet.network.network import Network
from shocknet.report.names import with_node_names
from shocknet.report.page import render_page
from shocknet.studies.sweep import figures, wording
from shocknet.studies.sweep.notes import answer
from shocknet.studies.sweep.record import SweepRun

TOP_NODES = 25


def write_sweep(
    folder: Path,
    network: Network,
    run: SweepRun,
    nodes: pd.DataFrame,
    settings: pd.DataFrame,
    command: str | None,
) -> None:
    top = with_node_names(network, nodes.head(TOP_NODES))
    page = render_page(
        __package__,
        run=run,
        command=command,
        lead=answer(network, nodes, settings),
        reference=settings[settings["reference"]].iloc[0],
        agreement=figures.agreement(settings),
        ranges=figures.rank_ranges(top, wording.node_labels(top)),
        settings=wording.setting_rows(settings),
        nodes=wording.node_rows(top),
    )
    (folder / "report.html").write_text(page, encoding="utf-8")
