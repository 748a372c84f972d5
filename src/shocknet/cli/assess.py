"""shocknet assess"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

import shocknet as sn
from shocknet.cli import options, terminal
from shocknet.report.wording import counted, node_text, number, percent, two_places
from shocknet.solvers.burgers.parameters import Method, Precision

if TYPE_CHECKING:
    from shocknet.studies.assess.result import Assessment

TOP_NODES = 10


def assess(
    network: options.NetworkArgument,
    /,
    *,
    out: options.OutFlag = Path("out"),
    overwrite: options.OverwriteFlag = False,
    realizations: int | None = None,
    margin: options.MarginFlag = None,
    seed: options.SeedFlag = 0,
    method: Method = "simulate",
    precision: Precision = "float32",
    betweenness: Annotated[bool, Parameter(negative="")] = False,
    control_variate: options.ControlVariateFlag = None,
    running: options.RunningFlags = options.DEFAULT_RUNNING,
    model: options.ModelFlags = options.DEFAULT_MODEL,
    reading: options.ReadFlags = options.DEFAULT_READING,
) -> None:
    """Rank the nodes by vulnerability: how likely each is to be overloaded.

    Args:
        realizations: Random sets of directions and perturbations: 1000, or what --margin takes.
        method: Step through time, or take the much faster flow estimate.
        precision: The engine's floating-point type.
        betweenness: Also compare betweenness centrality as a predictor.
    """
    net = sn.read(network, **reading.given())
    with terminal.run_options(running, out, sn.Assessment, net, overwrite=overwrite) as run_options:
        result = sn.assess(
            net,
            model,
            realizations,
            seed,
            method,
            margin=margin,
            precision=precision,
            betweenness=betweenness,
            control_variate=control_variate,
            **run_options,
        )
        result.save(out, overwrite=True)
    _show_top_nodes(result)
    _show_predictors(result)
    terminal.finish(result, out)


def _show_top_nodes(result: "Assessment") -> None:
    network, run = result.network, result.run
    done = "estimated" if run["method"] == "estimate" else "simulated"
    terminal.out.print(
        f"{terminal.printable(network.name)}: {network.node_count:,} nodes, "
        f"{counted(network.edge_count, 'edge')}, {counted(run['realizations'], 'realization')} "
        f"{done} in {run['seconds']:.1f} s",
        soft_wrap=True,
    )
    # Where nothing is overloaded, the column that ranks the nodes stands in for the zeros.
    ranked_by = run["ranked_by"]
    overloaded, write = (
        ranked_by == "vulnerability",
        number if ranked_by == "relative_load" else percent,
    )
    headers = ("vulnerability", "95% interval") if overloaded else (ranked_by.replace("_", " "),)
    breaks_ties = overloaded and "load_over_capacity" in result.nodes
    load = "load / capacity" if breaks_ties else "mean load"
    rows = []
    for node, row in result.nodes.head(TOP_NODES).to_dict("index").items():
        share, low, high = (percent(row[f"vulnerability{end}"]) for end in ("", "_low", "_high"))
        rows.append(
            (
                str(row["rank"]),
                node_text(node, row.get("name")),
                *((share, f"{low}–{high}") if overloaded else (write(row[ranked_by]),)),
                percent(row["load_over_capacity"]) if breaks_ties else number(row["mean_load"]),
                two_places(row["basin_size"]),
            )
        )
    terminal.show_table(("rank", "node", *headers, load, "basin size"), rows, left=["node"])


def _show_predictors(result: "Assessment") -> None:
    from shocknet.studies.assess.record import predictor_scores

    split_half = two_places(result.run["correlations"]["split_half"])
    compared = ", ".join(
        f"{name.replace('_', ' ')} {two_places(score['spearman'])}"
        for name, score in predictor_scores(result.run).items()
    )
    target = result.run["ranked_by"].replace("_", " ")
    terminal.out.print(
        f"Spearman correlation with {target}: {compared} (split-half {split_half})", soft_wrap=True
    )
