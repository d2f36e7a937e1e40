"""Times the Python package from arrays.

Usage: from_arrays.py spopt PROBLEM.json, in the form that outside solvers get
       from_arrays.py FORM CUSTOMERS, where FORM is points, sparse or dense
"""

import json
import statistics
import sys
import time
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import coverlab
from coverlab import _native

ROUNDS = 9


def beside_spopt(path: Path) -> dict[str, float]:
    import pulp
    from spopt.locate import MCLP

    problem = json.loads(path.read_text(encoding="utf-8"))
    points = np.array([[it["x"], it["y"]] for it in problem["customers"]])
    demand = np.array([it["demand"] for it in problem["customers"]])
    radius, facilities = problem["radius"], problem["facilities"]
    costs = np.linalg.norm(points[:, None] - points[None, :], axis=2)

    started = time.perf_counter()
    model = MCLP.from_cost_matrix(costs, demand, radius, facilities)
    model.solve(pulp.PULP_CBC_CMD(msg=False), results=False)
    theirs = time.perf_counter() - started

    def ours(seed: int, tie_break: str | None) -> float:
        started = time.perf_counter()
        answer = coverlab.solve(
            demand=demand,
            costs=costs,
            facilities=facilities,
            radius=radius,
            seed=seed,
            tie_break=tie_break,
        )
        is_proven, sites = answer.proven_optimal, answer.facilities
        seconds = time.perf_counter() - started
        served = demand @ (costs[:, sites] <= radius).any(axis=1)
        if not is_proven or served != round(model.problem.objective.value()):
            sys.exit(f"{answer!r} is not spopt's optimum, proven")
        return seconds

    seeds = range(1, ROUNDS + 1)
    return {
        "theirs": theirs,
        "ours": statistics.median(ours(seed, None) for seed in seeds),
        "proof_alone": statistics.median(ours(seed, "none") for seed in seeds),
    }


def arrays(form: str, customers: int) -> tuple[dict[str, Any], int]:
    """Customers all over a square, each with about ten sites in range."""
    from scipy.spatial import KDTree, distance_matrix

    rng = np.random.default_rng(1)
    count = 100 if form == "dense" else 1000
    points, sites = (rng.uniform(0, 30_000, (it, 2)) for it in (customers, count))
    radius = 30_000 * (10 / count / np.pi) ** 0.5
    given: dict[str, Any] = {
        "demand": rng.integers(1, 100, customers),
        "radius": radius,
    }
    if form == "points":
        return {**given, "data": points, "candidates": sites}, 0
    if form == "dense":
        return {**given, "costs": distance_matrix(points, sites)}, customers * count
    costs = KDTree(points).sparse_distance_matrix(KDTree(sites), radius).tocsr()
    return {**given, "costs": costs}, costs.nnz


def to_the_solver(form: str, customers: int) -> dict[str, float]:
    """From the call until the problem is posed, which is when its search starts."""
    (given, costs), times, posed = arrays(form, customers), [], []
    read = _native.read

    def noting_the_time(*arguments: Any) -> Any:
        solver = read(*arguments)
        posed.append(time.perf_counter())
        return solver

    with mock.patch.object(_native, "read", noting_the_time):
        for _ in range(ROUNDS):
            started = time.perf_counter()
            coverlab.solve(**given, facilities=10, target=1)
            times.append(posed[-1] - started)
    return {"seconds": statistics.median(times), "costs": costs}


if __name__ == "__main__":
    if sys.argv[1] == "spopt":
        print(json.dumps(beside_spopt(Path(sys.argv[2]))))
    else:
        print(json.dumps(to_the_solver(sys.argv[1], int(sys.argv[2]))))
