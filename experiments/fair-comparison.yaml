# Local refinement against regional enhancement at equal effort.
name: fair-comparison
title: Local refinement against regional enhancement, at equal effort
description: >
  The three bee colonies with the same allocation, mixed, under three stop rules: their own (the best solution has stood
  for 100 iterations), an equal number of evaluations, and equal time. The other settings are each paper's; the
  ablation from refinement to regional takes them apart.

instances: [324_10_0_0_*, 324_10_0_1_85, 324_20_0_0_*, 324_20_0_2_85, 818_10_0_0_95, 818_10_0_2_95, 818_20_0_0_85]
algorithms: [abc, abc-refinement, abc-regional]
allocations: [mixed]
seeds: 30
stop: [default, {max_evaluations: 20000}, {time_limit: 0.05s}]

quick:
  instances: [324_10_0_0_85, 818_10_0_0_95]
  seeds: 3
full:
  instances: [30_*, 324_*, 818_*]
  stop: [default, {max_evaluations: 200000}, {time_limit: 0.5s}]

report:
  baseline: abc-refinement
  columns: [best, mean, stdev, evaluations, seconds]
  target_gap: 0.5
  plot_instances: 2
