# The even-numbered instances. The odd ones are open to tuning.
title: ruin_recreate on Homberger's instances of 1,000 customers, at n/50 CPU seconds
instances: ["homberger/*_10_{2,4,6,8,10}"]
distance: trunc1
objective: distance
seeds: 3
budgets:
  equal_time: {cpu_seconds: n/50}
algorithms:
  ruin_recreate: ruin_recreate
tables:
  - {table: summary, show: [best, rpd_mean, iterations]}
quick:
  instances: [homberger/R1_10_2]
  seeds: 1
  budgets:
    equal_time: {cpu_seconds: 2}
