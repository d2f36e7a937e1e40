# Table 2 of the paper on cooperative covering, in its form.
name: cmclp-generated
title: Cooperative covering on generated networks (Jayalakshmi and Singh 2015)
description: >
  The hybrid bee colony with the paper's parameters, against a greedy and an interchange heuristic, with one run on
  each instance. The paper's instances and baselines are not public: ours follow its recipe, so the table has the form
  of its Table 2 and other figures. The default size is a sample of the 3,645 instances, and `--full` runs them all.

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
        by: [threshold, reach]
        improvement_of: hybrid-abc
        columns: [seconds]
        columns_where: {nodes: 200}
      - &by-size {kind: grouped, name: by-size, by: [nodes], improvement_of: hybrid-abc, columns: [seconds]}
      - summary
      - pairs
    plots: &plots [differences, critical-difference]
    breakdown: none

report:
  tables: [{<<: *table-2, columns_where: {nodes: 120}}, *by-size, summary, pairs]
  plots: *plots
  breakdown: none
