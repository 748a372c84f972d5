"""`permute` has code of its own for each kind of CPU, so each that this one can run is tried."""

import os
import subprocess
import sys

import pytest
from llvmlite.binding import get_host_cpu_features

SCRIPT = """
import numba, numpy as np
from shocknet.solvers.vectors import load, permute, store

@numba.njit
def pick(table, places, out):
    store(out, 0, permute(load(table, 0), load(places, 0)))

table, out = np.arange(16, dtype=np.float32) ** 2, np.zeros(16, np.float32)
for places in np.random.default_rng(0).integers(16, size=(20, 16), dtype=np.int32):
    pick(table, places, out)
    assert (out == table[places]).all()
"""


@pytest.mark.parametrize("feature", ["", "avx2", "avx512f"])
def test_permute_picks_from_its_table(feature):
    if feature and not get_host_cpu_features().get(feature):
        pytest.skip(f"this CPU has no {feature}")
    cpu = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": feature and f"+{feature}"}
    subprocess.run([sys.executable, "-c", SCRIPT], env=os.environ | cpu, check=True)
