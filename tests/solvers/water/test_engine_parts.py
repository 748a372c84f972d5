"""The engine's lookups and elimination, against NumPy's."""

import numba
import numpy as np
import pytest

from shocknet.solvers.vectors import LANES, load, store
from shocknet.solvers.water.engine.elimination import eliminate, plan_elimination
from shocknet.solvers.water.engine.lookup import in_blocks, look_back, look_up
from shocknet.solvers.water.engine.records import ENTRY, TRIAL, blank
from shocknet.solvers.water.lines import Line, Lines, simplified


@numba.njit
def there_and_back(blocks, last_block, line, x, out):
    y, _ = look_up(blocks, last_block, line, load(x, 0))
    store(out, 0, y)
    store(out, LANES, look_back(blocks, last_block, line, y))


@numba.njit
def solve(plan, trials, entries):
    eliminate(plan, trials, entries)


def test_lines_of_any_length_are_looked_up_both_ways():
    rng, lines = np.random.default_rng(0), []
    for points in 2, 15, 16, 17, 32, 100:
        lines.append(Line.through(*np.cumsum(rng.uniform(0.1, 1, (2, points)), axis=1)))
    blocks, last_block, (first,) = in_blocks(Lines.of(lines))
    out = np.zeros(2 * LANES, np.float32)
    for line, start in zip(lines, first, strict=True):
        for _ in range(20):
            x = rng.uniform(line.x[0], line.x[-1], LANES).astype(np.float32)
            there_and_back(blocks, last_block, start, x, out)
            assert out[:LANES] == pytest.approx(np.interp(x, line.x, line.y), abs=1e-4)
            assert out[LANES:] == pytest.approx(x, abs=1e-3)


def test_a_simplified_line_keeps_its_bound():
    x = np.linspace(0, 3, 500)
    line = simplified(x, x**2.5, 0.01, 1e-3, fill=False)
    assert len(line.x) < 40
    assert (np.abs([line(at) - at**2.5 for at in x]) <= 0.01 * x**2.5 + 1e-3).all()


@pytest.mark.parametrize("loops", [0, 5, 80])
def test_elimination_solves_the_sewers_matrix(loops):
    rng, count = np.random.default_rng(loops), 40
    source = np.append(np.arange(1, count), rng.integers(count, size=loops))
    target = np.append(rng.integers(np.arange(1, count)), rng.integers(count, size=loops))
    source, target = source[source != target], target[source != target]
    known = np.isin(np.arange(count), [0, 7])
    order, plan, (in_source_row, in_target_row) = plan_elimination(known, source, target)
    assert loops or not len(plan.fill)  # a tree makes no new entries

    by_source, by_target = rng.uniform(0, 5, (2, len(source)))
    matrix = np.diag(rng.uniform(0.1, 1, count))
    trials, entries = blank(count, TRIAL), blank(2 * len(plan.other) + 1, ENTRY)
    for column, row, slope, entry in (
        (source, target, by_source, in_target_row),
        (target, source, by_target, in_source_row),
    ):
        np.add.at(matrix, (column, column), slope)
        np.add.at(matrix, (row, column), -slope)
        np.add.at(entries["value"], entry, -slope[:, None])
    residuals, unknown = rng.normal(size=(count, LANES)), order[:-2]
    trials["diagonal"], trials["change"] = matrix.diagonal()[order, None], residuals[order]
    solve(plan, trials, entries)
    exact = np.linalg.solve(matrix[np.ix_(unknown, unknown)], residuals[unknown])
    assert trials["change"][:-2] == pytest.approx(exact, abs=1e-4)
