# From one paper's bee colony to the other's, a factor at a time.
name: ablation-refinement-to-regional
title: From abc-refinement to abc-regional, factor by factor
description: >
  The bee colonies of the two papers (Das 2023) differ in five parameters. Each step changes one parameter and keeps
  the earlier changes, so the last step gives abc-regional. Local refinement is removed in one step and regional
  enhancement is added in the next, so that the effect of each is measured separately. The effect of a step depends on
  the steps before it. The experiment fair-comparison runs every combination of the two parameters that interact,
  improvement and memory.

instances: [30_*_0_?_*, 324_10_0_0_*, 324_10_0_1_*, 324_10_0_2_85, 324_20_0_*, 818_*_0_?_*]
seeds: 10
stop: {max_evaluations: 8000}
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
  instances: [30_3_0_1_95, 30_6_0_0_95, 324_10_0_0_85, 324_20_0_0_95, 818_10_0_0_95, 818_10_0_2_95]
  seeds: 3
  stop: {max_evaluations: 3000}
full:
  instances: [30_*, 324_*, 818_*]
  seeds: 30
  stop: default

report:
  tables: [ablation, summary]
  plots: [ablation, convergence]
  plot_instances: 0
