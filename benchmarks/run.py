"""Print the figures of docs/performance.md. Name some benchmarks to run only those."""

import subprocess
import sys
from pathlib import Path

BENCHMARKS = ("speed", "estimate", "scale", "cascade", "cluster", "reading")

if __name__ == "__main__":
    for name in sys.argv[1:] or BENCHMARKS:
        print(f"\n== {name} ==", flush=True)
        subprocess.run([sys.executable, Path(__file__).with_name(f"{name}.py")], check=True)
