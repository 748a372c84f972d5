"""The lanes, speeds and capacities of roads, from the columns of a table, a layer or a graph."""

from shocknet.formats.assembly.draft import Draft
from shocknet.formats.assembly.node_columns import NodeColumns
from shocknet.formats.options import ReadOptions


def add_road_data(draft: Draft, node_tables: list[NodeColumns], options: ReadOptions) -> None:
    """Add to the draft's `link_data` and `node_data`. The user's node table comes last."""
