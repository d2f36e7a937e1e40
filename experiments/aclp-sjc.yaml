# Anti-covering on real networks.
name: aclp-sjc
title: Anti-covering on the networks of São José dos Campos
description: >
  A run stops when it reaches the optimum or its time limit. The bee colony, bco, was designed for 20 points, whereas
  these networks have 324 and 818 points.
sizes: [quick, full]

instances: [aclp_SJC*]
algorithms:
  - local-search
  - {name: bco, seeds: 3}
  - {name: [greedy, exact], seeds: 1}
seeds: 30
stop: {time_limit: 1s, target: best-known}

quick:
  instances: [aclp_SJC324_r200, aclp_SJC818_r500]
  seeds: 3
  stop: {time_limit: 0.05s, target: best-known}
full:
  algorithms: [local-search, bco, {name: [greedy, exact], seeds: 1}]

report:
  tables:
    - {kind: results, columns: [mean, hits, seconds]}
    - summary
  plots: [differences, time-to-target]
