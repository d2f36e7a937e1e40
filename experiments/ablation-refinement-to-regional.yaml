# From one paper's bee colony to the other's, a factor at a time.
name: ablation-refinement-to-regional
title: From abc-refinement to abc-regional, factor by factor
description: >
  The two papers differ in five settings at once. Each step here changes one and keeps those before it, so the last is
  abc-regional. The improvement phase is taken away before the other is put in, which gives each an effect of its own.
  The instances are those of the fair comparison. All runs stop by the papers' rule, so the cost of a change shows
  beside its gain.

instances: [324_10_0_0_*, 324_10_0_1_85, 324_20_0_0_*, 324_20_0_2_85, 818_10_0_0_95, 818_10_0_2_95, 818_20_0_0_85]
seeds: 30
ablation:
  base: abc-refinement
  cumulative: true
  factors:
    - {label: mixed allocation, params: {allocation: mixed}}
    - {label: colony of 20, params: {colony: 20}}
    - {label: scout limit by size, params: {scout_limit: auto}}
    - {label: elitist memory, params: {memory: elitist}}
    - {label: no local refinement, params: {improvement: none}}
    - {label: regional enhancement, params: {improvement: regional}}

quick:
  instances: [324_10_0_0_85, 818_10_0_0_95]
  seeds: 3
full:
  instances: [324_*, 818_*]

report:
  tables: [ablation, summary, tests]
  plots: [ablation, box, convergence]
  plot_instances: 1
