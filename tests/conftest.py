import os
from pathlib import Path

import pytest
from hypothesis import settings

pytest_plugins = ["assessments", "browser"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

NETWORKS = Path(__file__).resolve().parents[2] / "shared" / "networks"


@pytest.fixture(scope="session")
def networks():
    """The folder of real networks, which may not be redistributed and so lies outside."""
    if not NETWORKS.is_dir():
        reason = "the real networks are not in ../shared/networks"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return NETWORKS


@pytest.fixture(scope="session")
def ucte(networks):
    """The paper's grid."""
    import shocknet as sn

    return sn.read(networks / "ucte/edges.csv", nodes=networks / "ucte/nodes.csv")
