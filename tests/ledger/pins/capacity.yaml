instances: [instances/cvrp.vrp]
distance: exact
seeds: 1
budgets: {b: {iterations: 12}}
algorithms:
  savings_ants: {solver: savings_ants, grid: {swap: [first, best], reinsert: [true, false]}}
  savings_ants_two_opt_first: {solver: savings_ants, params: {two_opt_first: true}}
  ant_system: {solver: ant_system, grid: {widen: [false, true]}}
  ant_system_blind: {solver: ant_system, params: {route_ends: drawn-misfit}}
  repeated_mutations: {solver: repeated_mutations, grid: {try_all: [false, true]}, budgets: {b: {evaluations: 20000}}}
  amcpa: {solver: amcpa, grid: {rest: [kept, refilled]}, budgets: {b: {iterations: 60}}}
  plain_ga: plain_ga
  multi_start: {solver: multi_start, grid: {strategy: [greedy, steepest], lexicographic: [true, false]}}
  memetic: {solver: memetic, grid: {crossover: [spx, cecpx2], forbid: [false, true]}, budgets: {b: {iterations: 60}}}
  memetic_priced: {solver: memetic, params: {forbid: true, forbidden_moves: priced}, budgets: {b: {iterations: 60}}}
  ruin_recreate: {solver: ruin_recreate, grid: {population: [0, 4], part_size: [12, 1200]}, budgets: {b: {iterations: 3000}}}
  pyvrp: pyvrp
  hgs: {solver: hgs, budgets: {b: {stall: 20}}}
