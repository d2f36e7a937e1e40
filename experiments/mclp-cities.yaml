# What a planner gets from `coverlab solve` with no other flag.
name: mclp-cities
title: Maximal covering on cities and on large generated maps
description: >
  The algorithm tandem runs until it proves its solution optimal or reaches its default limit, and is given no target
  value. Outside Manhattan, the best known values that are not proven optimal come from runs of the algorithm swap, of
  about a minute each.
sizes: [quick, full]

instances: [mclp_SJC818_*, mclp_Manhattan*, mclp_SanFrancisco*, mclp_Kings*, mclp_PCB*, mclp_ZDS*, mclp_BDS*]
algorithms: [tandem]
seeds: 1

quick:
  instances: [mclp_SJC818_p10_r800, mclp_BDS10000A_p15_r4.25]
  stop: {max_evaluations: 50000}
full:
  seeds: 10

report:
  tables:
    - {kind: results, instance_columns: [best-known, bound, proven], columns: [mean, seconds], published: []}
    - summary
  plots: [convergence]
  plot_instances: 0
  breakdown: none
