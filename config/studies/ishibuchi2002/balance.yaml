# The six grids side by side. Their runs are shared with the studies table4 to table11.
title: "Ishibuchi et al. (2002): how the best balance moves with the budget and the algorithm"
instances: [bundled/flow-40x20]
seeds: 150
budgets:
  short: {evaluations: 20000}
  paper: {evaluations: 60000}
  long: {evaluations: 120000}
algorithms:
  mogls:
    solver: mogls
    grid: &grid
      n_ls: [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20]
      k: [0, 1, 2, 3, 4, 5, 10, 20, 30, 40, 50]
  spea: {solver: spea, grid: *grid}
pools:
  mogls: [mogls]
  spea: [spea]
tables: [published]
figures:
  - {figure: heatmap, name: mogls, algorithms: [mogls], pool: mogls, show: [non_dominated]}
  - {figure: heatmap, name: spea, algorithms: [spea], pool: spea, show: [non_dominated]}
quick: {seeds: 5}
