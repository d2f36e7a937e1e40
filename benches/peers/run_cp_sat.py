"""Times CP-SAT on one thread until it reaches a known optimum.

Usage: run_cp_sat.py MODEL.mps OPTIMUM SECONDS
"""

import json
import math
import sys
import time

from ortools.linear_solver.python import model_builder
from ortools.sat.python import cp_model


def read(path: str) -> cp_model.CpModel:
    """Reads a maximisation over binary variables with whole coefficients."""
    builder = model_builder.Model()  # type: ignore[no-untyped-call, unused-ignore]
    if not builder.import_from_mps_file(path):
        sys.exit(f"OR-Tools cannot read {path}")
    program, model = builder.export_to_proto(), cp_model.CpModel()
    variables = [model.new_bool_var(variable.name) for variable in program.variable]
    for row in program.constraint:
        terms = [variables[index] for index in row.var_index]
        factors = [round(factor) for factor in row.coefficient]
        total = cp_model.LinearExpr.weighted_sum(terms, factors)
        bounded = math.isfinite(row.lower_bound)
        least = round(row.lower_bound) if bounded else cp_model.INT_MIN
        model.add_linear_constraint(total, least, round(row.upper_bound))
    gains = [round(variable.objective_coefficient) for variable in program.variable]
    model.maximize(cp_model.LinearExpr.weighted_sum(variables, gains))
    return model


class Watch(cp_model.CpSolverSolutionCallback):  # type: ignore[misc, unused-ignore]
    """Keeps the best objective with its time, and ends the search at the optimum."""

    def __init__(self, optimum: float, limit: float) -> None:
        super().__init__()
        self.optimum = optimum
        self.best = {"objective": 0, "seconds": limit}
        self.started = time.perf_counter()

    def on_solution_callback(self) -> None:
        seconds = time.perf_counter() - self.started
        self.best = {"objective": round(self.objective_value), "seconds": seconds}
        if self.best["objective"] >= self.optimum:
            self.stop_search()


def main(path: str, optimum: float, limit: float) -> None:
    model, solver = read(path), cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = limit
    watch = Watch(optimum, limit)
    if solver.solve(model, watch) in (cp_model.MODEL_INVALID, cp_model.INFEASIBLE):
        sys.exit(f"CP-SAT refuses {path}")
    print(json.dumps(watch.best))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))
