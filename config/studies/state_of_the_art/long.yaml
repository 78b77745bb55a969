title: Today's solvers on ten X instances, at n/5 CPU seconds
instances: [
  x/X-n110-k13, x/X-n167-k10, x/X-n204-k19, x/X-n261-k13, x/X-n317-k53, x/X-n367-k17,
  x/X-n480-k70, x/X-n627-k43, x/X-n749-k98, x/X-n979-k58,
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
  instances: [x/X-n110-k13]
  seeds: 1
