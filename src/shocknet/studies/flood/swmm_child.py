"""Runs one SWMM file in the working folder, as a program of its own.

SWMM keeps its state in globals, prints, and can crash, so it never runs in the user's process.
This file imports nothing of shocknet's, which keeps its start short.
"""

import json
import time
from pathlib import Path
from typing import Any

INPUT, REPORT, ANSWER = "storm.inp", "storm.rpt", "answer.json"


def main() -> None:
    from swmm.toolkit import shared_enum, solver

    solver.swmm_open(INPUT, REPORT, "storm.out")
    try:
        began = time.process_time()
        solver.swmm_start(False)
        while solver.swmm_step() > 0:
            pass
        answer: dict[str, Any] = {"cpu_s": time.process_time() - began}
        for key, kind, statistics, wanted in (
            (
                "nodes",
                "NODE",
                solver.node_get_stats,
                "timeSurcharged volFlooded maxDepth maxInflow",
            ),
            ("links", "LINK", solver.link_get_stats, "maxFlow"),
        ):
            objects = shared_enum.ObjectType[kind]
            answer[key] = {}
            for at in range(solver.project_get_count(objects)):
                found = statistics(at)
                values = [getattr(found, name) for name in wanted.split()]
                answer[key][solver.project_get_id(objects, at)] = values
        solver.swmm_end()
        answer["continuity_percent"] = solver.swmm_get_mass_balance()[1]
    finally:
        solver.swmm_close()
    Path(ANSWER).write_text(json.dumps(answer))


if __name__ == "__main__":
    main()
