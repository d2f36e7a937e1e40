title: Two heuristics for p-dispersion
description: Choose p of a town's points so that the two closest are as far apart as possible.
problems:
  dispersion: {sense: max, unit: km, verify: [python3, verify.py]}
instances:
  - {problem: dispersion, file: "towns/[ab]*.txt", params: {p: [8, 12, 16]}}
algorithms:
  - {label: Restarts, command: [python3, restarts.py]}
  - {label: Annealing, command: [python3, annealing.py], params: {temperature: 1.0}}
seeds: 3
stop: {max_evaluations: 2000}
report:
  columns: [best, mean, swaps]
tune:
  algorithm: Annealing
  space: {temperature: {real: [0.005, 5], log: true}}
  budget: 60
  test:
    - {problem: dispersion, file: "towns/[ce]*.txt", params: {p: [8, 12, 16]}}
