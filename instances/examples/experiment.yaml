# Which of two algorithms sites our clinics better?
#   coverlab run experiment.yaml                    runs the jobs that are not yet in the store
#   coverlab report experiment.yaml --out report    writes the tables and plots
name: clinics

instances:
  - name: clinics
    file: neighbourhoods.csv   # relative to this file; the other keys are the flags of `coverlab solve`
    facilities: [4, 6, 8]      # a list anywhere is one more axis of the grid
    radius: 1.5km
    capacity: 6000

algorithms:                    # `coverlab algorithms` lists them, with their parameters
  - refill
  - name: abc-regional
    label: Bee colony
    params: {colony: 10}

seeds: 10                      # 1 to 10; raise it later, and only the new jobs run
stop: {max_evaluations: 20000} # or time_limit: 2s; without it, each algorithm stops by its own rule
