instances:
  - {path: instances/vrptw.txt, name: fleet, distance: exact, objective: vehicles-then-distance}
  - {path: instances/vrptw.txt, name: distance, distance: trunc1, objective: distance}
seeds: 1
budgets: {b: {iterations: 20}}
algorithms:
  natural_ga: {solver: natural_ga, params: {population: 8}, grid: {variant: [vga1, vga2]}}
  parallel_memetic: {solver: parallel_memetic, params: {population: 4, children: 3, perturbation: 20}}
  ruin_recreate: {solver: ruin_recreate, budgets: {b: {evaluations: 400000}}}
  pyvrp: pyvrp
