"""The reference solver against exact solutions of the Burgers equation on one edge."""

import numpy as np
import pytest
from scipy.optimize import fixed_point

import shocknet as sn
from shocknet.solvers.burgers.mesh import build_mesh
from shocknet.solvers.burgers.orientation import orient
from shocknet.solvers.burgers.reference import ReferenceSolver

TIME = 0.25


def solve(initial, cells):
    """From -2 to 2. Returns the middle half, which nothing from the ends reaches in time."""
    model = sn.Model(cell_length=1, dissipation=0)
    mesh = build_mesh(sn.Network.from_edges(["a"], ["b"], cells, True), model, cells)
    solver = ReferenceSolver(mesh, orient(mesh, np.uint64(0)))
    width = 4 / cells
    x = (np.arange(cells) + 0.5) * width - 2
    solver.cells[:] = initial(x)
    for _ in range(round(TIME / (model.courant * width))):
        solver.step()
    return x[abs(x) < 1], solver.cells[abs(x) < 1], width


@pytest.mark.parametrize(("left", "right"), [(1, 0), (1, 0.4), (0.2, -1), (0, -1), (1, -1)])
def test_a_shock_is_sharp_and_moves_at_the_mean_of_its_sides(left, right):
    x, load, width = solve(lambda x: np.where(x < 0, left, right), 1600)
    front = (left + right) / 2 * TIME
    assert (load - right).sum() * width / (left - right) - 1 == pytest.approx(front, abs=1e-12)
    away = abs(x - front) > 10 * width
    np.testing.assert_allclose(load[away], np.where(x < front, left, right)[away], atol=1e-3)


@pytest.mark.parametrize(("left", "right"), [(0, 1), (0.3, 1), (-1, -0.2), (-1, 1), (-0.5, 1)])
def test_a_rarefaction_opens_into_a_fan_also_through_zero(left, right):
    errors = []
    for cells in (400, 1600):
        x, load, width = solve(lambda x: np.where(x < 0, left, right), cells)
        errors.append(abs(load - np.clip(x / TIME, left, right)))
        # The scheme's viscosity rounds a corner over √(width × time), on a slope of 1/time.
        assert errors[-1].max() < np.sqrt(width / TIME)
    # A fan's corners cost a factor log(1/width) against first order.
    assert errors[1].mean() < errors[0].mean() / 2.5


def test_convergence_is_first_order_on_a_smooth_solution():
    def initial(x):
        return 0.3 + 0.5 * np.sin(np.pi * x)

    errors = []
    for cells in (400, 800, 1600):
        x, load, _ = solve(initial, cells)
        exact = fixed_point(lambda u, x=x: initial(x - u * TIME), initial(x), method="iteration")
        errors.append(abs(load - exact).mean())
    np.testing.assert_allclose(-np.diff(np.log2(errors)), 1, atol=0.05)


def test_a_signed_state_on_a_network_keeps_its_mass():
    mesh = build_mesh(sn.scale_free(30), sn.Model(dissipation=0))
    solver = ReferenceSolver(mesh, orient(mesh, np.uint64(1)))
    solver.cells[:] = np.random.default_rng(0).uniform(-0.3, 0.5, len(solver.cells))
    mass = solver.cells.sum()
    assert solver.run([[]] * 50).budget.stored == pytest.approx(mass, rel=1e-12)
