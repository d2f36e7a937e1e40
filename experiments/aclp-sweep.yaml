# Table 1 of the paper on anti-covering, in its form.
name: aclp-sweep
title: Anti-covering on 20 points, for radii from 50 to 1,000 (Dimitrijević et al.)
description: >
  Ten runs of the bee colony with two bees, beside the optimum that branch and bound proves. The paper's instance is
  not public, so this one is generated. An iteration of the colony is two evaluations.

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
      tags: [radius]
      algorithms: [bco]
      instance_columns: [bound, proven]
      columns:
        [best, least-evaluations-to-best, least-seconds-to-best, mean, mean-evaluations-to-best, mean-seconds-to-best]
    - {kind: results, name: exact, title: Branch and bound, tags: [radius], algorithms: [exact], columns: [best, evaluations, seconds]}
    - summary
  plots: [time-to-target]
