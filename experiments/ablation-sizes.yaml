# How much the two size parameters of abc-regional matter.
name: ablation-sizes
title: Neighbourhood size and colony size of abc-regional
description: >
  In the paper on regional enhancement (Das 2023), a site may move to the nearest tenth of all points, and the colony
  size is 20. Each change alters one of these two sizes. Every run has the same number of evaluations, so a larger
  colony gets no larger search budget.

instances: [30_*_0_?_*, 324_10_0_0_*, 324_10_0_1_*, 324_10_0_2_85, 324_20_0_*, 818_*_0_?_*]
seeds: 10
stop: {max_evaluations: 8000}
ablation:
  base: abc-regional
  factors:
    - neighbourhood: [0.02, 0.25]
    - colony: [5, 40]

quick:
  instances: [30_3_0_1_95, 30_6_0_0_95, 324_10_0_0_85, 324_20_0_0_95, 818_10_0_0_95, 818_10_0_2_95]
  seeds: 3
  stop: {max_evaluations: 3000}
full:
  instances: [30_*, 324_*, 818_*]
  seeds: 30
  stop: {max_evaluations: 200000}
  ablation:
    base: abc-regional
    factors:
      - neighbourhood: [0.02, 0.05, 0.25, 1]
      - colony: [5, 10, 40]

report:
  tables: [ablation, summary]
  plots: [ablation, convergence]
  plot_instances: 0
