"""The flow estimate against simulation: the tables of docs/estimate.md.

    python benchmarks/accuracy.py NETWORKS [accuracy] [range] [--cache FOLDER]

NETWORKS is the folder of docs/networks.md. `accuracy` takes about 30 minutes of CPU, and `range` 5.
The simulations are kept in FOLDER, so that a second run takes only the time of the estimates.
"""

import argparse
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import shocknet as sn
from shocknet.ensemble.execution import Execution
from shocknet.ensemble.statistics import agreement, spearman
from shocknet.predictors.flow.validity import check_range
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.studies.assess.job import EstimateJob
from shocknet.studies.assess.tables import node_table

NETWORKS = {
    "ucte": "ucte/edges.csv",
    "re-europe": "re_europe/network_edges.csv",
    "pegase": "matpower/case1354pegase.m",
    "western-us": "graph/power.gml",
    "scale-free": "scale-free",
    "friedrichshain": "tntp/friedrichshain-center_net.tntp",
    "watts-strogatz": "watts-strogatz",
}
SIMULATED, ESTIMATED, PAIRED = 5000, 20_000, 100
CLOSED = sn.Model(outlets="closed")
"""The paper's outlets, also where streets have dead ends."""
MODELS = [
    {},
    *({"dissipation": value} for value in (0.0003, 0.002, 0.004, 0.01, 0.03, 0.1)),
    *({"dissipation": value / 1000, "concurrent": value} for value in (10, 30, 100, 300)),
    {"dissipation": 0, "burn_in": 2000},
    *({"burn_in": value} for value in (0, 1000)),
    *({"window": value} for value in (10, 100, 4000)),
    *({"hold_steps": value} for value in (1, 2, 8, 16)),
    {"courant": 0.05, "hold_steps": 1},
    {"courant": 1, "hold_steps": 16},
    *({"concurrent": value} for value in (10, 50, 200)),
    *({"overload_factor": value} for value in (3, 20)),
    {"outlets": "open"},
    {"outlets": "open", "overload_factor": 2},
    {"outlets": "open", "concurrent": 50},
    {"cell_length": 1},
]


def simulated(folder, name, network, model, realizations):
    path = folder / re.sub(r"[^\w.=-]+", "_", name) / "nodes.csv"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        sn.assess(network, model, realizations, 1, control_variate=False).nodes.to_csv(path)
    table = pd.read_csv(path, dtype={"node": str}, keep_default_na=False).set_index("node")
    return table.loc[network.ids[network.degree > 0]]


def accuracy(networks, folder):
    print("| network | predictor | Spearman | Pearson | top 5% found | mean, over simulated |")
    for name, source in NETWORKS.items():
        network = sn.read(networks / source if "/" in source else source)
        truth = simulated(folder, name, network, CLOSED, SIMULATED)
        result = sn.assess(network, CLOSED, ESTIMATED, seed=2, method="estimate")
        found = result.nodes.loc[truth.index]
        for column in ["vulnerability", "mean_load"][: 2 if name == "watts-strogatz" else 1]:
            for predictor in (column, "basin_size"):
                scores = agreement(found[predictor].to_numpy(), truth[column].to_numpy())
                ratio = f"{found[column].mean() / truth[column].mean():.3f}" * (predictor == column)
                cells = [name, predictor, *(f"{score:.3f}" for score in scores.values()), ratio]
                print("|", " | ".join(cells), "|", flush=True)


def range_cases(networks):
    grid = sn.read(networks / NETWORKS["ucte"])
    for settings in MODELS:
        name = ", ".join(f"{key}={value}" for key, value in settings.items())
        yield name or "defaults", grid, sn.Model(**settings)
    random, count = np.random.default_rng(0), grid.node_count
    columns = {
        "capacities from 5 to 25": {"capacity": random.uniform(5, 25, count)},
        "log-normal source weights": {"source_weight": random.lognormal(0, 1, count)},
        "2% of nodes as sources": {"source_weight": 1.0 * (random.random(count) < 0.02)},
        "relief outlets at 20%": {"outlet": random.random(count) < 0.2},
        "fixed potentials": {"potential": random.random(count)},
    }
    for name, values in columns.items():
        yield name, grid.with_nodes(**values), None
    for name in ("rivers/new_hope.gpkg", "rivers/south_sudan_rivers.geojson"):
        yield name, sn.read(networks / name), None
    yield "gmns/cambridge", sn.read(networks / "gmns/cambridge"), CLOSED
    for name in ("water/ky4.inp", "matpower/case533mt_hi.m", "psse/RTS-GMLC.RAW"):
        yield name, sn.read(networks / name), None
    for name in ("tntp/SiouxFalls_net.tntp", "pypsa/ac-dc-meshed", "water/Example1.inp"):
        yield name, sn.read(networks / name), None


def edge_of_range(networks, folder):
    """Both methods get the same orientations, which leaves little but the estimate's error."""
    print("| case | mean load, over simulated | Spearman | vulnerability | estimated | verdict |")
    for name, network, model in range_cases(networks):
        truth = simulated(folder, f"range {name}", network, model, PAIRED)
        mesh = build_mesh(network, model)
        # The job itself, since `assess` refuses some of these.
        tally = Execution().run(EstimateJob(mesh, network.fingerprint, 1), PAIRED, "estimate")
        found = node_table(network, mesh, tally).loc[truth.index]
        try:
            verdict = "warns" if check_range(mesh) else ""
        except sn.InputError:
            verdict = "refuses"
        cells = [
            name,
            f"{found.mean_load.mean() / truth.mean_load.mean():.2f}",
            f"{spearman(found.mean_load.to_numpy(), truth.mean_load.to_numpy()):.2f}",
            *(f"{table.vulnerability.mean():.2%}" for table in (truth, found)),
            verdict,
        ]
        print("|", " | ".join(cells), "|", flush=True)


def main():
    parts = {"accuracy": accuracy, "range": edge_of_range}
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("networks", type=Path)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--cache", type=Path, default=Path("simulations"))
    given = parser.parse_args()
    warnings.simplefilter("ignore", sn.ShocknetWarning)
    for name in given.parts:
        parts[name](given.networks, given.cache)


if __name__ == "__main__":
    main()
