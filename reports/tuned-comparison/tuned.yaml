algorithms:
  - label: abc-refinement tuned
    name: abc-refinement
    params: {colony: 13, scout_limit: 661, memory: slotwise, neighbour: formula, allocation: random, refinement_patience: 2}
  - label: abc-regional tuned
    name: abc-regional
    params: {colony: 2, scout_limit: 11, memory: elitist, neighbour: random, allocation: least-congested, neighbourhood: 0.368}
  - label: abc tuned
    name: abc
    params: {colony: 17, scout_limit: 58, memory: slotwise, neighbour: formula, allocation: least-congested}
