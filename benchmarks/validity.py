"""Print the figures of docs/validity.md. Needs the extras `swmm`, `uxsim` and `power`.

    python benchmarks/validity.py NETWORKS [sewers] [roads] [grids] [splitting] [--cache FOLDER]

The sewers, storms, roads and surges are those of benchmarks/flood.py and benchmarks/traffic.py.
`--cache` keeps SWMM's answers, and can be the folder that benchmarks/flood.py has filled.
"""

import argparse
import warnings
from pathlib import Path

import flood
import numpy as np
import traffic
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order
from validity_grids import GRIDS, grid_effects

import shocknet as sn
from shocknet.ensemble.statistics import spearman
from shocknet.predictors.centrality import betweenness
from shocknet.report.wording import two_places
from shocknet.solvers.roads.solver import RoadSolver
from shocknet.studies.flood.sewer import prepare_sewer

LARGE, LARGE_REALIZATIONS = 1000, 200
"""A network with fewer nodes gets the default of `assess`, 1000 realizations."""
FEW_REALIZATIONS = 20
"""Enough where every realization has the same directions."""


def ranking(network, realizations=None, model=None):
    """The order that `assess` gives its user, as a score by node."""
    if realizations is None and network.node_count >= LARGE:
        realizations = LARGE_REALIZATIONS
    result = sn.assess(network, model, realizations)
    return -result.nodes.loc[network.ids, "rank"].to_numpy(dtype=float)


def show(title, columns):
    """`columns` has, for each network, what to predict and each predictor's scores."""
    scores = {
        name: {predictor: spearman(values, truth) for predictor, values in predictors.items()}
        for name, (truth, predictors) in columns.items()
    }
    print(f"| {title} | {' | '.join(scores)} | median |\n|{'---|' * (len(scores) + 2)}")
    for predictor in next(iter(scores.values())):
        row = [column[predictor] for column in scores.values()]
        known = [value for value in row if value is not None]
        row.append(float(np.median(known)) if known else None)
        print(f"| {predictor} | {' | '.join(map(two_places, row))} |".replace("-0.", "−0."))
    print(flush=True)


def area_over_capacity(network):
    """The impervious area upstream of each node, over the capacity of the pipes that leave it."""
    sewer, count = prepare_sewer(network), network.node_count
    links = network.links.iloc[sewer.link_rows]
    source, target = (network.ids.get_indexer(links[end]) for end in ("source", "target"))
    upstream = csr_array((np.ones(len(source)), (target, source)), (count, count))
    area = [
        sewer.impervious_area_m2[breadth_first_order(upstream, node)[0]].sum()
        for node in range(count)
    ]
    capacity = np.bincount(source, np.nan_to_num(sewer.capacity_m3s), count)
    return np.divide(area, capacity, out=np.zeros(count), where=capacity > 0)


def sewers(options):
    columns = {}
    for path in sorted((options.networks / "sewers").glob("*.inp")):
        sewer = flood.Sewer(path, options)
        network, theirs = sewer.network, sewer.theirs.surcharged
        ours = sewer.solver.run(sewer.first(len(theirs)), flood.UNTIL_S).surcharged
        predictors = {
            "`assess`": ranking(network, FEW_REALIZATIONS),
            "degree": network.degree,
            "upstream area over pipe capacity": area_over_capacity(network),
            "`flood`": ours.mean(axis=0),
        }
        print(f"{sewer.name}: {sewer.size} nodes, {len(theirs)} storms of {sewer.intensity} mm/h")
        columns[sewer.name] = theirs.mean(axis=0), predictors
    show("surcharge in SWMM", columns)


def roads(options):
    cases = {amount: {} for amount in traffic.COUNT}
    for name in traffic.SMALL:
        network = sn.read(options.networks / "tntp" / f"{name}_net.tntp")
        assessed = ranking(network)
        for amount, count in traffic.COUNT.items():
            case = traffic.scaled(options.networks, name, amount)
            model, surges = case.roads, case.surges(count)
            theirs = traffic.run_uxsim(model, case.routes, surges, case.until).queued
            ours = RoadSolver(model, case.routes, case.until).run(surges).queued
            junctions, fullest = (
                np.unique(model.target[~model.connector]),
                np.zeros(model.node_count),
            )
            np.maximum.at(
                fullest, model.target, case.routes.volume / model.capacity * ~model.connector
            )
            nodes = network.ids.get_indexer([case.names[junction] for junction in junctions])
            assert (nodes >= 0).all()
            predictors = {
                "`assess`": assessed[nodes],
                "degree": network.degree[nodes],
                "everyday volume over capacity": fullest[junctions],
                "`traffic`": traffic.at_junctions(model, ours).mean(axis=0),
            }
            cases[amount][name] = traffic.at_junctions(model, theirs).mean(axis=0), predictors
    for amount, columns in cases.items():
        show(f"queues in UXsim, {amount} traffic", columns)


def grids(options):
    tables = {}
    for name in GRIDS:
        network = sn.read(f"pandapower:{name}")
        effects, angle, seconds = grid_effects(name, network.ids, options.seed)
        predictors = {
            "`assess`": ranking(network),
            "with open outlets": ranking(network, model=sn.Model(outlets="open")),
            "oriented by voltage angle": ranking(
                network.with_nodes(potential=angle), FEW_REALIZATIONS
            ),
            "degree": network.degree,
            "betweenness": betweenness(network),
        }
        print(f"{name}: the DC flows of all scenarios took {seconds:.2f} s of CPU")
        for effect, truth in effects.items():
            tables.setdefault(effect, {})[name] = truth, predictors
    for effect, columns in tables.items():
        show(effect, columns)


def splitting(_):
    """What a node in the middle of one of its edges does to the top node. By the flow estimate."""

    def ranked(network, seed=0):
        return sn.assess(network, realizations=5000, seed=seed, method="estimate").nodes

    grid = sn.read(f"pandapower:{GRIDS[-1]}")
    edges, nodes = grid.edges, ranked(grid)
    top = nodes.index[0]
    print(f"{grid.name}: bus {top} is first, with {nodes['vulnerability'].iloc[0]:.1%}")
    # A split also changes the random numbers, so the same network with others is the control.
    others = [int(ranked(grid, seed).loc[top, "rank"]) for seed in (1, 2, 3)]
    print(f"unsplit, with other seeds: ranks {others}", flush=True)
    for edge in edges.index[(edges["source"] == top) | (edges["target"] == top)]:
        source, target, length = edges.loc[edge, ["source", "target", "length"]]
        rest = edges.drop(edge)
        split = sn.Network.from_edges(
            [*rest["source"], source, "middle"],
            [*rest["target"], "middle", target],
            [*rest["length"], length / 2, length / 2],
        )
        rank, share = ranked(split).loc[top, ["rank", "vulnerability"]]
        print(f"with the edge {source} - {target} split: rank {rank:.0f}, {share:.1%}", flush=True)


def main():
    parts = {part.__name__: part for part in (sewers, roads, grids, splitting)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", type=Path)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--cache", type=Path, help="a folder of your own for SWMM's answers")
    parser.add_argument("--storms", type=int, default=40)
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--workers", type=int, default=2, help="SWMM runs at once")
    options = parser.parse_args()
    if options.cache:
        options.cache.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore", sn.ShocknetWarning)
    for name in options.parts or parts:
        print(f"== {name} ==", flush=True)
        parts[name](options)


if __name__ == "__main__":
    main()
