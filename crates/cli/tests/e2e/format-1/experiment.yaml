# `store` was written from this file in format 1. Never write it again: it stands for the stores that users have.
instances:
  - {name: p, file: points.csv, facilities: 3, radius: 1200, capacity: 500}
  - {name: m, file: points.csv, facilities: 2, radius: 900}
  - {name: a, file: town.csv, problem: aclp, radius: 1km}
  - {name: c, file: roads.csv, nodes: junctions.csv, facilities: 2, threshold: 0.6, reach: 40%}
algorithms:
  - {name: abc-refinement, instances: p}
  - {name: swap, instances: m}
  - {command: [sh, solver.sh], instances: m}
  - {name: bco, instances: a}
  - {name: hybrid-abc, instances: c}
  # These were stopped half way.
  - {name: [abc-regional, abc], instances: p, stop: {max_evaluations: 50000}}
stop: {max_evaluations: 200}
