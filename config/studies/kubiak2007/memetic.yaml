title: "Kubiak and Wesołek (2007): a cache and forbidden moves in a memetic algorithm"
instances:  # the paper's c50, c120 and c199 are CMT1, CMT11 and CMT5
  - cmt/CMT1
  - taillard-vrp/tai75d
  - taillard-vrp/tai100d
  - cmt/CMT11
  - taillard-vrp/tai150b
  - cmt/CMT5
  - taillard-vrp/tai385
distance: exact
seeds: 30
budgets:
  paper: {iterations: 10*n}  # the paper: as many generations as it takes to converge
algorithms:  # fc: CECPX2 with forbidden changes; nc: no cache, and loads summed afresh; cstar: c*
  greedy-spx-nc:
    solver: memetic
    params: {strategy: greedy, crossover: spx, cache: none, lexicographic: false}
  greedy-spx-cstar:
    solver: memetic
    params: {strategy: greedy, crossover: spx, cache: swap}
  greedy-cecpx2-nc:
    solver: memetic
    params: {strategy: greedy, crossover: cecpx2, cache: none, lexicographic: false}
  greedy-cecpx2-cstar:
    solver: memetic
    params: {strategy: greedy, crossover: cecpx2, cache: swap}
  greedy-fc-nc:
    solver: memetic
    params: {strategy: greedy, crossover: cecpx2, forbid: true, forbidden_moves: priced,
             cache: none, lexicographic: false}
  greedy-fc-cstar:
    solver: memetic
    params: {strategy: greedy, crossover: cecpx2, forbid: true, forbidden_moves: priced,
             cache: swap}
  steepest-spx-nc:
    solver: memetic
    params: {strategy: steepest, crossover: spx, cache: none, lexicographic: false}
  steepest-spx-cstar:
    solver: memetic
    params: {strategy: steepest, crossover: spx, cache: swap}
  steepest-cecpx2-nc:
    solver: memetic
    params: {strategy: steepest, crossover: cecpx2, cache: none, lexicographic: false}
  steepest-cecpx2-cstar:
    solver: memetic
    params: {strategy: steepest, crossover: cecpx2, cache: swap}
  steepest-fc-nc:
    solver: memetic
    params: {strategy: steepest, crossover: cecpx2, forbid: true, forbidden_moves: priced,
             cache: none, lexicographic: false}
  steepest-fc-cstar:
    solver: memetic
    params: {strategy: steepest, crossover: cecpx2, forbid: true, forbidden_moves: priced,
             cache: swap}
quoted: table3.csv
tables:
  - summary
  - {table: summary, name: table3, title: Table 3, show: [cpu_seconds]}
  - counters
  - published
figures:
  - {figure: size, show: [cpu_seconds]}
  - boxplot
quick:
  instances: [cmt/CMT1, taillard-vrp/tai75d, cmt/CMT11]
  seeds: 2
  budgets:
    paper: {iterations: 3*n}
