# Leuven2 and Antwerp2 are open to tuning.
title: ruin_recreate on large instances with long routes, at n/200 CPU seconds
instances: [large/Ghent2, large/Brussels2, large/Flanders2]
seeds: 3
budgets:
  equal_time: {cpu_seconds: n/200}
algorithms:
  ruin_recreate: ruin_recreate
tables:
  - {table: summary, show: [best, rpd_mean, iterations]}
quick:
  instances: [large/Ghent2]
  seeds: 1
  budgets:
    equal_time: {cpu_seconds: 2}
