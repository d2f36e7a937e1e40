# The three bee colonies with each of the five allocations.
name: refinement-vs-enhancement
title: Local refinement against regional enhancement, for each allocation
description: >
  The plain colony and its two improved forms, each with its paper's other settings and the papers' stop rule. Under
  that rule they spend very different effort; the fair comparison holds it equal.

instances:
  - 30_2_0_1_85
  - 30_3_0_1_95
  - 30_6_0_0_95
  - 324_10_0_0_85
  - 324_10_0_1_85
  - 324_20_0_0_95
  - 818_10_0_0_95
  - 818_10_0_2_95
  - 818_10_0_1_95
algorithms: [abc, abc-refinement, abc-regional]
allocations: [nearest, least-congested, max-weighted, random, mixed]
seeds: 30

quick:
  instances: [30_3_0_1_95, 324_10_0_0_85, 818_10_0_0_95]
  seeds: 3
full:
  instances: [30_*, 324_*, 818_*]

report:
  baseline: abc-refinement
  columns: [best, mean, stdev, seconds]
  tables: [allocations, summary, pairs, ranks, results, tests]
  plots: [heat-map, box, critical-difference, convergence]
  plot_instances: [324_10_0_0_85, 818_10_0_0_95]
