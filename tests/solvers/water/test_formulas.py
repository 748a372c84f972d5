"""The engine against hydraulics that can be worked out by hand."""

import numpy as np
import pytest
from scipy.optimize import brentq
from small_sewers import ROUGHNESS, Builder, channel, curve, storm

from shocknet.solvers.water.hydraulics import Orifice, Outlet, Pump, Weir
from shocknet.solvers.water.solver import Solver

G = 9.81
DRY = storm()
DRIZZLE = storm((0, 0, 14_400, 1e-9))
"""Keeps the steps at their usual length, since they grow once the rain has ended."""


def circle_conveyance(depth, diameter):
    angle = 2 * np.arccos(1 - 2 * depth / diameter)
    area = diameter**2 / 8 * (angle - np.sin(angle))
    return area * (area / (angle * diameter / 2)) ** (2 / 3) / ROUGHNESS


def channel_conveyance(depth, width):
    return width * depth * (width * depth / (width + 2 * depth)) ** (2 / 3) / ROUGHNESS


def reach(section, slope, base=0.0, count=8):
    b = Builder()
    for at in range(count):
        b.node(50 * slope * (count - at), base=base * (at == 0))
        b.pipe(at, at + 1, section, 50)
    b.outfall(0, "normal")
    return b.build()


@pytest.mark.parametrize("slope", [0.0005, 0.005, 0.08])
@pytest.mark.parametrize("filled", [0.2, 0.5, 0.75])
@pytest.mark.parametrize("is_open", [False, True])
def test_uniform_flow_runs_at_mannings_depth(slope, filled, is_open):
    conveyance = channel_conveyance(filled, 2) if is_open else circle_conveyance(filled, 1)
    flow = conveyance * slope**0.5
    solver = Solver(reach(channel(1, 2) if is_open else 1.0, slope, flow))
    assert solver.base_settled
    assert solver.base_depth_m[:-1] == pytest.approx(filled, rel=0.01)
    assert solver.base_flow_m3s == pytest.approx(flow, rel=1e-3)


def test_capacity_is_mannings_full_flow():
    capacity = Solver(reach(0.6, 0.004)).capacity_m3s
    assert capacity == pytest.approx(circle_conveyance(0.6, 0.6) * 0.004**0.5)


@pytest.mark.parametrize("slope", [0.0005, 0.01, 0.3])
def test_a_wave_down_a_plain_pipe_neither_grows_nor_wobbles(slope):
    peak = 0.8 * circle_conveyance(1, 1) * slope**0.5
    seen = Solver(reach(1.0, slope, count=20)).record(storm((0, 0, 3000, peak)), every_s=30)
    assert not seen.outcomes.surcharged.any()
    assert 0.7 * peak < seen.flow_m3s[:, -1].max() < 1.01 * peak
    # A single hump rises and falls by its height, and no more.
    travelled = np.abs(np.diff(seen.flow_m3s, axis=0)).sum(axis=0)
    assert (travelled < 2.05 * seen.flow_m3s.max(axis=0)).all()


@pytest.mark.parametrize("invert", [-0.5, 0.0, 0.5], ids=["adverse", "level", "falling"])
@pytest.mark.parametrize(("barrels", "losses"), [(1, (0, 0, 0)), (3, (0.5, 1.0, 0.3))])
def test_a_full_pipe_loses_head_to_friction_and_its_ends(invert, barrels, losses):
    b = Builder()
    well = b.node(invert, rim=9, base=0.3 * barrels)
    b.pipe(well, b.outfall(0, stage=2.0), 0.5, 200, barrels=barrels, losses=losses)
    friction = 200 * (0.3 / circle_conveyance(0.5, 0.5)) ** 2
    minor = sum(losses) * (0.3 / (np.pi * 0.25**2)) ** 2 / (2 * G)
    head = invert + Solver(b.build()).base_depth_m[well]
    assert head - 2.0 == pytest.approx(friction + minor, rel=1e-3)


def test_a_tank_drains_as_torricelli_says():
    b = Builder()
    tank = b.tank(5, 100, rim=5, initial=4)
    b.structure(Orifice, tank, b.outfall(0), "bottom", True, 0.0, 0.2, 0.2, 0.6)
    seen = Solver(b.build()).record(DRIZZLE, 3600)
    pace = 0.6 * np.pi * 0.1**2 * (2 * G) ** 0.5 / (2 * 100)
    assert seen.depth_m[:, tank] == pytest.approx((2 - pace * seen.time_s) ** 2, abs=0.02)


