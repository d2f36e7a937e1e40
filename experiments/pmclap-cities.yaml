# What a planner gets from `coverlab solve` with no other flag.
name: pmclap-cities
title: Capacitated covering on cities, where both the radius and the capacity bind
description: >
  The algorithm tandem runs until it proves its solution optimal or reaches its default limit, and is given no target
  value. The best known values that are not proven optimal come from the algorithms refill and swap and from prototype
  programs, and are not published.
sizes: [quick, full]

instances: [pmclap_*]
algorithms: [tandem]
seeds: 1

quick:
  instances: [pmclap_SJC324_p5_r500_c2200, pmclap_SJC818_p30_r300_c900]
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
