# Local refinement against regional enhancement at equal effort.
name: fair-comparison
title: Local refinement against regional enhancement, at equal effort
description: >
  The bee colonies as their papers set them up, under three stop rules: their own (the best solution has stood for 100
  iterations), an equal number of evaluations, and equal time. Each keeps its paper's allocation: max-weighted for
  refinement and mixed for the others. The ablation from refinement to regional takes these differences apart.

instances: [324_10_0_0_*, 324_10_0_1_85, 324_20_0_0_*, 324_20_0_2_85, 818_10_0_0_95, 818_10_0_2_95, 818_20_0_0_85]
algorithms: [abc, abc-refinement, abc-regional]
seeds: 30
stop: [default, {max_evaluations: 30000}, {time_limit: 0.1s}]

quick:
  instances: [324_10_0_0_85, 818_10_0_0_95]
  seeds: 3
full:
  instances: [30_*, 324_*, 818_*]
  algorithms:
    - abc
    - abc-refinement
    - {name: abc-refinement, label: abc-refinement with mixed, allocations: [mixed]}
    - abc-regional
  stop: [default, {max_evaluations: 200000}, {time_limit: 0.5s}]

report:
  baseline: abc-refinement
  columns: [best, mean, stdev, seconds]
  target_gap: 0.5
  plot_instances: [324_10_0_0_85, 818_10_0_0_95]