def test_a_cone_fills_to_the_depth_of_its_volume():
    b = Builder()
    tank = b.tank(0, curve((0, 0), (1, 50)), rim=5)  # and on, 50 m² wider each metre
    b.structure(Weir, tank, b.outfall(0), "transverse", 4.5, 0.5, 1, 1.8)
    found = Solver(b.build()).run([storm((tank, 0, 1800, 0.25))])
    assert found.peak_depth_m[0, tank] == pytest.approx((225 / 25) ** 0.5, rel=0.005)


def test_still_water_stays_still():
    b = Builder()
    inverts = np.array([0.0, 0.4, -0.3, 0.9, 0.9, 0.2])
    for invert in inverts:
        b.node(invert, initial=1.2 - invert)
    b.outfall(-0.2, stage=1.2)
    for ends in (0, 1), (1, 2), (2, 3), (3, 4), (4, 1), (0, 6):
        b.pipe(*ends, 0.8, 30, offsets=(0.1, 0))
    b.structure(Weir, 5, 0, "transverse", 0.5, 1.0, 3.0, 1.8)
    seen = Solver(b.build()).record(DRY, 3600)
    assert np.abs(seen.depth_m[:, :-1] + inverts - 1.2).max() < 1e-4
    assert np.abs(seen.flow_m3s).max() < 1e-3


def test_water_swings_in_a_full_pipe_with_the_period_of_a_surge_tank():
    b = Builder()
    tank = b.tank(0, 10, rim=9, initial=3.1)
    b.pipe(tank, b.outfall(0, stage=3.0), 1.0, 300)
    seen = Solver(b.build(), step_s=0.5).record(DRIZZLE, 200, every_s=0.5)
    crossings = seen.time_s[1:][np.diff(seen.depth_m[:, tank] > 3)]
    period = 2 * np.pi * np.sqrt(300 * 10 / (G * np.pi / 4))
    assert crossings[2] - crossings[0] == pytest.approx(period, rel=0.02)


@pytest.mark.parametrize(
    ("kind", "values", "law"),
    [
        (Weir, ("transverse", 0.5, 2, 1.5, 1.8), lambda h: 1.8 * 1.5 * h**1.5),
        (Weir, ("transverse", 0.5, 2, 1.5, 1.8, 0, 0, 2), lambda h: 1.8 * (1.5 - h / 5) * h**1.5),
        (Weir, ("side", 0.5, 2, 1.5, 1.8), lambda h: 1.8 * 1.5**0.83 * h**1.67),
        (Weir, ("v-notch", 0.5, 2, 4, 1.4), lambda h: 1.4 * h**2.5),
        (Weir, ("trapezoidal", 0.5, 2, 1, 1.8, 2, 1.4), lambda h: 1.8 * h**1.5 + 2.8 * h**2.5),
        (Orifice, ("side", False, 0.5, 0.2, 1, 0.6), lambda h: 0.12 * (2 * G * (h - 0.1)) ** 0.5),
        (Outlet, ("depth", 0.5, None, 0.4, 0.7), lambda h: 0.4 * h**0.7),
        (Outlet, ("head", 0.5, curve((0, 0), (2, 1))), lambda h: h / 2),
    ],
)
def test_a_structure_passes_what_its_law_says(kind, values, law):
    b = Builder()
    b.structure(kind, b.node(1, rim=5, base=0.6), b.outfall(0), *values)
    head = brentq(lambda h: law(h) - 0.6, 0.11, 3)
    assert Solver(b.build()).base_depth_m[0] - 0.5 == pytest.approx(head, rel=0.01)


def test_a_drowned_weir_follows_villemonte():
    b = Builder()
    b.structure(Weir, b.node(0, base=0.6), b.outfall(0, stage=0.9), "transverse", 0.5, 2, 1.5, 1.8)
    head = brentq(lambda h: 2.7 * h**1.5 * (1 - (0.4 / h) ** 1.5) ** 0.385 - 0.6, 0.4, 2)
    assert Solver(b.build()).base_depth_m[0] - 0.5 == pytest.approx(head, rel=0.005)


