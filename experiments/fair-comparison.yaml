# The improvement phase and the memory rule, each changed alone.
name: fair-comparison
title: Which part of each bee colony matters
description: |
  The bee colony runs with every combination of an improvement phase and a memory rule. All runs have a colony of 20, the same number of evaluations, the scout limit of the paper on regional enhancement, and the least-congested allocation, which both papers (Das 2023) use.
  The improvement phase “regional” tries to move each site to one of the nearest tenth of all points, as in its paper. “global” is the same phase with neighbourhood 1, so a site may move to any point. The memory rule decides which solutions the colony keeps: “slotwise” is the rule of the paper on local refinement, and “elitist” is the rule of the paper on regional enhancement.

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
