# Whether the verdict of refinement-vs-enhancement holds when both colonies are tuned with the same effort.
name: tuned-comparison
title: Refinement against enhancement, after tuning both
description: |
  A method may win only because its parameters were better chosen. So each bee colony is tuned by racing, with the same number of runs, instances and seeds, over every parameter but its improvement phase. The colony with no improvement phase, abc, is tuned too, to show what each phase adds. Of the papers' 35 instances, the races use the 12 that allow no queue, and the test experiment uses the other 23.
  Both sets of instances come from the same three networks, so the results say nothing of other cities. All runs have 8,000 evaluations, as in refinement-vs-enhancement, and the tuned configurations suit that search budget.
sizes: [quick, full]

instances: [30_*_0_0_*, 324_*_0_0_*, 818_*_0_0_*]
tune: &tune
  algorithm:
    - name: abc-refinement
      space:
        refinement_patience: {int: [1, 500], log: true}
    - name: abc-regional
      space:
        neighbourhood: {real: [0.01, 1], log: true}
    - name: abc
  space:
    colony: {int: [2, 300], log: true}
    scout_limit: {int: [2, 2000], log: true}
    memory: [elitist, slotwise]
    neighbour: [formula, random]
    allocation: [nearest, least-congested, max-weighted, random, mixed]
    mixed_trials: {int: [1, 200], log: true, when: {allocation: mixed}}
  budget: 5000
  test: [30_*_0_1_*, 30_*_0_2_*, 324_*_0_1_*, 324_10_0_2_85, 324_20_0_2_*, 818_*_0_1_*, 818_*_0_2_*]
seeds: 30
stop: {max_evaluations: 8000}

quick:
  instances: [30_6_0_0_95, 324_10_0_0_85, 324_20_0_0_95]
  tune: {<<: *tune, budget: 60, test: [30_3_0_1_95, 324_10_0_1_85, 818_10_0_2_95]}
  seeds: 3
  stop: {max_evaluations: 1000}
