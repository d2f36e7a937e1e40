# The p-median problem on the field's standard instances, beside their published optima.
name: pmedian
title: p-median (the least total travel)
description: >
  The algorithm tandem runs on the 40 graphs of OR-Library and on three point sets of TSPLIB, whose distances are rounded
  down. It stops at a proof or at its limit on evaluations, and is given no target value.
sizes: [quick, full]

instances: [pmedian_*]
algorithms: [tandem]
seeds: 3
stop: {max_evaluations: 4000000}

quick:
  instances: [pmedian_pmed1_*, pmedian_pmed2_*, pmedian_pmed3_*]
  stop: {max_evaluations: 50000}
full:
  seeds: 30

report:
  tables:
    - {kind: results, instance_columns: [best-known, bound, proven], columns: [best, mean-gap, seconds], published: [], digits: 3}
    - {kind: summary, digits: 4}
  plots: [convergence]
  plot_instances: 0
  breakdown: none
