"""Times HiGHS on one thread until it reaches a known optimum.

Usage: run_highs.py MODEL.mps OPTIMUM SECONDS
"""

import json
import sys
import time
from typing import Any

import highspy


def load(model: str, limit: float) -> Any:
    solver: Any = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("time_limit", limit)
    # The default gap would let it stop short of the optimum.
    solver.setOptionValue("mip_rel_gap", 0.0)
    if solver.readModel(model) == highspy.HighsStatus.kError:
        sys.exit(f"HiGHS cannot read {model}")
    return solver


def main(model: str, optimum: float, limit: float) -> None:
    solver = load(model, limit)
    best = {"objective": 0, "seconds": limit}

    def note(objective: float) -> None:
        if round(objective) > best["objective"]:
            seconds = time.perf_counter() - started
            best.update(objective=round(objective), seconds=seconds)

    solver.cbMipImprovingSolution += lambda it: note(
        it.data_out.objective_function_value
    )
    solver.cbMipInterrupt += lambda it: it.interrupt(best["objective"] >= optimum)
    started = time.perf_counter()
    solver.run()
    # A model that presolve settles calls nothing back.
    if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        note(solver.getObjectiveValue())
    print(json.dumps(best))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))
