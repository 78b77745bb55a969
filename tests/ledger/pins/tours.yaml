instances: [instances/tsp.tsp, instances/vrpb.vrp]
seeds: 1
budgets: {b: {iterations: 40}}
algorithms: {amcpa: amcpa, plain_ga: plain_ga, pyvrp: pyvrp}
