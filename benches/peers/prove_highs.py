"""Times HiGHS on one thread until it has proven an optimum.

Usage: prove_highs.py MODEL.mps SECONDS
"""

import json
import sys
import time

import highspy
from run_highs import load


def main(model: str, limit: float) -> None:
    solver = load(model, limit)
    started = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - started
    proven = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    objective = solver.getObjectiveValue() if proven else None
    print(json.dumps({"proven": proven, "objective": objective, "seconds": seconds}))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
