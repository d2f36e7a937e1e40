# Maximal covering at the size of a city.
name: mclp-manhattan
title: Maximal covering on 2,713 points in Manhattan
description: >
  A run stops when it reaches the best published value or its time limit. The published values are proven optimal,
  except the value for 100 facilities.
sizes: [quick, full]

instances: [mclp_Manhattan*]
algorithms:
  - swap
  - {name: greedy, seeds: 1}
seeds: 1
stop: {time_limit: 20s, target: best-known}

quick:
  instances: [mclp_Manhattan2713_p50_r400]
  stop: {time_limit: 0.3s, target: best-known}
full:
  seeds: 30

report:
  tables:
    - {kind: results, columns: [best, worst, mean-gap, hits, seconds]}
    - summary
  plots: [differences, convergence]
  plot_instances: 1
