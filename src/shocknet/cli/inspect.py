"""shocknet inspect"""

import sys
from json import dumps
from typing import Annotated

from cyclopts import Parameter

import shocknet as sn
from shocknet.cli import options, terminal


def inspect(
    network: options.NetworkArgument,
    /,
    *,
    json: Annotated[bool, Parameter(negative="")] = False,
    reading: options.ReadFlags = options.DEFAULT_READING,
) -> None:
    """Show what was read, merged and dropped.

    Args:
        json: Print JSON instead of text.
    """
    from shocknet.api.provenance import describe_network
    from shocknet.model.mesh import build_mesh

    net = sn.read(network, **reading.given())
    facts = describe_network(net, build_mesh(net, None))
    if json:
        sys.stdout.write(dumps(facts, indent=2) + "\n")
    else:
        terminal.show_table(("", ""), [(key, str(value)) for key, value in facts.items()], [""])
