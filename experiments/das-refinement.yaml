# Tables I to III of the paper on local refinement.
name: das-refinement
title: The bee colony with local refinement (Das 2023)
description: |
  The runs use the paper's configuration: a colony of 30, with the least-congested allocation on the network of 30 points and the max-weighted allocation on the other networks. A run stops after 100 iterations without improvement.
  The paper does not say how a bee generates a neighbouring solution, so we run two interpretations. “eq. 9” uses the formula of the paper on regional enhancement, and is our default. “random (inferred)” draws a new random solution. We inferred this second rule from the published results; the paper does not state it.

instances:
  - &in-paper
    name: [30_*_0_?_*, 324_10_0_0_*, 324_10_0_1_*, 324_10_0_2_85, 324_20_0_*, 818_*_0_?_*]
    tags: {listed: paper}
algorithms:
  - &formula {name: abc-refinement, label: eq. 9, instances: [30_*], allocations: [least-congested]}
  - {<<: *formula, instances: [324_*, 818_*], allocations: [max-weighted]}
  - &random {<<: *formula, label: random (inferred), params: {neighbour: random}}
  - {<<: *random, instances: [324_*, 818_*], allocations: [max-weighted]}
seeds: 30

quick:
  instances: [{<<: *in-paper, name: [30_3_0_1_95, 324_10_0_0_85, 818_10_0_0_95]}]
  seeds: 3
full:
  instances: [*in-paper, 30_*, 324_*, 818_*]

report:
  tables:
    - &table
      kind: results
      name: table-1
      title: The network of 30 points with the least-congested allocation (Table I of the paper)
      where: {network: 30, listed: paper}
      note: We run two interpretations of the paper's neighbour rule. The random rule is inferred from the paper's results.
      instance_columns: []
      published: {alns: [best, mean, seconds], abc-refinement: &columns [best, mean, stdev, gap, seconds]}
      columns: *columns
      headings:
        alns: ALNS
        abc-refinement: ABC with refinement
        eq. 9: Eq. 9
        random (inferred): Random neighbour
        das-2023-refinement: Das (2023)
        pereira-2014: Pereira et al. (2014)
      digits: {gap: 2}
      average: false
      landscape: true
    - <<: *table
      name: table-2
      title: The network of 324 points with the max-weighted allocation (Table II of the paper)
      where: {network: 324, listed: paper}
      published: {alns: [best, mean], abc-refinement: *columns}
    - <<: *table
      name: table-3
      title: The network of 818 points with the max-weighted allocation (Table III of the paper)
      where: {network: 818, listed: paper}
      published: {alns: [best, mean, seconds], abc-refinement: [best, mean, gap, seconds]}
      columns: [best, mean, gap, seconds]
    - agreement
    - summary
  plots: [published, convergence]
  plot_instances: 0
