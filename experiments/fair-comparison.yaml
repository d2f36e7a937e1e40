# The improvement phase and the memory rule, each changed alone.
name: fair-comparison
title: Which part of each bee colony matters
description: |
  Every improvement phase runs with each memory rule, and all else is equal: a colony of 20, the regional paper's scout limit, the least-congested allocation, which both papers use, and the number of evaluations.
  “regional” draws each move from the nearest tenth of all points, as its paper does. “global” is the same step with neighbourhood 1, so that it draws from all of them. Slotwise memory is the refinement paper's, and elitist the regional paper's.

instances: [30_*_0_?_*, 324_10_0_0_*, 324_10_0_1_*, 324_10_0_2_85, 324_20_0_*, 818_*_0_?_*]
algorithms:
  - {name: abc, label: none, params: {improvement: none, memory: &memory [slotwise, elitist]}}
  - {name: abc, label: refinement, params: {improvement: refinement, memory: *memory}}
  - {name: abc-regional, label: regional, params: {improvement: regional, memory: *memory}}
  - {name: abc-regional, label: global, params: {improvement: regional, neighbourhood: 1, memory: *memory}}
allocations: [least-congested]
seeds: 30
stop: {max_evaluations: 8000}

quick:
  instances: [30_3_0_1_95, 30_6_0_0_95, 324_10_0_0_85, 324_20_0_0_95, 818_10_0_0_95, 818_10_0_2_95]
  seeds: 3
  stop: {max_evaluations: 3000}
full:
  instances: [30_*, 324_*, 818_*]
  stop: {max_evaluations: 200000}

report:
  tables: [effects, summary]
  plots: [effects, convergence]
  plot_instances: 0
