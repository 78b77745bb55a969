title: ruin_recreate on 3,000 to 20,000 customers, at n/200 CPU seconds and within 1 GB
instances: [large/Leuven1, large/Antwerp1, large/Flanders1]
seeds: 3
memory_mb: 1000
budgets:
  equal_time: {cpu_seconds: n/200}
algorithms:
  ruin_recreate: ruin_recreate
tables:
  - {table: summary, show: [best, rpd_mean, iterations]}
quick:
  instances: [large/Leuven1]
  seeds: 1
