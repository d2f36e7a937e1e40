# Compares a heuristic written in Python with a built-in algorithm.
# Running this experiment executes solver.py.
name: own-solver

instances:
  - file: ../neighbourhoods.csv
    facilities: [4, 8]
    radius: 1.5km
    capacity: 6000

algorithms:
  - label: Random greedy
    command: [python3, solver.py]   # the command runs in this file's folder
    params: {noise: 0.2}
    memory_limit: 1G
  - abc-regional

seeds: 5
stop: {max_evaluations: 50}
