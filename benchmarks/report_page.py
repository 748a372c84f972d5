"""What report.html costs beside the estimate that it shows.

python benchmarks/report_page.py NETWORK REALIZATIONS
"""

import sys
import tempfile
import time
import warnings
from pathlib import Path
from resource import RUSAGE_SELF, getrusage

import shocknet as sn


def peak_gigabytes():
    return getrusage(RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def main(name, realizations):
    warnings.simplefilter("ignore", sn.ShocknetWarning)
    with tempfile.TemporaryDirectory() as folder:
        # Compiling is left out of the times.
        sn.assess(sn.read("scale-free"), realizations=2, method="estimate").save(folder)
        start = time.process_time()
        result = sn.assess(sn.read(name), realizations=realizations, method="estimate", workers=1)
        assessed, memory = time.process_time(), peak_gigabytes()
        result.write_other_files(Path(folder))
        page, size = time.process_time() - assessed, Path(folder, "report.html").stat().st_size
    print(f"{result.network.node_count:,} nodes: a page of {size / 1e6:.1f} MB")
    print(f"{page:.1f} s of CPU, {page / (assessed - start):.2f} times that of the estimate")
    print(f"peak memory {memory:.2f} GB before the page, {peak_gigabytes():.2f} GB after")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
