# Maximal covering on real networks.
name: mclp-sjc
title: Maximal covering on the networks of São José dos Campos
description: A run stops when it reaches the optimum or its time limit. An exact solver has proven each optimum.
sizes: [quick, full]

instances: [mclp_SJC*]
algorithms:
  - swap
  - {name: greedy, seeds: 1}
seeds: 30
stop: {time_limit: 1s, target: best-known}

quick:
  instances: [mclp_SJC324_p20_r250, mclp_SJC818_p6_r800]
  seeds: 3
  stop: {time_limit: 0.05s, target: best-known}

report:
  tables:
    - {kind: results, columns: [mean, mean-gap, hits, seconds]}
    - summary
  plots: [differences, time-to-target, convergence]
  plot_instances: [mclp_SJC818_p6_r800]
