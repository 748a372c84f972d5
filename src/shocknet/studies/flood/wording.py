"""The answer in words, for the page and the terminal alike."""

import numpy as np
import pandas as pd

from shocknet.ensemble.shares import lead
from shocknet.report.lead import lead_sentence
from shocknet.report.wording import counted, node_text, number, percent
from shocknet.studies.flood.record import FloodRun
from shocknet.studies.flood.tables import TOO_SMALL


def struck(nodes: pd.DataFrame) -> pd.DataFrame:
    """By rank, the nodes that rain ever floods or surcharges."""
    surcharged = (nodes["surcharge_probability"] > 0) & ~nodes["full_when_dry"]
    return nodes[surcharged | (nodes["flood_probability"] > 0)]


def bottlenecks(edges: pd.DataFrame) -> pd.DataFrame:
    """By rank, the conduits that are ever too small."""
    return edges[edges["too_small_probability"] > 0].sort_values("rank")


def link_text(link: dict) -> str:
    """Of a row of the table of edges."""
    return link["link_id"] or f"{link['source']} to {link['target']}"


def answer(run: FloodRun, nodes: pd.DataFrame, edges: pd.DataFrame) -> list[str]:
    """The finding, and then what qualifies it."""
    sentences = _about_nodes(run, nodes)
    for link in bottlenecks(edges).head(1).to_dict("records"):
        sentences.append(
            f"The worst bottleneck is conduit {link_text(link)}: it is {TOO_SMALL} in "
            f"{percent(link['too_small_probability'])} of the storms, and then holds the water "
            f"back by about {number(round(link['rise_m'], 2))} m."
        )
    return [sentence for sentence in sentences if sentence]


def _about_nodes(run: FloodRun, nodes: pd.DataFrame) -> list[str]:
    count, found = run["realizations"], struck(nodes)
    drawn, storms = run["intensity"] is not None, counted(count, "storm")
    if not len(found):
        heavier = " Try a higher --intensity." if drawn else ""
        return [f"In {storms}, rain surcharges no node.{heavier}"]
    floods = bool(found["flood_probability"].iloc[0])
    shares = found["flood_probability" if floods else "surcharge_probability"]
    standing = lead(np.rint(count * shares.to_numpy()), count)
    verb = "overflow" if floods else "surcharge"
    first = node_text(found.index[0], found.iloc[0].get("name"))
    does = f"{verb}s" if standing.is_clear(drawn) else f"is among those that {verb}"
    headline = f"Node {first} {does} most often, in {percent(shares.iloc[0])} of the {storms}."
    largest, most_water = int(found["flood_volume_m3"].argmax()), ""
    if floods and largest:
        row = found.iloc[largest]
        most_water = (
            f"The most water comes out at {node_text(row.name, row.get('name'))}: "
            f"{number(row['flood_volume_m3'])} m³ a storm, on average."
        )
    return [
        headline if floods else f"No node overflows. {headline}",
        lead_sentence(standing, "node", "storm", drawn=drawn),
        most_water,
        f"Of the {len(nodes):,} nodes, {int((nodes['surcharge_probability'] > 0).sum()):,} "
        f"surcharge and {int((nodes['flood_probability'] > 0).sum()):,} overflow at least once.",
    ]


def not_modelled(counts: dict[str, int]) -> str:
    """Empty if the sewer's file has nothing that the model leaves out."""
    parts = [f"{what}, {count:,}" for what, count in counts.items() if count]
    return f"In the file but not modelled, with their counts: {'; '.join(parts)}." if parts else ""