def test_a_pump_cycles_between_its_depths():
    b = Builder()
    well = b.tank(0, 30, base=0.02)
    b.structure(Pump, well, b.outfall(5), "depth", curve((0, 0.05)), 1.5, 0.5, False)
    solver = Solver(b.build())
    seen = solver.record(DRIZZLE, 12_000, every_s=30)
    assert solver.base_settled
    assert (seen.depth_m[:, well].min(), seen.depth_m[:, well].max()) == pytest.approx(
        (0.5, 1.5), abs=0.025
    )
    starts = seen.time_s[1:][np.diff((seen.flow_m3s[:, 0] > 0.025).astype(int)) > 0]
    assert np.diff(starts) == pytest.approx(30 / 0.02 + 30 / 0.03, rel=0.04)


@pytest.mark.parametrize(
    ("kind", "points", "depth"),
    [
        ("lift", [(2, 0.3), (6, 0.1)], 1.0),  # 0.2 m³/s at a lift of 4 m
        ("depth", [(0, 0), (3, 0.3)], 2.0),
        ("depth steps", [(0.5, 0.05), (1.2, 0.1), (3, 0.3)], 1.2),
        ("volume steps", [(5, 0.05), (16, 0.1), (30, 0.3)], 1.6),
        ("ideal", None, 0.0),
    ],
)
def test_a_pump_settles_where_its_curve_meets_the_inflow(kind, points, depth):
    b = Builder()
    b.structure(Pump, b.tank(0, 10, base=0.2), b.outfall(5), kind, points and curve(*points))
    solver = Solver(b.build())
    assert solver.base_depth_m[0] == pytest.approx(depth, abs=0.02)
    assert solver.base_flow_m3s[0] == pytest.approx(0.2, rel=0.005)


@pytest.mark.parametrize("pond", [0, 500])
def test_what_a_pipe_cannot_take_floods_and_a_pond_gives_it_back(pond):
    b = Builder()
    b.pipe(b.node(1, rim=1, pond=pond), b.outfall(0), 0.5, 1, limit=0.1)
    solver = Solver(b.build())
    seen = solver.record(storm((0, 0, 3600, 0.3)), 9000, every_s=30)
    excess = 0.2 * 2400 / 2 - 0.5 * 1.167 - 0.5 * 0.3  # less what fills the manhole
    assert seen.outcomes.flood_m3[0, 0] == pytest.approx(excess, rel=0.005)
    assert seen.flooding_m3s[:, 0].sum() * 30 == pytest.approx(excess, rel=0.005)
    assert seen.flow_m3s.max() == pytest.approx(0.1)
    assert np.trapezoid(seen.flow_m3s[:, 0], seen.time_s) == pytest.approx(
        540 - excess * (not pond), rel=0.01
    )
    assert seen.outcomes.peak_depth_m[0, 0] == pytest.approx(1 + bool(pond) * excess / 500, 0.005)


def test_a_sealed_cover_holds_its_further_head():
    b = Builder()
    b.pipe(b.node(1, rim=1, surcharge=2.5), b.outfall(0), 0.2)
    found = Solver(b.build()).run([storm((0, 0, 3600, 0.05)), storm((0, 0, 3600, 0.5))])
    assert 1 < found.peak_depth_m[0, 0] < found.peak_depth_m[1, 0] == 3.5
    assert found.flooded[:, 0].tolist() == [False, True]


@pytest.mark.parametrize("gate", ["none", "link", "outfall"])
@pytest.mark.parametrize("weir", [False, True])
def test_a_flap_gate_keeps_out_the_tide(gate, weir):
    b = Builder()
    tide = curve((0, -1), (7200, 2), (14_400, -1))
    ends = b.node(0.2), b.outfall(0, stage=tide, gated=gate == "outfall")
    if weir:
        b.structure(Weir, *ends, "transverse", 0.3, 1, 1, 1.8, gated=gate == "link")
    else:
        b.pipe(*ends, gated=gate == "link")
    peak = Solver(b.build()).run([DRIZZLE]).peak_depth_m[0, 0]
    assert peak == pytest.approx(1.8 if gate == "none" else 0, abs=0.02)


def test_a_throttle_is_too_small_and_the_pipe_above_it_is_backed_up():
    b = Builder()
    top, middle, bottom = b.node(1.2, rim=5), b.node(1.0, rim=5), b.outfall(0)
    wide, throttle = b.pipe(top, middle, 0.8), b.pipe(middle, bottom, 0.3)
    found = Solver(b.build()).run([storm((top, 0, 3600, 0.2))])
    assert found.too_small_s[0, throttle] > 600 > found.backed_up_s[0, throttle]
    assert found.backed_up_s[0, wide] > 600
    assert found.too_small_s[0, wide] == 0
    assert found.surcharged[0].tolist() == [True, True, False]
