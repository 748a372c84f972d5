import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import shocknet as sn

QUICK = sn.Model(dissipation=0.02, window=100, overload_factor=4)


@pytest.fixture(scope="session")
def quick_assess():
    """`assess` with a short memory, and without its warnings."""

    def quick_assess(network, model=QUICK, realizations=4, **options):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", sn.ShocknetWarning)
            return sn.assess(network, model, realizations, workers=1, **options)

    return quick_assess


@pytest.fixture(scope="session")
def town():
    """Named nodes on the globe, with hubs."""
    graph = nx.barabasi_albert_graph(120, 2, seed=1)
    x, y = np.random.default_rng(1).random((2, 120))
    names = ["Zürich Süd", *(f"Station {node}" for node in range(1, 120))]
    nodes = pd.DataFrame({"name": names, "x": 8 + x, "y": 47 + y}, index=range(120))
    return sn.Network.from_edges(*zip(*graph.edges, strict=True), nodes=nodes, crs="EPSG:4326")


@pytest.fixture(scope="session")
def assessed(town, quick_assess):
    return quick_assess(town, realizations=400)


@pytest.fixture(scope="session")
def saved(assessed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    assessed.save(folder)
    return folder
