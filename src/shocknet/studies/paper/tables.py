"""The data of each figure, and the fits that go with it. Loads are in units of ρ₀."""

import math
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import binom

from shocknet._arrays import Floats
from shocknet.network.network import Network
from shocknet.studies.paper import distributions as load
from shocknet.studies.paper import vulnerability
from shocknet.studies.paper.agenda import FAMILIES, GRID, MAIN_SETTING, MODEL_FAMILIES
from shocknet.studies.paper.collapse import fit_collapse
from shocknet.studies.paper.measurements import PREDICTORS, STUDIES, Measurements
from shocknet.studies.paper.uncertainty import Measured, Sums, jackknife_each

FIGURES = (
    "steady-state",
    "load-distributions",
    "finite-size",
    "maps",
    "vulnerability-distributions",
    "ranks",
    "sweep",
)
TABLES = (*FIGURES[:-1], "collapse", "sizes", "widths", "correlations", "counts")

PLOTTED = ("basin_size", "estimate")
VULNERABILITY_BIN = 0.005
RANK_BINS = 25


def figure_tables(
    data: Measurements, grid: Network, steady_state: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    collapse = _collapse(data)
    places = grid.nodes[[column for column in ("name", "x", "y") if column in grid.nodes]]
    return {
        "steady-state": places.join(steady_state).reset_index(),
        "load-distributions": _joined(
            [_distribution(data.loads(family), network=family) for family in FAMILIES]
        ),
        "finite-size": _finite_size(data, collapse.set_index("network")),
        "maps": places.join(_classes(data, grid)).reset_index(),
        "vulnerability-distributions": _vulnerability_distributions(data),
        "ranks": _joined([_rank_density(data, *pair) for pair in product(FAMILIES, PLOTTED)]),
        "collapse": collapse,
        "sizes": _sizes(data),
        "widths": _widths(data),
        "correlations": _correlations(data),
        "counts": _counts(data),
    }


def _distribution(batches: Sums, **labels: Any) -> pd.DataFrame:
    counts = batches.sum(axis=0)
    share, low, high = np.array(jackknife_each(lambda sums: list(load.shares(sums)), batches)).T
    columns = {"low": load.LOWS, "high": load.HIGHS, "count": counts[load.BOUNDED], "share": share}
    interval = {"share_low": np.maximum(low, 0), "share_high": high}
    table = pd.DataFrame({**labels, **columns, **interval, "density": load.density(counts)})
    return table[table["count"] > 0]


def _collapse(data: Measurements) -> pd.DataFrame:
    rows = []
    for family in MODEL_FAMILIES:
        fit = partial(fit_collapse, data.sizes("sizes", family))
        alpha, beta, scatter = jackknife_each(fit, data.loads_by_size(family))
        exponents = _with_interval("alpha", alpha) | _with_interval("beta", beta)
        rows.append({"network": family, **exponents, "scatter": scatter.value})
    return pd.DataFrame(rows)


def _finite_size(data: Measurements, exponents: pd.DataFrame) -> pd.DataFrame:
    tables = []
    for family in MODEL_FAMILIES:
        alpha, beta = exponents.loc[family, ["alpha", "beta"]]
        by_size = data.loads_by_size(family).swapaxes(0, 1)
        for nodes, batches in zip(data.sizes("sizes", family), by_size, strict=True):
            table = _distribution(batches, network=family, nodes=nodes)
            tables.append(
                table.assign(
                    in_power_laws=load.fitted_bins(batches.sum(axis=0))[table.index],
                    in_collapse=load.upper_peak_bins(batches.sum(axis=0))[table.index],
                    scaled_load=np.sqrt(table["low"] * table["high"]) * nodes**beta,
                    scaled_share=table["share"] * nodes**alpha,
                )
            )
    return _joined(tables)


def _sizes(data: Measurements) -> pd.DataFrame:
    rows = []
    for family in MODEL_FAMILIES:
        by_size = data.loads_by_size(family).sum(axis=0)
        for nodes, counts in zip(data.sizes("sizes", family), by_size, strict=True):
            dip, fit = load.dip(counts), load.two_power_laws(counts)
            rows.append(
                {
                    "network": family,
                    "nodes": nodes,
                    "share_above_one": load.share_above(counts, 1),
                    "share_above_a_tenth": load.share_above(counts, 0.1),
                    "cut_off": 10 ** load.cut_off(counts),
                    "dip": 10**dip.position,
                    "dip_depth": dip.depth,
                    "crossing": 10**fit.crossing,
                    "density_at_crossing": 10**fit.height,
                    "lower_exponent": fit.lower_slope,
                    "upper_exponent": fit.upper_slope,
                    "misfit": fit.misfit,
                }
            )
    return pd.DataFrame(rows)


def _classes(data: Measurements, grid: Network) -> pd.DataFrame:
    means = vulnerability.means(data.node_sums(GRID).sum(axis=0))
    del means["other_basin_size"]
    return pd.DataFrame(means, index=grid.ids[grid.degree > 0]).assign(
        vulnerability_class=_colours(
            means["vulnerability"], vulnerability.GREEN_BELOW, vulnerability.RED_ABOVE
        ),
        basin_size_class=_colours(
            means["basin_size"], vulnerability.GREEN_BASIN_BELOW, vulnerability.RED_BASIN_ABOVE
        ),
    )


def _colours(values: Floats, green_below: float, red_above: float) -> Any:
    classes = [values < green_below, values > red_above, values >= green_below]
    return np.select(classes, ["green", "red", "olive"], "")


def _vulnerability_distributions(data: Measurements) -> pd.DataFrame:
    trials, overloads = data.node_sums(GRID).sum(axis=0)[:2].astype(int)
    found = {(GRID, data.sizes("ranks", GRID)[0]): np.bincount(overloads, minlength=trials[0] + 1)}
    for family in MODEL_FAMILIES:
        for nodes in data.sizes("vulnerability", family):
            found[family, nodes] = data.overloads(family, nodes).sum(axis=0)
    return _joined([_binned(counts, *labels) for labels, counts in found.items()])


def _binned(counts: Sums, family: str, nodes: int) -> pd.DataFrame:
    """Bins hold whole numbers of overloads, or some would hold more values than others."""
    overloads, trials = np.arange(len(counts)), len(counts) - 1
    step = math.ceil(VULNERABILITY_BIN * trials)
    starts, shares = overloads[::step], counts / counts.sum()
    alike = binom.pmf(overloads, trials, shares @ overloads / trials)
    table = pd.DataFrame(
        {
            "network": family,
            "nodes": nodes,
            "realizations": trials,
            "low": starts / trials,
            "high": (starts + step) / trials,
            "share": np.add.reduceat(shares, starts),
            "share_if_all_alike": np.add.reduceat(alike, starts),
        }
    )
    return table[starts <= counts.nonzero()[0][-1]]


def _widths(data: Measurements) -> pd.DataFrame:
    return pd.DataFrame(
        {"network": family, "nodes": nodes}
        | _with_interval("width", vulnerability.width(data, family, nodes))
        for family in MODEL_FAMILIES
        for nodes in data.sizes("vulnerability", family)
    )


def _rank_density(data: Measurements, family: str, predictor: str) -> pd.DataFrame:
    """Ranks are shares of the nodes, ascending. Ties are broken at random, to leave no stripes."""
    sums, random = data.node_sums(family), np.random.default_rng(0)
    counts = np.zeros((RANK_BINS, RANK_BINS), dtype=int)
    for network in [sums.sum(axis=0)] if family == GRID else sums:
        pair = [vulnerability.means(network)[name] for name in ("vulnerability", predictor)]
        if np.isfinite(pair).all():
            ranks = [np.lexsort((random.random(len(side)), side)).argsort() for side in pair]
            np.add.at(counts, tuple(side * RANK_BINS // len(side) for side in ranks), 1)
    across, up = (np.indices(counts.shape).reshape(2, -1) + 0.5) / RANK_BINS
    columns = {"vulnerability_rank": across, "predictor_rank": up, "nodes": counts.ravel()}
    return pd.DataFrame({"network": family, "predictor": predictor, **columns})


def _correlations(data: Measurements) -> pd.DataFrame:
    return pd.DataFrame(
        {"network": family, "predictor": predictor}
        | _with_interval("spearman", vulnerability.correlation(data, family, predictor))
        | {"split_half": vulnerability.split_half(data, family)}
        for family, predictor in product(FAMILIES, PREDICTORS)
    )


def _counts(data: Measurements) -> pd.DataFrame:
    """The networks and realizations behind each study; for the sweep, at each of its settings."""
    other = next(setting for setting in data.settings if setting != MAIN_SETTING)
    rows = []
    for swept, study, family in product((False, True), STUDIES, FAMILIES):
        batches = (data.at(other) if swept else data).select(study, family)
        for nodes, part in batches.groupby("nodes"):
            networks = 1 if family == GRID else len(part)
            labels = {"study": study, "sweep": swept, "network": family, "nodes": nodes}
            each = part["realizations"].sum() // networks
            rows.append({**labels, "networks": networks, "realizations": each})
    return pd.DataFrame(rows)


def _with_interval(name: str, measured: Measured) -> dict[str, float]:
    return {name: measured.value, f"{name}_low": measured.low, f"{name}_high": measured.high}


def _joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True)
