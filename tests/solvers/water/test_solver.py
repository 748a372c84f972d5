"""What the engine promises of any sewer and any batch of storms."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace

import numpy as np
import pytest
import swmm_samples
from small_sewers import Builder, showers, storm, tangle, town

import shocknet as sn
from shocknet.errors import ShocknetError
from shocknet.solvers.water import solver as solver_module
from shocknet.solvers.water.hydraulics import Links, Nodes, Orifice, Weir
from shocknet.solvers.water.reference import simulate
from shocknet.solvers.water.solver import MASS_TOLERANCE, Solver
from shocknet.studies.flood.sewer import prepare_sewer

HEAVY = storm((0, 0, 3000, 0.5), (1, 300, 3300, 0.3), (2, 600, 1200, 0.6))
LIGHT = storm((0, 0, 3600, 0.1), (1, 100, 1800, 0.05), (0, 900, 1200, 0.08))


def assert_same(one, other, rows=slice(None)):
    for name, values in asdict(one).items():
        np.testing.assert_array_equal(values[rows], getattr(other, name), err_msg=name)


@pytest.mark.parametrize("rain", [HEAVY, LIGHT], ids=["heavy", "light"])
def test_the_engine_follows_the_reference(rain):
    sewer = town(base=0)
    exact = simulate(sewer, rain, 3600)
    for tolerance, depth_m, flow_m3s in (1e-4, 1e-3, 2e-4), (solver_module.TOLERANCE_M, 0.02, 3e-3):
        seen = Solver(sewer, tolerance_m=tolerance).record(rain, 3600, every_s=30)
        assert seen.depth_m == pytest.approx(exact.depth_m, abs=depth_m)
        assert seen.flow_m3s == pytest.approx(exact.flow_m3s, abs=flow_m3s)
        assert seen.outcomes.flood_m3[0] == pytest.approx(exact.flood_m3[-1], rel=1e-3)
    assert (np.abs(exact.flow_m3s).max(axis=0) > 0.005).all()


def test_shorter_steps_change_little():
    usual, fine = (Solver(town(), step_s).run([HEAVY], 7200) for step_s in (30, 30 / 16))
    assert usual.flood_m3 == pytest.approx(fine.flood_m3, rel=0.03)
    assert usual.peak_inflow_m3s == pytest.approx(fine.peak_inflow_m3s, rel=0.05)
    assert usual.above_crown_s == pytest.approx(fine.above_crown_s, abs=120)


@pytest.mark.parametrize("seed", range(25))
def test_a_badly_built_sewer_converges_and_keeps_its_water(seed):
    sewer = tangle(seed)
    found = Solver(sewer).run(showers(sewer, 8, 0.02, seed) + showers(sewer, 8, 0.5, seed), 7200)
    assert found.flooded.any()
    assert found.mass_error.max() < MASS_TOLERANCE
    assert found.unconverged_steps.sum() <= 1e-3 * found.steps.sum()


def test_a_storm_is_the_same_to_the_bit_in_any_company():
    sewer = tangle(10)
    solver, storms = Solver(sewer), showers(sewer, 40, 0.1)
    together = solver.run(storms)
    assert len(set(together.shortened_steps)) > 3  # so the lanes were out of step
    assert_same(together, solver.run(storms[::-1]), slice(None, None, -1))
    for index in 0, 17, 39:
        assert_same(together, solver.run([storms[index]]), [index])
        assert_same(together, solver.record(storms[index]).outcomes, [index])


def test_threads_and_copies_give_the_same():
    solver, storms = Solver(town()), showers(town(), 20, 0.2)
    alone = solver.run(storms)
    with ThreadPoolExecutor(3) as pool:
        solvers = [solver, solver, pickle.loads(pickle.dumps(solver))]
        for found in pool.map(lambda each: each.run(storms), solvers):
            assert_same(alone, found)


@pytest.mark.parametrize("seed", range(3))
def test_conduits_may_be_drawn_either_way(seed):
    sewer = tangle(seed)
    links, conduits = sewer.links, sewer.conduits
    turn = np.isin(np.arange(len(links.source)), conduits.link) & ~links.gated
    ends, offsets = (
        (links.source, links.target),
        (conduits.source_offset_m, conduits.target_offset_m),
    )
    offsets = np.where(turn[conduits.link], offsets[::-1], offsets)
    turned = replace(
        sewer,
        links=Links(*np.where(turn, ends[::-1], ends), links.gated),
        conduits=replace(conduits, source_offset_m=offsets[0], target_offset_m=offsets[1]),
    )
    rain = showers(sewer, 1, 0.1)[0]
    one, other = (Solver(each).record(rain, 3600) for each in (sewer, turned))
    assert_same(one.outcomes, other.outcomes)
    np.testing.assert_array_equal(one.flow_m3s, np.where(turn, -1, 1) * other.flow_m3s)


def test_the_same_sewer_in_other_units_gives_the_same(tmp_path):
    found = []
    for units, elevations in ("CMS", False), ("LPS", True), ("CFS", False), ("MGD", True):
        (path := tmp_path / f"{units}.inp").write_text(swmm_samples.town(units, elevations))
        model = prepare_sewer(sn.read(path)).model
        found.append(Solver(model).run(showers(model, 8, 0.3), 7200))
    assert found[0].flooded.any()
    for other in found[1:]:
        assert (other.surcharged == found[0].surcharged).all()
        assert other.peak_depth_m == pytest.approx(found[0].peak_depth_m, abs=5e-3)
        assert other.flood_m3 == pytest.approx(found[0].flood_m3, rel=5e-3, abs=0.05)


def test_a_sewer_in_the_mountains_is_as_exact_as_one_by_the_sea():
    sewer = town()
    sea, works = sewer.outfalls
    sea = replace(sea, stage_m=replace(sea.stage_m, y=sea.stage_m.y + 4000))
    nodes = Nodes(**asdict(sewer.nodes) | {"invert_m": sewer.nodes.invert_m + 4000})
    low = Solver(sewer).run([HEAVY])
    high = Solver(replace(sewer, nodes=nodes, outfalls=(sea, works))).run([HEAVY])
    assert high.peak_depth_m == pytest.approx(low.peak_depth_m, abs=1e-4)


def test_triangles_add_up_and_a_short_one_keeps_its_peak():
    solver = Solver(town(base=0))
    halves, whole = storm((0, 0, 1800, 0.05), (0, 0, 1800, 0.05)), storm((0, 0, 1800, 0.1))
    found = solver.run([halves, whole, storm((0, 95, 100, 0.05)), storm()], 3600)
    assert found.peak_depth_m[0] == pytest.approx(found.peak_depth_m[1], abs=1e-4)
    assert found.inflow_m3 == pytest.approx([90, 90, 2.5, 0])
    assert found.peak_inflow_m3s[2, 0] == pytest.approx(0.05, rel=0.06)
    assert solver.run([]).surcharged.shape == (0, 10)


def test_a_storm_is_followed_until_nothing_more_happens():
    b = Builder()
    for at in range(40):  # four kilometres, which the wave needs an hour for
        b.pipe(b.node(8 - at / 5), at + 1, 0.3 if at == 39 else 0.8)
    b.outfall(0)
    solver, rain = Solver(b.build()), storm((0, 0, 1200, 1.2))
    passed, day, cut = (solver.run([rain], until) for until in (None, 86_400, 1300.5))
    assert (passed.passed[0], day.passed[0], cut.passed[0]) == (True, True, False)
    assert (day.end_s[0], cut.end_s[0]) == (86_400, 1300.5)
    assert 3000 < passed.end_s[0] < 15_000
    assert passed.surcharged[0, 39]
    assert not cut.surcharged[0, 39]
    assert passed.peak_depth_m == pytest.approx(day.peak_depth_m, abs=1e-3)
    assert passed.above_crown_s == pytest.approx(day.above_crown_s)


def test_a_sewer_that_never_settles_says_so():
    b = Builder()
    b.structure(Weir, b.tank(0, 1000, rim=9, base=0.05), b.outfall(0), "transverse", 8, 1, 1, 1.8)
    assert not Solver(b.build()).base_settled


def test_a_step_that_does_not_converge_is_shortened_and_then_counted():
    found = Solver(town(), tolerance_m=1e-12).run([HEAVY], 600)
    assert found.shortened_steps[0] >= 5
    assert found.unconverged_steps[0] > 100
    assert found.mass_error[0] < MASS_TOLERANCE


def test_a_storm_that_makes_water_is_run_again_with_shorter_steps(monkeypatch):
    b = Builder()
    b.structure(Orifice, b.tank(1, 20, initial=2), b.outfall(0), "bottom", True, 0, 0.4, 0.4, 0.6)
    # With so long a step and no iteration, a tank gives more than it holds.
    solver = Solver(b.build(), step_s=240, tolerance_m=1e3)
    guarded = solver.run([storm()], 480)
    monkeypatch.setattr(solver_module, "MASS_TOLERANCE", np.inf)
    unguarded = solver.run([storm()], 480)
    assert guarded.mass_error[0] < MASS_TOLERANCE < unguarded.mass_error[0]
    assert guarded.shortened_steps[0] > unguarded.shortened_steps[0]


def test_absurd_inflows_are_an_error_and_not_a_hang():
    with pytest.raises(ShocknetError, match="beyond all bounds"), np.errstate(over="ignore"):
        Solver(town()).run([storm((0, 0, 1800, 1e38))])


def test_a_long_run_can_be_stopped():
    calls = []

    def check():
        calls.append(None)
        if len(calls) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        Solver(town()).run([LIGHT], until_s=1e8, check=check)
