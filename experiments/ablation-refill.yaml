# How much each component of refill contributes.
name: ablation-refill
title: The effect of each component of refill
description: >
  Each change turns off one component of refill, our search for capacitated covering. The instances are among the
  hardest of the benchmark. On two of them the difficulty is to place the sites, and on the others it is to fill each
  site exactly to its capacity. Every run has the same time limit, and stops early if it reaches the best known value.
sizes: [quick, full]

instances: [30_6_0_0_95, 30_7_1_41_85, 324_20_*, 818_50_0_0_85]
seeds: 4
stop: {time_limit: 0.15s, target: best-known}
ablation:
  base: refill
  factors:
    - {label: first fit for the subset sum, params: {fill: first-fit}}
    - {label: no relocation, params: {relocation: 0}}
    - {label: no stealing, params: {steals: 0}}
    - {label: no chains, params: {chain: 0}}
    - {label: no annealing, params: {anneal: false}}
    - {label: no endgame, params: {packs: false}}

quick:
  instances: [324_20_0_0_85, 818_50_0_0_85]
  seeds: 3
  stop: {time_limit: 0.05s}
full:
  instances: [30_*, 324_*, 818_*]
  seeds: 30
  stop: {time_limit: 1s, target: best-known}

report:
  tables: [ablation, summary, tests]
  plots: [ablation, time-to-target, convergence]
  breakdown: none
  plot_instances: 0
