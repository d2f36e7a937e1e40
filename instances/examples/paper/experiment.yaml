# The experiment behind paper.tex, on made-up data. To build the paper, run in this folder:
#   coverlab run experiment.yaml
#   coverlab report experiment.yaml --out report
#   pdflatex paper.tex && pdflatex paper.tex
name: clinics

instances:
  - {name: town, file: ../neighbourhoods.csv, facilities: 4..9, radius: [1km, 1.5km], capacity: 6000}
algorithms:
  - {name: abc, label: Plain}
  - {name: abc-refinement, label: Refinement}
  - {name: abc-regional, label: Enhancement}
allocations: [least-congested]
seeds: 10
stop: {max_evaluations: 2000}

report:
  baseline: Plain
  style:
    width: column
    titles: false
    colours: {Plain: "#777777", Refinement: "#d55e00", Enhancement: "#0072b2"}
  tables:
    - &common
      kind: summary
      title: The mean gap $\bar g$ and the median gap $\tilde g$ of each colony.
      columns: [instances, mean-gap, median-gap]
      digits: 2
      latex: true
      headings: {mean-gap: '$\bar g$', median-gap: '$\tilde g$'}
    - <<: *common
      kind: pairs
      title: The gain of each improvement step over the plain colony.
      columns: [gain, low, high, wtl, p]
      headings: {p: $p$}
    - <<: *common
      kind: results
      title: Demand served by $m$ clinics within $r$ metres, over ten runs.
      tags: [facilities, radius]
      columns: [best, mean, stdev]
      digits: 1
      headings: {facilities: $m$, radius: $r$, stdev: $s$}
  plots:
    - {kind: convergence, where: {radius: 1500}}
    - {kind: box, algorithms: [Refinement, Enhancement]}
  plot_instances: 0
