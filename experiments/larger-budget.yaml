# Whether the verdict of refinement-vs-enhancement holds when the colonies run much longer.
name: larger-budget
title: Refinement against enhancement at a larger search budget
description: >
  This experiment compares the two bee colonies at a much larger search budget than the experiment
  refinement-vs-enhancement does. The runs use few seeds and only the least-congested allocation, which both papers
  (Das 2023) use. Each colony keeps its paper's colony size, scout limit and memory rule.

instances: [30_*_0_?_*, 324_10_0_0_*, 324_10_0_1_*, 324_10_0_2_85, 324_20_0_*, 818_*_0_?_*]
algorithms: [abc-refinement, abc-regional]
allocations: [least-congested]
seeds: 2
stop: {max_evaluations: 100000}

quick:
  instances: [30_3_0_1_95, 30_6_0_0_95, 324_10_0_0_85, 324_20_0_0_95, 818_10_0_0_95, 818_10_0_2_95]
  seeds: 1
  stop: {max_evaluations: 30000}
full:
  instances: [30_*, 324_*, 818_*]
  seeds: 5
  stop: {max_evaluations: 2000000}

report:
  baseline: abc-refinement
  tables: [pairs, budgets, summary]
  plots: [budgets, differences, convergence]
  plot_instances: 0
