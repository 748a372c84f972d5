"""Where a surge ended, for its page and for the terminal."""

import pandas as pd

from shocknet.network.network import Network
from shocknet.report.network_map import node_label
from shocknet.report.wording import counted, listed, percent

NAMED = 3


def where_it_ended(network: Network, endings: pd.DataFrame) -> str:
    """In one sentence, or none if it has ended nowhere yet."""
    if endings.empty:
        return ""
    shares, total = endings["share"].head(NAMED), percent(min(endings["share"].sum(), 1))
    labels = [node_label(network, network.position(node)) for node in shares.index]
    opening = f"By the end of the run {total} of the surge had ended, at"
    if len(endings) == 1:
        return f"{opening} node {labels[0]}."
    parts = [f"{label} ({percent(share)})" for label, share in zip(labels, shares, strict=True)]
    most = "most at " * (len(endings) > NAMED)
    return f"{opening} {counted(len(endings), 'node')}: {most}{listed(parts)}."
