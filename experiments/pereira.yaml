# Tables 1 to 3 of the paper on the hybrid ALNS, on all 74 instances.
name: pereira
title: All 74 PMCLAP instances against the literature (Pereira et al. 2014)
description: |
  The algorithm alns is the paper's adaptive large neighbourhood search. Our version solves its subproblems with our own solver, within a fixed effort, in place of CPLEX. Its times therefore do not show how fast the paper's method would be on a newer machine. Neither alns nor refill is given a published value, and each stops by its own rule.
  The algorithm alns runs three times on each instance, as in the paper. Our own search, refill, supplies the upper bounds against which the published values are checked. refill runs thirty times on each instance, but by default fewer times on the six instances where it is slowest to prove optimality or never does.

# In the order of the paper's rows.
instances: [
  30_2_*, 30_3_*, 30_4_*, 30_5_*, 30_6_*, 30_7_*, 30_8_*, 324_10_*, 324_20_*, 818_10_*, 818_20_*, 818_50_*,
]
algorithms:
  - {name: refill, instances: [30_2_*, 30_3_*, 30_4_*, 30_5_1_*, 30_6_1_?0_*, 30_7_1_40_85, 30_8_*]}
  - {name: refill, instances: [324_10_*, 324_20_0_0_*, 324_20_0_?_95, 324_20_1_*, 818_*]}
  - {name: refill, instances: [30_5_0_0_95, 30_6_0_0_95, 30_6_1_41_85, 30_7_1_41_85], seeds: 3}
  - {name: refill, instances: [324_20_0_1_85, 324_20_0_2_85], seeds: 2}
  - {name: alns, seeds: 3}
seeds: 30

quick:
  instances: [30_3_0_1_95, 324_20_1_49_90, 818_50_0_0_85]
  algorithms: [refill, {name: alns, seeds: 1}]
  seeds: 3
full:
  algorithms: [refill, {name: alns, seeds: 3}]

report:
  tables:
    - &table
      kind: results
      name: table-1
      title: The network of 30 points (Table 1 of the paper)
      where: {network: 30}
      note: >
        Our ALNS has three runs on each instance, and our own subproblem solver in place of CPLEX. The gaps of CPLEX and
        of column generation are measured against each method's own bound.
      instance_columns: []
      published:
        cplex: [best, printed-gap, seconds]
        ms-heuristic: [best, seconds]
        constructive-ga: [best, mean, seconds]
        clustering-search: [best, mean, seconds]
        column-generation: [best, printed-gap, seconds]
        alns: [best, mean, seconds]
      algorithms: [alns]
      columns: [best, mean, seconds]
      headings:
        cplex: CPLEX
        ms-heuristic: MS heuristic
        constructive-ga: Constructive GA
        clustering-search: Clustering search
        column-generation: Column generation
        alns: ALNS
        pereira-2014: Pereira et al. (2014)
      digits: {mean: 1}
      landscape: true
    - {<<: *table, name: table-2, title: The network of 324 points (Table 2 of the paper), where: {network: 324}}
    - {<<: *table, name: table-3, title: The network of 818 points (Table 3 of the paper), where: {network: 818}}
    - kind: results
      name: refill
      title: How often and how soon refill reaches the best known value
      algorithms: [refill]
      instance_columns: [best-known, bound, proven]
      columns: [best, worst, hits, seconds-to-best, seconds]
      published: []
    - {kind: agreement, algorithms: [alns], columns: [instances, vs-published, distance]}
    - summary
  plots: [time-to-target, convergence]
  plot_instances: [324_20_1_49_90, 818_50_0_0_85]
