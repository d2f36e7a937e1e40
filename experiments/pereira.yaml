# Tables 1 to 3 of the paper on the hybrid ALNS, on all 74 instances.
name: pereira
title: All 74 PMCLAP instances against the literature (Pereira et al. 2014)
description: >
  alns has three runs, as in its paper, and refill has thirty. Both end by their own rules and never see a published
  value. The bound is the least that any of our runs has proven.

instances: [30_*, 324_*, 818_*]
algorithms:
  - refill
  - {name: alns, seeds: 3}
seeds: 30

quick:
  instances: [30_3_0_1_95, 324_20_1_49_90, 818_50_0_0_85]
  algorithms: [refill, {name: alns, seeds: 1}]
  seeds: 3

report:
  tables:
    - kind: results
      name: table-1
      title: The network of 30 points (Table 1 of the paper)
      where: {network: 30}
      algorithms: [alns, refill]
      instance_columns: [bound, proven]
      columns: &columns [best, mean, seconds]
      published: &published
        cplex: [best, seconds]
        ms-heuristic: [best, seconds]
        constructive-ga: [best, mean, seconds]
        clustering-search: [best, mean, seconds]
        column-generation: [best, seconds]
        alns: [best, mean, seconds]
    - kind: results
      name: table-2
      title: The network of 324 points (Table 2 of the paper)
      where: {network: 324}
      algorithms: [alns, refill]
      instance_columns: [bound, proven]
      columns: *columns
      published: *published
    - kind: results
      name: table-3
      title: The network of 818 points (Table 3 of the paper)
      where: {network: 818}
      algorithms: [alns, refill]
      instance_columns: [bound, proven]
      columns: *columns
      published: *published
    - kind: results
      name: refill
      title: How often and how soon refill reaches the best known value
      algorithms: [refill]
      instance_columns: [best-known, bound, proven]
      columns: [best, worst, hits, seconds-to-best, seconds]
      published: []
    - summary
  plots: [time-to-target, convergence]
  plot_instances: [324_20_1_49_90, 818_50_0_0_85]
