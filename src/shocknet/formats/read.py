"""`read`: from whatever a user has to a network."""

import os
from pathlib import Path
from typing import Any

from shocknet.formats import edge_table, pandapower_net
from shocknet.formats.assembly import assemble
from shocknet.formats.file import File
from shocknet.formats.generated import GENERATORS, generate
from shocknet.formats.options import ReadOptions
from shocknet.formats.tables import read_table
from shocknet.network.network import Network
from shocknet.network.origin import Origin


def read(source: Any, nodes: Any = None, **options: Any) -> Network:
    """Read a network from a file, or make one from a name such as "scale-free"."""
    settings = ReadOptions(nodes=None if nodes is None else Path(nodes), **options)
    source = os.fspath(source)
    scheme, _, rest = source.partition(":")
    if scheme in GENERATORS:
        return generate(scheme, rest)
    given = settings.given() | ({} if nodes is None else {"nodes": os.fspath(nodes)})
    if scheme == "pandapower":
        draft, format = pandapower_net.bundled(rest), "pandapower"
    else:
        draft, format = edge_table.read(File(source, settings.encoding), settings), "csv"
    table = None if nodes is None else read_table(nodes, settings)
    return assemble(draft, table, settings, Origin(source, format, given), Path(source).stem)
