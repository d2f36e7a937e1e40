# Tables I to III of the paper on local refinement.
name: das-refinement
title: The bee colony with local refinement (Das 2023)
description: >
  The paper's own setting: a colony of 30, the least-congested allocation on the small network and
  max-weighted on the others, and a stop once the best solution has stood for 100 iterations.

instances: [30_*_0_?_*, 324_10_0_0_*, 324_10_0_1_*, 324_10_0_2_85, 324_20_0_*, 818_*_0_?_*]
algorithms:
  - name: abc-refinement
    instances: [30_*]
    allocations: [least-congested]
  - name: abc-refinement
    instances: [324_*, 818_*]
    allocations: [max-weighted]
seeds: 30

quick:
  instances: [30_3_0_1_95, 324_10_0_0_85, 818_10_0_0_95]
  seeds: 3

report:
  columns: [best, mean, stdev, gap, seconds, vs-published]
  tables:
    - kind: results
      name: table-1
      title: The network of 30 points with the least-congested allocation (Table I of the paper)
      where: {network: 30}
      instance_columns: []
      published: &published
        alns: [best, mean, seconds]
        abc-refinement: [best, mean, stdev, gap, seconds]
    - kind: results
      name: table-2
      title: The network of 324 points with the max-weighted allocation (Table II of the paper)
      where: {network: 324}
      instance_columns: []
      published: *published
    - kind: results
      name: table-3
      title: The network of 818 points with the max-weighted allocation (Table III of the paper)
      where: {network: 818}
      instance_columns: []
      published: *published
  plots: [convergence]
  plot_instances: 3
