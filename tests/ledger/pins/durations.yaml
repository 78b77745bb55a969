instances: [instances/duration.vrp]
distance: round
seeds: 1
budgets: {b: {stall: 5}}
algorithms:
  savings_ants: savings_ants
  ant_system: ant_system
  repeated_mutations: repeated_mutations
  ruin_recreate: {solver: ruin_recreate, budgets: {b: {stall: 500}}}
  pyvrp: pyvrp
  hgs: hgs
