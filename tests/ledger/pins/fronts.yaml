instances: [instances/due-dates.txt]
seeds: 1
budgets: {b: {evaluations: 1500}}
algorithms:
  mogls: {solver: mogls, grid: {variant: [modified, original]}}
  mogls_readings: {solver: mogls, params: {roulette: inverse, archived: examined}}
  spea: {solver: spea, grid: {variant: [hybrid, plain]}}
  spea_examined: {solver: spea, params: {archived: examined}}
