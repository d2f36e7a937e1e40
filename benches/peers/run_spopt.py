"""Times spopt with CBC on a maximal covering problem, from coordinates to answer.

Usage: run_spopt.py PROBLEM.json, in the form that outside solvers get
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import pulp
from spopt.locate import MCLP


def main(path: Path) -> None:
    problem = json.loads(path.read_text(encoding="utf-8"))
    points = np.array([[it["x"], it["y"]] for it in problem["customers"]])
    demands = np.array([it["demand"] for it in problem["customers"]])
    radius, facilities = problem["radius"], problem["facilities"]

    started = time.perf_counter()
    distances = np.linalg.norm(points[:, None] - points[None, :], axis=2)
    model = MCLP.from_cost_matrix(distances, demands, radius, facilities)
    built = time.perf_counter()
    model.solve(pulp.PULP_CBC_CMD(msg=False), results=False)
    ended = time.perf_counter()

    objective = round(model.problem.objective.value())
    times = {"seconds": ended - started, "solving": ended - built}
    print(json.dumps({"objective": objective, **times}))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
