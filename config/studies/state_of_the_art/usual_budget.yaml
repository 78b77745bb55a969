# None of these was used for tuning.
title: ruin_recreate on four X instances, at the 2.4 n CPU seconds that most papers give
instances: [x/X-n266-k58, x/X-n322-k28, x/X-n411-k19, x/X-n641-k35]
seeds: 3
budgets:
  equal_time: {cpu_seconds: 2.4*n}
algorithms:
  ruin_recreate: ruin_recreate
tables:
  - {table: summary, show: [best, rpd_mean, iterations]}
quick:
  instances: [x/X-n266-k58]
  seeds: 1
  budgets:
    equal_time: {cpu_seconds: 2}
