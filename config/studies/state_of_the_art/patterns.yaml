# The even-numbered instances. The odd ones are open to tuning.
title: ruin_recreate on regular patterns and duration limits, at n/50 CPU seconds
instances: ["golden/Golden_{2,4,6,8,10,12,14,16,18,20}", "li/Li_{22,24,26,28,30,32}"]
seeds: 3
budgets:
  equal_time: {cpu_seconds: n/50}
algorithms:
  ruin_recreate: ruin_recreate
tables:
  - {table: summary, show: [best, rpd_mean, iterations]}
quick:
  instances: [golden/Golden_2]
  seeds: 1
