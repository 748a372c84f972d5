import pytest

import shocknet as sn


@pytest.fixture
def write(tmp_path):
    """Writes text or bytes to a file, and returns its path."""

    def write(content, name="edges.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(write):
    """Reads a network from the content of its file, and of its node table."""

    def read(content, name="edges.csv", nodes=None, **options):
        table = nodes if not isinstance(nodes, str | bytes) else write(nodes, "table.csv")
        return sn.read(write(content, name), table, **options)

    return read
