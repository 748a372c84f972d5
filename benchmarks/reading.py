"""How long a million-edge CSV takes to read, and in how much memory.

Run: python benchmarks/reading.py [CASE ...] [--against PYTHON]
PYTHON is the interpreter of an environment with another version of shocknet, to compare with.
"""

import argparse
import gzip
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

EDGES, NODES = 1_000_000, 500_000
TARGET_SECONDS = 10
CASES = {
    "plain": ("source, target, length", "plain.csv"),
    "gzip": ("the same with gzip", "plain.csv.gz"),
    "commas": ("the same with decimal commas", "commas.csv"),
    "labels": ("the same with link ids and names", "labelled.csv"),
    "nodes": ("text ids, node table, measured lengths", "named.csv", "nodes.csv"),
}
# Each reading has a process of its own, whose peak of memory Linux gives in kB.
READ = """
import re, sys, time
from shocknet import read
started = time.process_time()
read(*sys.argv[1:])
seconds = time.process_time() - started
print(seconds, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def write_files(folder: Path) -> None:
    random = np.random.default_rng(0)
    ends = random.integers(NODES, size=(2, EDGES))
    lengths = random.uniform(1, 100, EDGES).round(3)
    edges = pd.DataFrame({"source": ends[0], "target": ends[1], "length": lengths})
    text = edges.to_csv(index=False)
    (folder / "plain.csv").write_text(text)
    (folder / "plain.csv.gz").write_bytes(gzip.compress(text.encode(), 1))
    (folder / "commas.csv").write_text(text.replace(",", ";").replace(".", ","))
    labelled = edges.assign(id=[f"L{row}" for row in range(EDGES)], name=ends[0] // 20)
    labelled["name"] = "Street " + labelled["name"].astype(str)
    labelled.to_csv(folder / "labelled.csv", index=False)

    ids = np.array([f"Bus {node}" for node in range(NODES)], dtype=object)
    named = pd.DataFrame({"source": ids[ends[0]], "target": ids[ends[1]]})
    named.to_csv(folder / "named.csv", index=False)
    longitude, latitude = random.uniform(40, 50, (2, NODES)).round(5)
    nodes = pd.DataFrame({"id": ids, "longitude": longitude, "latitude": latitude})
    nodes.to_csv(folder / "nodes.csv", index=False)


def measure(python: str, paths: list[Path]) -> tuple[float, float]:
    """CPU seconds, and the peak of memory in MB."""
    seconds, peak = subprocess.check_output([python, "-c", READ, *paths], text=True).split()
    return float(seconds), int(peak) / 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=", ".join(CASES))
    parser.add_argument("--against", metavar="PYTHON")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_files(folder)
        started = time.process_time()
        pd.read_csv(folder / "plain.csv", dtype=object)
        baseline = time.process_time() - started
        print(f"Reading {EDGES:,} edges, in CPU seconds. The target is under {TARGET_SECONDS} s.")
        print(f"{'pandas.read_csv alone, as text':<40}{baseline:6.1f} s")
        for case in given.cases or CASES:
            title, *files = CASES[case]
            paths = [folder / file for file in files]
            taken, peak = measure(sys.executable, paths)
            line = f"{title:<40}{taken:6.1f} s {taken / baseline:5.1f}× pandas {peak:6.0f} MB"
            if given.against:
                other, its_peak = measure(given.against, paths)
                line += (
                    f"   {taken / other:.2f}× the other's time, {peak / its_peak:.2f}× its memory"
                )
            print(line, flush=True)


if __name__ == "__main__":
    main()
