"""Small networks and checks that several test folders use."""

from dataclasses import fields

import numpy as np
import pandas as pd

import shocknet as sn

QUICK = sn.Model(dissipation=0.01, burn_in=300, window=100)


def worked_example():
    """The network, model and schedule of the worked example in docs/model.md."""
    network = sn.Network.from_edges(list("abcca"), list("ccdee"), [3, 5, 4, 3, 6], one_way=True)
    return network, sn.Model(cell_length=1, outlets="closed"), [*"abca", *[None] * 46]


def tangle(seed):
    """A random network with a hub, a one-way cycle, parallel edges, outlets and lone nodes."""
    random = np.random.default_rng(seed)
    nodes = int(random.integers(6, 70))
    edges = int(random.integers(nodes // 2, 3 * nodes))
    spokes = random.integers(1, nodes, nodes // 2)
    source = [0, 1, 2, 3, 3, *[0] * len(spokes), *random.integers(nodes, size=edges)]
    target = [1, 2, 0, 4, 4, *spokes, *random.integers(nodes, size=edges)]
    one_way = random.random(len(source)) < random.choice([0, 0.4, 1])
    one_way[:3] = True
    length = random.choice([3, 3, 4, 5, 8, 13, 40], len(source))
    network = sn.Network.from_edges(
        source, target, length, one_way, nodes=range(nodes + 2), keep_parallel=True
    )
    return network.with_nodes(outlet=random.random(nodes + 2) < 0.1)


def assert_same_result(found, expected):
    assert type(found) is type(expected)
    for field in fields(expected):
        one, other = getattr(found, field.name), getattr(expected, field.name)
        if isinstance(other, sn.Network):
            assert_same_result(one, other)
        elif isinstance(other, pd.DataFrame):
            # Text comes back as objects, whichever type this pandas would choose for it.
            pd.testing.assert_frame_equal(one, other, check_exact=True, check_dtype=False)
        else:
            np.testing.assert_equal(one, other)
