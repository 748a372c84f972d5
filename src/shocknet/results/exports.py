"""Ways out of shocknet for a result with a table of nodes."""

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from shocknet._files import user_path
from shocknet._keywords import checks_keywords
from shocknet.formats.export import gis
from shocknet.network.network import Network

if TYPE_CHECKING:
    import networkx as nx


@checks_keywords
class Exports:
    """For a result whose `nodes` is indexed by id. Its `edges`, if it has any, go along.

    These may have a row for each merged edge, for each link, or for each direction of a link.
    """

    network: Network
    nodes: pd.DataFrame

    def to_geojson(self, path: str | Path, *, overwrite: bool = False) -> None:
        """Write the nodes as points and the edges along their course, in the network's CRS.

        Args:
            path: The file to write.
            overwrite: Replace it if it exists.
        """
        gis.write_geojson(user_path(path), self.network, self.nodes, self._edges(), overwrite)

    def to_geopackage(self, path: str | Path, *, overwrite: bool = False) -> None:
        """Write the layers "nodes" and "edges", in the network's CRS. Needs the gis extra.

        Args:
            path: The file to write.
            overwrite: Replace it if it exists.
        """
        gis.write_geopackage(user_path(path), self.network, self.nodes, self._edges(), overwrite)

    def to_networkx(self, graph: "nx.Graph | None" = None) -> "nx.Graph":
        """A NetworkX graph with the results as attributes.

        Args:
            graph: Your own, which is changed and returned. By default a new one.
        """
        from shocknet.formats.export.graph import annotate, graph_of

        graph = graph_of(self.network, self._edges()) if graph is None else graph
        annotate(graph, self.network, self.nodes, self._edges())
        return graph

    def _edges(self) -> pd.DataFrame:
        edges = getattr(self, "edges", None)
        return self.network.edges if edges is None else edges
