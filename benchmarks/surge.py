"""How close a surge on the default mesh is to the exact solution, and to a finer mesh.

python benchmarks/surge.py [FOLDER OF REAL NETWORKS]
"""

import sys
import time
from pathlib import Path

import shocknet as sn

LENGTH, FINER = 100, 2
REAL = (
    ("ucte", "984"),
    ("rivers/new_hope.gpkg", "250109599"),
    ("graph/osmnx_trafficsim.graphml", "551076898"),
)


def against_the_exact_solution() -> None:
    line = sn.Network.from_edges(["a"], ["b"], [LENGTH])
    for pulse in (5, 20, 50, 100):
        far = sn.surge(line, "a", duration=pulse).nodes.loc["b"]
        arrival = pulse + LENGTH**2 / (4 * pulse) if 2 * pulse < LENGTH else LENGTH
        peak = min(2 * pulse / LENGTH, 1)
        print(
            f"L/ℓ {LENGTH / pulse:g}: arrival {far.arrival_time / arrival - 1:+.2%}, "
            f"peak {far.peak / peak - 1:+.2%}, time of the peak {far.peak_time / arrival - 1:+.2%}"
        )


def against_a_finer_mesh(path: Path, at: str) -> None:
    network, started = sn.read(path), time.process_time()
    usual = sn.surge(network, at)
    seconds = time.process_time() - started
    fine = sn.surge(network, at, cell_length=usual.run["cell_length"] / FINER).nodes
    # A peak that barely reaches the threshold may arrive at any time, or never.
    compared = (fine["peak"] > 2 * usual.run["threshold"]) & (fine["distance"] > 0)
    print(
        f"{network.name}: {usual.run['network']['cells']:,} cells, {seconds:.1f} s of CPU, "
        f"distances within {usual.run['diagnostics']['distance_error']:.2%}"
    )
    for column in ("arrival_time", "peak"):
        change = (usual.nodes[column] / fine[column] - 1)[compared].abs()
        print(f"  {column}: median {change.median():.1%}, 95% within {change.quantile(0.95):.1%}")


if __name__ == "__main__":
    against_the_exact_solution()
    for name, at in REAL if sys.argv[1:] else ():
        against_a_finer_mesh(Path(sys.argv[1], name), at)
