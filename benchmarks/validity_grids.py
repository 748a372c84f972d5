"""What sudden steps of load do to a power grid, by pandapower. For benchmarks/validity.py."""

import time

import numpy as np
import pandapower
import pandapower.networks
from pandapower.pypower.idx_brch import F_BUS, T_BUS
from pandapower.pypower.makeBdc import makeBdc
from scipy.sparse import csc_array, csr_array
from scipy.sparse.linalg import splu

GRIDS = ("case118", "case300", "case1354pegase")
RATED = ("case1354pegase",)
"""The others have only placeholders for their lines' ratings."""
SCENARIOS, STRUCK, STEP, TOP = 2000, 3, (0.002, 0.01), 0.05


def grid_effects(name, ids, seed):
    """Each effect by bus, the buses' voltage angles, and the CPU seconds of the DC flows.

    In a scenario the load at STRUCK random buses steps up or down by a share STEP of the total,
    and the generators share the change by their largest output.
    """
    net = getattr(pandapower.networks, name)()
    pandapower.runpp(net, numba=False)
    case, lookup = net._ppc["internal"], net._pd2ppc_lookups["bus"]
    count, buses = len(case["bus"]), ids.astype(int)
    change = _changes(net, lookup, count, np.random.default_rng(seed))

    started = time.process_time()
    by_bus, by_branch = makeBdc(case["bus"], case["branch"])[:2]
    free = np.setdiff1d(np.arange(count), case["ref"])
    angles = np.zeros_like(change)
    angles[free] = splu(csc_array(by_bus.real)[free][:, free]).solve(change[free])
    jumps = by_branch.real @ angles
    seconds = time.process_time() - started

    ends = case["branch"][:, [F_BUS, T_BUS]].real.astype(int)
    branches = np.repeat(np.arange(len(ends)), 2)
    touches = csr_array((np.ones(ends.size), (ends.ravel(), branches)), (count, len(ends)))
    at_bus = touches @ np.abs(jumps)
    effects = {"a jump in flow": (at_bus >= np.quantile(at_bus, 1 - TOP, axis=0)).mean(axis=1)}
    effects["the change of voltage"] = _voltage_changes(case, change).mean(axis=1)
    angle = net.res_bus.loc[buses, "va_degree"].to_numpy()

    before = _dc_flows(net)
    _check_first_scenario(net, lookup, change[:, 0], before + jumps[:, 0])
    if name in RATED:
        rating = _ratings(net)[:, None]
        new = (np.abs(before[:, None] + jumps) > rating) & (np.abs(before[:, None]) <= rating)
        effects["a new overload"] = (touches @ new > 0).mean(axis=1)
    return {effect: values[lookup[buses]] for effect, values in effects.items()}, angle, seconds


def _changes(net, lookup, count, random):
    """The change of each bus's injection in MW, with a column for each scenario."""
    share = np.zeros(count)
    for table in (net.gen, net.ext_grid):
        np.add.at(share, lookup[table["bus"]], table["max_p_mw"])
    size = (SCENARIOS, STRUCK)
    steps = random.uniform(*STEP, size) * random.choice([-1, 1], size) * net.load["p_mw"].sum()
    change = np.outer(share / share.sum(), steps.sum(axis=1))
    for scenario, step in enumerate(steps):
        change[random.choice(count, STRUCK, replace=False), scenario] -= step
    return change


def _voltage_changes(case, change):
    """From the Jacobian of the AC power flow. Buses whose voltage is held have none."""
    moving, loads = np.append(case["pv"], case["pq"]), case["pq"]
    mismatch = np.vstack([change[moving], np.zeros((len(loads), SCENARIOS))]) / case["baseMVA"]
    found = np.zeros_like(change)
    found[loads] = np.abs(splu(csc_array(case["J"])).solve(mismatch)[len(moving) :])
    return found


def _dc_flows(net):
    pandapower.rundcpp(net, numba=False)
    return np.append(net.res_line["p_from_mw"], net.res_trafo["p_hv_mw"])


def _ratings(net):
    voltage = net.bus.loc[net.line["from_bus"], "vn_kv"].to_numpy()
    return np.append(np.sqrt(3) * voltage * net.line["max_i_ka"], net.trafo["sn_mva"])


def _check_first_scenario(net, lookup, change, flows):
    """All scenarios are solved at once, so one is held against pandapower's own DC power flow."""
    pandapower.create_sgens(net, net.bus.index, change[lookup[net.bus.index]])
    np.testing.assert_allclose(flows, _dc_flows(net), atol=1e-4)
