# Cooperative covering on a public graph, where others can check the values.
name: cmclp-reference
title: Cooperative covering on the OR-Library graph pmed1
description: >
  Every node has a demand of 1. The best known values come from an interchange heuristic with restarts, which tries
  positions at every tenth of each edge. These values are not proven optimal.
sizes: [quick, full]

instances: [cmclp_pmed1_*]
algorithms:
  - hybrid-abc
  - {name: [interchange, greedy], seeds: 1}
seeds: 10
stop: {target: best-known}

quick:
  instances: [cmclp_pmed1_p4_*]
  seeds: 2
full:
  seeds: 30
  stop: default

report:
  tables:
    - {kind: results, columns: [best, mean, hits, seconds]}
    - summary
  plots: [differences, convergence]
  plot_instances: 1
