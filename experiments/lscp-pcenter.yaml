# The two problems that minimise, on instances whose optima HiGHS has proven too.
name: lscp-pcenter
title: Set covering and p-center (the fewest sites and the least radius)
description: >
  The algorithm tandem runs until it proves its solution optimal, and is given no target value. The algorithm greedy
  builds the solution from which tandem starts.
sizes: [quick, full]

instances: [lscp_*, pcenter_*]
algorithms: [tandem, greedy]
seeds: 3

quick:
  instances: [lscp_SJC324_*, pcenter_pmed1_*]
  stop: {max_evaluations: 50000}
full:
  seeds: 30

report:
  tables:
    - {kind: results, instance_columns: [best-known, bound, proven], columns: [mean, seconds], published: []}
    - summary
  plots: [convergence]
  plot_instances: 0
  breakdown: none
