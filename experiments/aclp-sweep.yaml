# Table 1 of the paper on anti-covering, in the same layout.
name: aclp-sweep
title: Anti-covering on 20 points, for radii from 50 to 1,000 (Dimitrijević et al.)
description: >
  The bee colony, bco, runs ten times with two bees at each radius, and is compared with the optimum that branch and
  bound proves. The paper's instance is not public, so we use a generated instance. One iteration of the colony takes
  two evaluations.

instances: [aclp_random20_*]
algorithms:
  - {name: exact, seeds: 1}
  - bco
seeds: 10

quick:
  instances: [aclp_random20_r250, aclp_random20_r500, aclp_random20_r750]
  seeds: 3

report:
  tables:
    - kind: results
      name: table-1
      title: The colony and the optimum at each radius (Table 1 of the paper)
      note: >
        Our optimum is proven by branch and bound. The paper counts iterations, and we count evaluations, two per
        iteration. The paper's least number of iterations at a radius of 500 is not legible in our copy.
      tags: [radius]
      published_rows:
        source: Dimitrijević, Šelmić, Teodorović and Simić
        columns:
          density: Density
          optimum: Optimum
          best: Best
          least-iterations: Least iter.
          least-seconds: Least time (s)
          mean: Mean
          mean-iterations: Mean iter.
          mean-seconds: Mean time (s)
        rows:
          - [50, 0.076, 6840, 6840, 1, 0.001, 6840, 7.9, 0.004]
          - [100, 0.126, 6840, 6840, 416, 0.125, 6840, 2403.0, 0.707]
          - [150, 0.168, 6789, 6789, 8, 0.003, 6789, 63.7, 0.021]
          - [200, 0.210, 5525, 5525, 40, 0.010, 5525, 8006.2, 1.917]
          - [250, 0.260, 5332, 5332, 1861, 0.041, 5332, 17698.3, 3.865]
          - [300, 0.326, 5068, 5068, 138, 0.046, 5068, 7932.9, 1.587]
          - [350, 0.376, 4855, 4855, 200, 0.038, 4855, 1759.9, 0.327]
          - [400, 0.421, 4855, 4855, 181, 0.034, 4855, 3396.9, 0.591]
          - [450, 0.492, 4298, 4298, 13, 0.002, 4298, 5096.8, 0.841]
          - [500, 0.545, 4298, 4298, "-", 0.101, 4298, 10576.1, 1.617]
          - [550, 0.608, 3543, 3543, 55, 0.010, 3543, 19314.6, 2.725]
          - [600, 0.647, 3084, 3084, 1, 0.001, 3084, 31.1, 0.006]
          - [650, 0.690, 2463, 2463, 1, 0.002, 2463, 53.3, 0.010]
          - [700, 0.732, 2316, 2316, 1, 0.001, 2316, 26.8, 0.007]
          - [750, 0.774, 1798, 1798, 8, 0.002, 1798, 37.0, 0.007]
          - [800, 0.832, 1798, 1798, 1, 0.001, 1798, 20.1, 0.005]
          - [850, 0.868, 1702, 1702, 4, 0.001, 1702, 17.2, 0.005]
          - [900, 0.90, 1702, 1702, 1, 0.001, 1702, 14.6, 0.005]
          - [950, 0.953, 1576, 1576, 1, 0.001, 1576, 15.4, 0.002]
          - [1000, 1.0, 859, 859, 1, 0.001, 859, 7.6, 0.002]
      algorithms: [bco]
      instance_columns: [density, best-known]
      columns:
        [best, least-evaluations-to-best, least-seconds-to-best, mean, mean-evaluations-to-best, mean-seconds-to-best]
      headings:
        bco: BCO
        best-known: Optimum
        least-evaluations-to-best: Least evals
        least-seconds-to-best: Least time (s)
        mean-evaluations-to-best: Mean evals
        mean-seconds-to-best: Mean time (s)
      digits: {mean: 1}
      average: false
      landscape: true
    - {kind: results, name: exact, title: Branch and bound, tags: [radius], algorithms: [exact], instance_columns: [bound, proven], columns: [best, evaluations, seconds]}
    - summary
  plots: [time-to-target]
