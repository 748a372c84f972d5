"""What to keep in mind when reading a reproduction."""

import pandas as pd

from shocknet.network.generators import PAPER_EDGES, PAPER_NODES
from shocknet.network.network import Network
from shocknet.studies.paper.scales import DEFAULT_GRID


def warnings(scale: str, batches: pd.DataFrame) -> list[str]:
    found, total = [], batches["realizations"].sum()
    if scale == "tiny":
        found.append(
            "The tiny scale only shows that everything runs. Its networks and counts are too "
            "small for its verdicts to mean anything."
        )
    if not_steady := batches["not_steady"].sum():
        found.append(
            f"{not_steady:,} of {total:,} realizations were not steady when burn-in reached its "
            "limit. They are included."
        )
    return found


def notes(scale: str, grid: Network, unused_columns: list[str]) -> list[str]:
    found = []
    if (grid.node_count, grid.edge_count) != (PAPER_NODES, PAPER_EDGES):
        name = "PEGASE 1354" if grid.origin.source == DEFAULT_GRID else grid.name
        found.append(
            f"{name} is a stand-in. The paper's grid is the European one of Zhou and Bialek "
            f"(2005), with {PAPER_NODES} nodes and {PAPER_EDGES} edges."
        )
    if unused_columns:
        found.append(
            f"The paper's model has no {' or '.join(unused_columns)}, so the grid's is not used."
        )
    if one_way := int(grid.one_way.sum()):
        found.append(f"The grid has {one_way:,} one-way edges, and the paper's has none.")
    if scale == "quick":
        found.append(
            "The quick scale has far fewer networks and realizations than the paper. Sampling "
            "noise shifts its correlations and widens its vulnerability distributions."
        )
    return found
