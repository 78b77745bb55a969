# None of these was used for tuning.
title: Today's solvers on ten X instances, at n/5 CPU seconds
instances: [
  x/X-n106-k14, x/X-n153-k22, x/X-n200-k36, x/X-n266-k58, x/X-n322-k28, x/X-n411-k19,
  x/X-n513-k21, x/X-n641-k35, x/X-n801-k40, x/X-n1001-k43,
]
seeds: 3
budgets:
  equal_time: {cpu_seconds: n/5}
algorithms:
  ruin_recreate: ruin_recreate
  pyvrp: pyvrp
  hgs: hgs
tables:
  - {table: summary, show: [rpd_mean]}
  - ranks
  - anytime
quick:
  instances: [x/X-n106-k14]
  seeds: 1
