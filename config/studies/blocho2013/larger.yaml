# A population of 100 would need far longer. 20000/n is that of Nagata, Bräysy and Dullaert (2010).
title: "Błocho and Czech (2013): an instance of each group at 400 and 1,000 customers, on two processes"
instances: [homberger/*_4_5, homberger/*_10_5]
distance: exact
objective: vehicles-then-distance
seeds: 1
budgets:
  short: {wall_seconds: n/10}
algorithms:
  memetic: {solver: parallel_memetic, params: {population: 20000/n}, processes: [2]}
tables: [summary, vehicles, counters, published]
quick:
  instances: [homberger/C1_4_5, homberger/R1_4_5]
  budgets:
    short: {wall_seconds: 5}
