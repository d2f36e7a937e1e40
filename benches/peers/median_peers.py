"""Times peers on the p-median problem, in which every customer has a demand of 1.

Usage: median_peers.py spopt QUESTION.json, which has `costs` and `facilities`
       median_peers.py fasterpam QUESTION.json SECONDS, with `points` for `costs`

Each time starts from the distance matrix. spopt runs with CBC to a proof. FasterPAM
runs on one core from random starts, and its last run may end after the limit.
"""

import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np


def by_spopt(question: dict[str, Any]) -> dict[str, float]:
    import pulp
    from spopt.locate import PMedian

    costs = np.array(question["costs"])
    started = time.perf_counter()
    model = PMedian.from_cost_matrix(costs, np.ones(len(costs)), question["facilities"])
    model.solve(pulp.PULP_CBC_CMD(msg=False), results=False)
    seconds = time.perf_counter() - started
    return {"objective": round(model.problem.objective.value()), "seconds": seconds}


def by_fasterpam(question: dict[str, Any], limit: float) -> dict[str, float]:
    import kmedoids

    points = np.array(question["points"])
    costs = np.empty((len(points), len(points)), np.int32)
    for row, point in enumerate(points):
        # The published optima round each distance down.
        costs[row] = np.floor(np.sqrt(((points - point) ** 2).sum(axis=1)))
    started, least, seed = time.perf_counter(), np.inf, 0
    while time.perf_counter() - started < limit:
        seed += 1
        found = kmedoids.fasterpam(
            costs, question["facilities"], random_state=seed, n_cpu=1
        )
        least = min(least, float(costs[found.medoids].min(axis=0).sum()))
    return {"objective": least, "seconds": time.perf_counter() - started}


if __name__ == "__main__":
    given = json.loads(Path(sys.argv[2]).read_text(encoding="utf-8"))
    if sys.argv[1] == "spopt":
        print(json.dumps(by_spopt(given)))
    else:
        print(json.dumps(by_fasterpam(given, float(sys.argv[3]))))
