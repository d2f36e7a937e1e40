"""Has HiGHS assign an answer's customers to its sites with the least travel.

Usage: assign_highs.py PROBLEM.json ANSWER.json SECONDS

The problem has the form that outside solvers get, and the answer that of `solve
--json`. Prints the mean travel, or null if no assignment is found, and a bound on it.
"""

import json
import math
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

import highspy


def least_travel(problem: Any, answer: Any, limit: float) -> dict[str, float | None]:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("time_limit", limit)
    demands = {it["id"]: it["demand"] for it in problem["customers"]}
    choices = defaultdict(list)
    for site in (it for it in problem["sites"] if it["id"] in answer["facilities"]):
        load = []
        for customer, distance in zip(site["in_range"], site["distances"], strict=True):
            if customer in answer["assignment"]:
                serves = highs.addBinary(obj=demands[customer] * distance)
                choices[customer].append(serves)
                load.append(demands[customer] * serves)
        if load:
            highs.addConstr(highs.qsum(load) <= problem["capacity"])
    for sites in choices.values():
        highs.addConstr(highs.qsum(sites) == 1)
    highs.run()
    info = highs.getInfo()
    mean = info.objective_function_value / answer["served"]
    return {
        "mean": mean if math.isfinite(mean) else None,
        "bound": info.mip_dual_bound / answer["served"],
    }


if __name__ == "__main__":
    files = (json.loads(Path(it).read_text(encoding="utf-8")) for it in sys.argv[1:3])
    given, found = files
    print(json.dumps(least_travel(given, found, float(sys.argv[3]))))
