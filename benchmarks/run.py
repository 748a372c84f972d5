"""Print the manual's figures.

    python benchmarks/run.py [--networks FOLDER] [NAME ...]

FOLDER holds the real networks of docs/networks.md. Without a name, all are run but the slow
`accuracy` and `validity`. A benchmark's own file says how to run a part of it.
"""

import argparse
import subprocess
import sys
from pathlib import Path

ON_REAL_NETWORKS = ("speed", "estimate", "cascade", "control_variate", "surge", "flood", "traffic")
ON_GENERATED_NETWORKS = ("scale", "cluster", "reading")
SLOW = ("accuracy", "validity")


def main():
    usual = [*ON_REAL_NETWORKS, *ON_GENERATED_NETWORKS]
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--networks", type=Path)
    parser.add_argument("names", nargs="*", default=usual)
    given = parser.parse_args()
    for name in given.names:
        if name not in (*usual, *SLOW):
            parser.error(f"There is no benchmark {name}. Choose from {', '.join((*usual, *SLOW))}.")
        if name not in ON_GENERATED_NETWORKS and not (given.networks and given.networks.is_dir()):
            parser.error(
                f"{name} needs the folder of real networks: make bench NETWORKS=FOLDER. "
                f"These need none: {', '.join(ON_GENERATED_NETWORKS)}."
            )
    for name in given.names:
        print(f"\n== {name} ==", flush=True)
        folder = [] if name in ON_GENERATED_NETWORKS else [given.networks]
        script = Path(__file__).with_name(f"{name}.py")
        subprocess.run([sys.executable, script, *folder], check=True)


if __name__ == "__main__":
    main()
