# The even-numbered instances. The odd ones were open to tuning.
title: Time windows on Homberger's instances of 400 customers, at n/50 CPU seconds
instances: [homberger/*_4_2, homberger/*_4_4, homberger/*_4_6, homberger/*_4_8, homberger/*_4_10]
distance: trunc1
objective: distance
seeds: 3
budgets:
  equal_time: {cpu_seconds: n/50}
algorithms:
  ruin_recreate: ruin_recreate
  pyvrp: pyvrp
  natural_ga: natural_ga
tables:
  - {table: summary, show: [rpd_mean]}
  - ranks
  - anytime
quick:
  instances: [homberger/C1_4_2, homberger/R2_4_2]
  seeds: 1
