"""The engine against the real SWMM, on sewers small enough for every run of the tests."""

from collections import defaultdict

import numpy as np
import pytest
from small_sewers import storm

import shocknet as sn
from shocknet.ensemble.agreement import agreement_of
from shocknet.solvers.water.solver import Solver
from shocknet.studies.flood.sewer import prepare_sewer
from shocknet.studies.flood.storms import RandomStorms
from shocknet.studies.flood.swmm_run import Swmm

pytest.importorskip("swmm.toolkit")

# What lies between a tank and a manhole: its section of the file, its line and its cross-section.
PARTS = {
    "transverse": ("WEIRS", "TRANSVERSE 0.5 1.8 NO 2 0 YES", "RECT_OPEN 0.4 1 0 0"),
    "gated": ("WEIRS", "TRANSVERSE 0.5 1.8 YES 0 0 NO", "RECT_OPEN 0.3 1 0 0"),
    "side": ("WEIRS", "SIDEFLOW 0.5 1.8 NO 0 0 YES", "RECT_OPEN 1 2 0 0"),
    "notch": ("WEIRS", "V-NOTCH 0.2 1.4 NO 0 0 YES", "TRIANGULAR 1 1.5 0 0"),
    "trapezoid": ("WEIRS", "TRAPEZOIDAL 0.2 1.8 NO 0 1.4 YES", "TRAPEZOIDAL 1 0.5 1 1"),
    "road": ("WEIRS", "ROADWAY 0.5 1.6 NO 0 0 NO", "RECT_OPEN 0.2 1 0 0"),
    "hole": ("ORIFICES", "SIDE 0.1 0.65 NO 0", "CIRCULAR 0.4 0 0 0"),
    "drain": ("ORIFICES", "BOTTOM 0 0.65 YES 0", "RECT_CLOSED 0.3 0.4 0 0"),
    "power": ("OUTLETS", "0.1 FUNCTIONAL/DEPTH 0.3 0.5 NO", ""),
    "rating": ("OUTLETS", "0 TABULAR/HEAD R NO", ""),
    "pump1": ("PUMPS", "P1 ON 0 0", ""),
    "pump2": ("PUMPS", "P2 OFF 1 0.3", ""),
    "pump3": ("PUMPS", "P3 OFF 1 0.3", ""),
    "pump4": ("PUMPS", "P4 ON 0 0", ""),
    "ideal": ("PUMPS", "* ON 0 0", ""),
    "culvert": ("CONDUITS", "15 0.013 0 0", "CIRCULAR 0.45 0 0 0"),
    "steep": ("CONDUITS", "15 0.013 0.6 0", "CIRCULAR 0.45 0 0 0"),
    "adverse": ("CONDUITS", "30 0.013 0 0.7", "EGG 0.7 0 0 0"),
}
CURVES = (
    "R RATING 0 0 0.3 0.2 3 0.5",
    "P1 PUMP1 30 0.1 80 0.25 200 0.4",
    "P2 PUMP2 1 0.1 1.5 0.25 3 0.4",
    "P3 PUMP3 0 0.45 3 0.1",
    "P4 PUMP4 0 0 2 0.4",
)


def in_both(network, storms, until_s):
    ours, swmm = Solver(prepare_sewer(network).model).run(storms, until_s), Swmm(network)
    theirs = [swmm.run(each, until_s) for each in storms]
    return ours, lambda name: np.array([getattr(each, name) for each in theirs])


def parts_file(folder, diameter, outfall, damping):
    options = ["FLOW_UNITS CMS", f"INERTIAL_DAMPING {damping}"]
    lines = defaultdict(list, OPTIONS=options, CURVES=CURVES)
    for name, (section, line, shape) in PARTS.items():
        lines["STORAGE"].append(f"{name}A 10 4 0 FUNCTIONAL 0 0 60 0 0")
        lines["JUNCTIONS"].append(f"{name}B 9.8 4 0 0 0")
        lines["OUTFALLS"].append(f"{name}C 9.3 {outfall} NO")
        lines["CONDUITS"].append(f"{name}Y {name}B {name}C 100 0.013 0 0")
        lines[section].append(f"{name}X {name}A {name}B {line}")
        lines["XSECTIONS"] += [f"{name}Y CIRCULAR {diameter} 0 0 0", shape and f"{name}X {shape}"]
    path = folder / f"{damping}.inp"
    path.write_text("".join("\n".join([f"[{name}]", *rows, ""]) for name, rows in lines.items()))
    return path


@pytest.mark.parametrize(("diameter", "outfall", "peak"), [(1, "FREE", 0.7), (0.45, "NORMAL", 0.2)])
def test_every_kind_of_link_holds_back_what_it_does_in_swmm(tmp_path, diameter, outfall, peak):
    depths, flows = [], []
    # SWMM's options for inertia differ by a tenth at a short culvert, so both are run.
    for damping in "PARTIAL", "NONE":
        network = sn.read(parts_file(tmp_path, diameter, outfall, damping))
        tanks, ends = (np.flatnonzero([node[-1] == end for node in network.ids]) for end in "AC")
        ours, theirs = in_both(network, [storm(*[(tank, 0, 2400, peak) for tank in tanks])], 3600)
        depths.append(theirs("peak_depth_m")[0, tanks])
        flows.append(theirs("peak_inflow_m3s")[0, ends])
    depth, flow = ours.peak_depth_m[0, tanks], ours.peak_inflow_m3s[0, ends]
    # At the end of the adverse pipe SWMM takes a normal depth, which uphill flow does not have.
    allowed = [0.05 if name == "adverse" else 0.03 for name in PARTS] * np.maximum(depth, 1)
    assert (np.abs(depth - np.clip(depth, *np.sort(depths, axis=0))) <= allowed).all()
    assert flow == pytest.approx(np.clip(flow, *np.sort(flows, axis=0)), rel=0.07)


def test_the_same_manholes_surcharge_and_flood_as_in_swmm():
    network = sn.read("sewer:nodes=80")
    random = RandomStorms.over(network, prepare_sewer(network).impervious_area_m2, 150, seed=0)
    ours, theirs = in_both(network, [random[index] for index in range(8)], 5400)
    surcharge = agreement_of(ours.surcharged, theirs("surcharged"))
    assert surcharge.hits > 50
    assert surcharge.spearman >= 0.93
    assert surcharge.csi >= 0.8
    assert agreement_of(ours.flooded, theirs("flooded")).spearman >= 0.85
    wet = theirs("peak_inflow_m3s") > 1e-3
    assert np.median(np.abs(ours.peak_inflow_m3s[wet] / theirs("peak_inflow_m3s")[wet] - 1)) < 0.1
