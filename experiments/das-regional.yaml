# Tables I to III of the paper on regional facility enhancement.
name: das-regional
title: The bee colony with regional enhancement (Das 2023)
description: >
  The paper's own setting: a colony of 20, the mixed allocation, and a stop once the best solution
  has stood for 100 iterations. Our runs stand beside the paper's figures and those of the methods it compares with.

instances: [30_*_0_?_*, 324_10_0_0_*, 324_10_0_1_*, 324_10_0_2_85, 324_20_0_*, 818_*_0_?_*]
algorithms: [abc-regional]
seeds: 30

quick:
  instances: [30_3_0_1_95, 324_10_0_0_85, 818_10_0_0_95]
  seeds: 3
full:
  instances: [30_*, 324_*, 818_*]

report:
  columns: [best, mean, stdev, gap, seconds, vs-published]
  tables:
    - kind: results
      name: table-1
      title: The network of 30 points (Table I of the paper)
      where: {network: 30}
      instance_columns: []
      published: &published
        alns: [best, mean, seconds]
        ms-heuristic: [best, seconds]
        clustering-search: [best, mean, seconds]
        grasp: [best, mean, seconds]
        cplex: [best, seconds]
        abc-regional: [best, mean, stdev, gap, seconds]
    - kind: results
      name: table-2
      title: The network of 324 points (Table II of the paper)
      where: {network: 324}
      instance_columns: []
      published: *published
    - kind: results
      name: table-3
      title: The network of 818 points (Table III of the paper)
      where: {network: 818}
      instance_columns: []
      published: *published
    - summary
  plots: [published, convergence]
  plot_instances: 0
