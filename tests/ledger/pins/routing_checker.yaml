# What the checker makes of each solution, under each kind of routing and each distance.
instances:
  - instances/four-*.vrp
  - {path: instances/four-cvrp.vrp, name: exact, distance: exact, vehicles: 2}
  - {path: instances/four-vrptw.vrp, name: trunc1, distance: trunc1}
seeds: 1
budgets: {b: {iterations: 1}}
algorithms: {every: "functions.py:every_routing"}
