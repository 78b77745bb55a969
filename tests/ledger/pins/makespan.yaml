instances: [instances/flowshop.txt]
seeds: 1
budgets: {b: {iterations: 20}}
algorithms:
  neh: neh
  iterated_greedy: {solver: iterated_greedy, grid: {local_search: [true, false]}}
  beam_greedy: {solver: beam_greedy, grid: {beam_share: [0, 0.8]}}
