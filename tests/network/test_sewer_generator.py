import numpy as np
import pytest

import shocknet as sn
from shocknet.network.sewer_generator import COVER_M, sewer
from shocknet.studies.flood.sewer import prepare_sewer


@pytest.mark.parametrize(("nodes", "seed"), [(5, 0), (6, 3), (13, 1), (57, 2), (600, 0), (4500, 5)])
def test_every_manhole_drains_downhill_under_its_cover(nodes, seed):
    nx = pytest.importorskip("networkx")
    network = sewer(nodes, seed=seed)
    prepared, graph = prepare_sewer(network), network.to_networkx()
    outfalls = network.ids[prepared.node_kind == "outfall"]
    assert (network.node_count, len(outfalls), prepared.notes) == (nodes, -(-nodes // 2000), ())
    assert len(set().union(*(nx.ancestors(graph, out) for out in outfalls))) == nodes - len(
        outfalls
    )
    assert (np.diff(prepared.link_inverts_m) <= 0).all()
    assert (prepared.rim_m - prepared.crown_m).min() > COVER_M - 0.31
    assert (prepared.rim_m - prepared.invert_m).max() < 8


def test_it_has_loops_and_pipes_narrower_than_those_above():
    network = sn.read("sewer")
    links = network.links
    drains = links[links["id"].str.startswith("P")]
    above = drains.groupby("target")["height_m"].max().reindex(drains["source"]).to_numpy()
    assert 0 < (drains["height_m"] < above).mean() < 0.05
    assert network.edge_count > network.node_count + 10


def test_the_recipe_gives_the_same_town_again():
    network = sn.read("sewer:nodes=80,seed=4")
    assert sn.read(network.origin.source).fingerprint == network.fingerprint
    assert sewer(80).fingerprint != network.fingerprint
    with pytest.raises(sn.InputError, match="at least 5"):
        sn.read("sewer:nodes=2")
