# An example experiment: which of two algorithms finds better sites for clinics?
#   coverlab run experiment.yaml                    runs the jobs that have no stored result yet
#   coverlab report experiment.yaml --out report    writes a report with tables and plots
name: clinics

instances:
  - name: clinics
    file: neighbourhoods.csv   # relative to this file; the keys below are flags of `coverlab solve`
    facilities: [4, 6, 8]      # a list, here or for any other value, runs each value in turn
    radius: 1.5km
    capacity: 6000

algorithms:                    # `coverlab algorithms` lists the algorithms and their parameters
  - refill
  - name: abc-regional
    label: Bee colony
    params: {colony: 10}

seeds: 10                      # seeds 1 to 10; if you raise the number, only the new seeds run
stop: {max_evaluations: 20000} # or time_limit: 2s; by default, each algorithm uses its own rule
