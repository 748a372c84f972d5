"""A sweep's tables as text, for its page and for the terminal."""

import pandas as pd

from shocknet.report.wording import node_text, number, percent, two_places

Table = tuple[tuple[str, ...], list[tuple[str, ...]]]
"""The headers and the rows."""


def setting_rows(settings: pd.DataFrame) -> Table:
    headers = (
        "pulse length",
        "dissipation",
        "agrees with the reference",
        "agrees with itself",
        "top 5% kept",
        "mean load",
    )
    return headers, [
        (
            f"{row['pulse_length']:g}",
            f"{row['dissipation']:g}",
            "reference" if row["reference"] else two_places(row["spearman"]),
            two_places(row["split_half"]),
            "" if row["reference"] else percent(row["top_found"]),
            number(row["mean_load"]),
        )
        for row in settings.to_dict("records")
    ]


def node_rows(nodes: pd.DataFrame) -> Table:
    headers = ("node", "rank", "range of rank", "vulnerability", "range of vulnerability")
    return headers, [
        (
            label,
            f"{row['rank']:,}",
            f"{row['best_rank']:,}–{row['worst_rank']:,}",
            percent(row["vulnerability"]),
            f"{percent(row['least_vulnerability'])}–{percent(row['most_vulnerability'])}",
        )
        for label, row in zip(node_labels(nodes), nodes.to_dict("records"), strict=True)
    ]


def node_labels(nodes: pd.DataFrame) -> list[str]:
    names = nodes["name"].fillna("") if "name" in nodes else nodes.index
    return list(map(node_text, nodes.index, names))
