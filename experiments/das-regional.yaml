# Tables I to III of the paper on regional facility enhancement.
name: das-regional
title: The bee colony with regional enhancement (Das 2023)
description: |
  The runs use the paper's configuration: a colony of 20 with the mixed allocation. A run stops after 100 iterations without improvement.
  The author's public code differs from the paper, so we run two configurations. “paper” follows the paper's text, and is our default. “code” follows the author's code, in which the region around a site holds up to 82% of all points. Unlike the author's code, “code” rejects a solution that opens a site twice. It is not recorded which version of the author's code produced the paper's tables. By default, “code” runs with ten seeds on the network of 818 points.
  Welch's test assumes that each published mean is over 30 runs, as the paper states. However, the paper's 23 means on the two large networks are all multiples of 0.1, which suggests ten runs. In that case, Welch's test finds significant differences too often.

instances:
  - &in-paper
    name: [30_*_0_?_*, 324_10_0_0_*, 324_10_0_1_*, 324_10_0_2_85, 324_20_0_*, 818_*_0_?_*]
    tags: {listed: paper}
algorithms:
  - &paper {name: abc-regional, label: paper}
  - &code {name: abc-regional, label: code, params: {reading: code}, instances: [30_*, 324_*]}
  - {<<: *code, instances: [818_*], seeds: 10}
seeds: 30

quick:
  instances: [{<<: *in-paper, name: [30_3_0_1_95, 324_10_0_0_85, 818_10_0_0_95]}]
  algorithms: &same-seeds [*paper, {<<: *code, instances: ["*"]}]
  seeds: 3
full:
  instances: [*in-paper, 30_*, 324_*, 818_*]
  algorithms: *same-seeds

report:
  tables:
    - &table
      kind: results
      name: table-1
      title: The network of 30 points (Table I of the paper)
      where: {network: 30, listed: paper}
      note: We run the colony by the rules of the paper's text, and by those of its author's code.
      instance_columns: []
      published:
        alns: [best, mean, seconds]
        ms-heuristic: [best, seconds]
        clustering-search: [best, mean, seconds]
        grasp: [best, mean, seconds]
        cplex: [best, seconds]
        abc-regional: &columns [best, mean, stdev, gap, seconds]
      columns: *columns
      headings:
        alns: ALNS
        ms-heuristic: MS heuristic
        clustering-search: Clustering search
        grasp: GRASP
        cplex: CPLEX
        abc-regional: ABC with enhancement
        paper: The paper's rules
        code: The code's rules
        das-2023-regional: Das (2023)
        pereira-2014: Pereira et al. (2014)
      average: false
      landscape: true
    - <<: *table
      name: table-2
      title: The network of 324 points (Table II of the paper)
      where: {network: 324, listed: paper}
    - <<: *table
      name: table-3
      title: The network of 818 points (Table III of the paper)
      where: {network: 818, listed: paper}
    - kind: published-solutions
      title: The author's stored best solutions on the network of 818 points
      note: >
        Each published value is the best value in Table III of the paper. The author's code can open a site several
        times, each time with its full capacity, which the paper's model does not allow. Each of these values can also
        be reached by a valid solution.
    - agreement
    - summary
  plots: [published, convergence]
  plot_instances: 0
