# Table 2 of the paper on cooperative covering, in the same layout.
name: cmclp-generated
title: Cooperative covering on generated networks (Jayalakshmi and Singh 2015)
description: >
  The hybrid bee colony, with the paper's parameters, is compared with a greedy and an interchange heuristic, in one
  run on each instance. The paper's instances and baseline heuristics are not public. Our instances are generated as
  the paper describes, so only the trends in our results can be compared with the paper's Table 2. By default, the
  experiment runs a sample of the 3,645 instances, and with “--full” it runs them all.

instances: [cmclp_n40_d7_g1_p3_*, cmclp_n80_d6_g1_p4_*, cmclp_n120_d5_g1_p5_*]
algorithms: [hybrid-abc, interchange, greedy]

quick:
  instances: [cmclp_n40_d5_g1_p3_*]
  report:
    tables: [{kind: grouped, name: table-2, by: [threshold, reach], improvement_of: hybrid-abc}, summary, pairs]
    plots: [differences]
full:
  instances: [cmclp_n*]
  report:
    tables:
      - &table-2
        kind: grouped
        name: table-2
        title: The colony against the baselines, by threshold and reach (Table 2 of the paper)
        note: >
          The paper's baselines I1 and I2 are not public, so our baselines are a greedy and an interchange heuristic.
          Each published improvement is a mean over 405 instances, and the published times are for 200 nodes.
          The colony's published times are cut in two in our copy of the paper, so their third digit may be misread.
        by: [threshold, reach]
        published_rows:
          source: Jayalakshmi and Singh (2015)
          columns:
            over-i1: Over I1 (%)
            over-i2: Over I2 (%)
            seconds-i1: I1 time (s)
            seconds-i2: I2 time (s)
            seconds-abc: ABC time (s)
          rows:
            - [0.6, 15%, 1.28, 1.21, 42.36, 25.28, 351.62]
            - [0.6, 25%, 12.84, 12.76, 99.99, 67.21, 253.26]
            - [0.6, 35%, 1.10, 1.07, 80.61, 104.49, 244.21]
            - [0.8, 15%, 4.88, 4.71, 39.07, 28.93, 365.45]
            - [0.8, 25%, 22.36, 21.98, 84.42, 78.00, 271.49]
            - [0.8, 35%, 5.34, 5.06, 118.80, 141.13, 257.82]
            - [1.0, 20%, 35.98, 35.52, 36.26, 29.48, 263.43]
            - [1.0, 30%, 25.15, 24.86, 122.42, 108.10, 273.56]
            - [1.0, 40%, 12.08, 12.09, 82.56, 153.21, 205.29]
        algorithms: [greedy, interchange, hybrid-abc]
        improvement_of: hybrid-abc
        columns: [seconds]
        columns_where: {nodes: 200}
        average: false
      - &by-size {kind: grouped, name: by-size, by: [nodes], improvement_of: hybrid-abc, columns: [seconds]}
      - summary
      - pairs
    plots: &plots [differences, critical-difference]
    breakdown: none

report:
  tables: [{<<: *table-2, columns_where: {nodes: 120}}, *by-size, summary, pairs]
  plots: *plots
  breakdown: none
