# The main comparison: the three bee colonies with each of the five allocations.
name: refinement-vs-enhancement
title: Local refinement against regional enhancement
description: |
  The plain bee colony and its two improved forms run with each allocation (the rule that assigns customers to open sites), on the instances of the two papers (Das 2023). Each colony keeps its paper's colony size, scout limit and memory rule, so this experiment compares the complete methods. The experiment fair-comparison compares their components, and the experiment larger-budget runs the methods for longer.
  All runs have the same number of evaluations. One evaluation assigns all customers to sites once. The mixed allocation therefore spends three evaluations on each solution in its first 50 iterations, and the medoid step of local refinement spends none.

instances: [30_*_0_?_*, 324_10_0_0_*, 324_10_0_1_*, 324_10_0_2_85, 324_20_0_*, 818_*_0_?_*]
algorithms: [abc, abc-refinement, abc-regional]
allocations: [nearest, least-congested, max-weighted, random, mixed]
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
  baseline: abc-refinement
  columns: [mean, stdev, mean-gap]
  tables: [allocations, pairs, budgets, summary, ranks, results, tests]
  plots: [differences, heat-map, budgets, critical-difference, convergence, convergence-grid]
  plot_instances: 0
