"""A randomised greedy heuristic for pmclap and mclp, run as an outside solver."""

import json
import math
import random
import sys
import time
from typing import Any


def build(instance: Any, noise: float, rng: random.Random) -> tuple[float, Any]:
    """Repeatedly opens the site that serves the most demand, with random noise."""
    demand = {customer["id"]: customer["demand"] for customer in instance["customers"]}
    capacity = instance["capacity"] or math.inf
    assignment: dict[str, str] = {}

    def fill(site: Any) -> tuple[float, list[str]]:
        load, taken = 0.0, []
        for customer in sorted(site["in_range"], key=lambda c: -demand[c]):
            if customer not in assignment and load + demand[customer] <= capacity:
                load += demand[customer]
                taken.append(customer)
        return load, taken

    def appeal(site: Any) -> tuple[bool, float]:
        return site["existing"], fill(site)[0] * (1 + noise * rng.random())

    closed, opened = list(instance["sites"]), []
    for _ in range(instance["facilities"]):
        site = max(closed, key=appeal)
        closed.remove(site)
        opened.append(site["id"])
        assignment.update(dict.fromkeys(fill(site)[1], site["id"]))
    served = sum(demand[customer] for customer in assignment)
    return served, {"facilities": opened, "assignment": assignment}


def main() -> None:
    job = json.loads(sys.stdin.readline())
    rng, budget = random.Random(job["seed"]), job["budget"]
    # A time limit counts processor time, from the start of the process.
    deadline = budget.get("time_limit", math.inf)
    most = budget.get("max_evaluations", math.inf if "time_limit" in budget else 100)
    best, evaluations = -1.0, 0
    while evaluations < most and time.process_time() < deadline:
        served, solution = build(job["instance"], job["params"].get("noise", 0.1), rng)
        evaluations += 1
        if served > best:
            best = served
            print(json.dumps({**solution, "evaluations": evaluations}), flush=True)
    print(json.dumps({"evaluations": evaluations}))


if __name__ == "__main__":
    main()
