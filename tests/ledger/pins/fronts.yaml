instances: [instances/due-dates.txt]
seeds: 1
budgets: {b: {evaluations: 1500}}
algorithms:
  mogls: {solver: mogls, grid: {variant: [modified, original]}}
  spea: {solver: spea, grid: {variant: [hybrid, plain]}}
