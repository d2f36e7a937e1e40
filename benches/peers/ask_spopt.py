"""Times spopt with CBC on the fewest sites or the least radius.

Usage: ask_spopt.py QUESTION.json SECONDS

The file has `costs` with a row for each customer, `demands`, `need`, and one of
`radius` and `facilities`. The time runs from that matrix to a proven answer.

spopt has no model for a share below 100%, so that is a bisection on the number of sites
over its MCLP. Its PCenter is far slower than a bisection on the radius over its LSCP,
so the radius is sought in that way.
"""

import bisect
import json
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pulp
from spopt.locate import LSCP, MCLP


class OutOfTime(Exception):
    """No proof came within the limit."""


def optimum(model: Any, deadline: float) -> int:
    left = deadline - time.perf_counter()
    if left <= 0:
        raise OutOfTime
    model.problem.solve(pulp.PULP_CBC_CMD(msg=False, timeLimit=left))
    if model.problem.sol_status != pulp.LpSolutionOptimal:
        raise OutOfTime
    value: float = model.problem.objective.value()
    return round(value)


def answer(question: dict[str, Any], costs: Any, deadline: float) -> float:
    demands, radius = np.array(question["demands"]), question["radius"]

    def fewest(radius: float) -> int:
        return optimum(LSCP.from_cost_matrix(costs, radius), deadline)

    def is_enough(sites: int) -> bool:
        model = MCLP.from_cost_matrix(costs, demands, radius, sites)
        return bool(optimum(model, deadline) >= question["need"])

    if radius is None:
        radii = np.unique(costs)
        facilities = question["facilities"]
        first = bisect.bisect_left(radii, True, key=lambda it: fewest(it) <= facilities)
        return float(radii[first])
    if question["need"] == demands.sum():
        return fewest(radius)
    return bisect.bisect_left(range(costs.shape[1]), True, lo=1, key=is_enough)


def main(path: Path, limit: float) -> None:
    question = json.loads(path.read_text(encoding="utf-8"))
    costs = np.array(question["costs"])
    started = time.perf_counter()
    try:
        objective = answer(question, costs, started + limit)
    except OutOfTime:
        print(json.dumps({"objective": None, "seconds": limit}))
        return
    seconds = time.perf_counter() - started
    print(json.dumps({"objective": objective, "seconds": seconds}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]))
