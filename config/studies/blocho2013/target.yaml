# The start of the paper's Figure 4, with a population of 20 for its 100, so that a run takes minutes.
title: "Błocho and Czech (2013): the time to its target on C1_10_4, with one process and with two"
instances: [homberger/C1_10_4]
distance: exact
objective: vehicles-then-distance
seeds: 10
budgets:
  target: {target: {vehicles: 90, cost: 40000}, wall_seconds: 600}
algorithms:
  memetic: {solver: parallel_memetic, params: {population: 20}, processes: [1, 2]}
tables: [summary, speedup, counters, published]
quick:
  seeds: 2
  budgets:
    target: {target: {vehicles: 90, cost: 45000}, wall_seconds: 60}
