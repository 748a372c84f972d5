"""How long a million-edge CSV takes to read. Run: python benchmarks/reading.py"""

import gzip
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import shocknet as sn

EDGES, NODES = 1_000_000, 500_000
TARGET_SECONDS = 10


def write_files(folder: Path) -> None:
    random = np.random.default_rng(0)
    ends = random.integers(NODES, size=(2, EDGES))
    lengths = random.uniform(1, 100, EDGES).round(3)
    edges = pd.DataFrame({"source": ends[0], "target": ends[1], "length": lengths})
    text = edges.to_csv(index=False)
    (folder / "plain.csv").write_text(text)
    (folder / "plain.csv.gz").write_bytes(gzip.compress(text.encode(), 1))
    (folder / "commas.csv").write_text(text.replace(",", ";").replace(".", ","))

    ids = np.array([f"Bus {node}" for node in range(NODES)], dtype=object)
    named = pd.DataFrame({"source": ids[ends[0]], "target": ids[ends[1]]})
    named.to_csv(folder / "named.csv", index=False)
    longitude, latitude = random.uniform(40, 50, (2, NODES)).round(5)
    nodes = pd.DataFrame({"id": ids, "longitude": longitude, "latitude": latitude})
    nodes.to_csv(folder / "nodes.csv", index=False)


def seconds(read: Callable[[], object]) -> float:
    started = time.process_time()
    read()
    return time.process_time() - started


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_files(folder)
        cases = {
            "source, target, length": [folder / "plain.csv"],
            "the same with gzip": [folder / "plain.csv.gz"],
            "the same with decimal commas": [folder / "commas.csv"],
            "text ids, node table, measured lengths": [folder / "named.csv", folder / "nodes.csv"],
        }
        baseline = seconds(partial(pd.read_csv, folder / "plain.csv", dtype=object))
        print(f"Reading {EDGES:,} edges, in CPU seconds. The target is under {TARGET_SECONDS} s.")
        print(f"{'pandas.read_csv alone, as text':<40}{baseline:6.1f} s")
        for case, paths in cases.items():
            taken = seconds(partial(sn.read, *paths))
            print(f"{case:<40}{taken:6.1f} s {taken / baseline:5.1f}× pandas")


if __name__ == "__main__":
    main()
