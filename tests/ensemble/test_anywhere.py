"""Threads, forks and a machine on which nothing can be cached."""

import multiprocessing
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from examples import QUICK

import shocknet as sn

pytestmark = pytest.mark.filterwarnings("ignore:.*sampling noise", "ignore:.*use of fork")
NETWORK = sn.scale_free(60)


def table(seed, folder=None):
    checkpoint = folder and folder / str(seed)
    return sn.assess(NETWORK, QUICK, 70, seed, workers=2, checkpoint=checkpoint).nodes.to_csv()


@pytest.fixture(scope="module")
def one_by_one():
    return [table(seed) for seed in range(4)]


def test_several_threads_share_a_network(one_by_one, tmp_path):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(table, range(4), [tmp_path] * 4)) == one_by_one


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_pool_forked_after_a_run(one_by_one, tmp_path):
    with multiprocessing.get_context("fork").Pool(2) as pool:
        tables = pool.starmap_async(table, [(seed, tmp_path) for seed in range(4)])
        assert tables.get(timeout=300) == one_by_one


def test_with_nowhere_to_keep_compiled_code(tmp_path):
    # A file where a folder belongs stops even root from writing.
    package = tmp_path / "site" / "shocknet"
    shutil.copytree(Path(sn.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    for module in list(package.rglob("__init__.py")):
        module.with_name("__pycache__").touch()
    (tmp_path / "home").touch()
    before = set(tmp_path.rglob("*"))
    script = (
        "import shocknet as sn; print(sn.__file__);"
        "print(*sn.basin_size(sn.Network.from_edges(['a', 'b'], ['b', 'c'], one_way=True)))"
    )
    environment = {"HOME": str(tmp_path / "home"), "PYTHONPATH": str(package.parent)}
    done = subprocess.run(
        [sys.executable, "-c", script],
        env=environment,
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert (done.stdout, done.stderr) == (f"{package / '__init__.py'}\n1.0 2.0 3.0\n", "")
    assert set(tmp_path.rglob("*")) == before
