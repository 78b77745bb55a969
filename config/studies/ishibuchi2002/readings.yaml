# Why our MOGLS differs from the paper's. See docs/papers/ishibuchi2002.md.
title: "Ishibuchi et al. (2002): MOGLS with a more diverse population, and with a fuller archive"
instances: [bundled/flow-40x20]
seeds: 150
budgets:
  paper: {evaluations: 60000}
algorithms:  # each reading as the modified MOGLS over Table 2's values of k, and as the original
  printed: {solver: mogls, grid: &k {k: [0, 1, 2, 3, 4, 5, 10, 20, 30, 40, 50, 100, 1521]}}
  printed_original: {solver: mogls, params: {variant: original}}
  mutated: {solver: mogls, params: {mutation_rate: 1}, grid: *k}
  mutated_original: {solver: mogls, params: {variant: original, mutation_rate: 1}}
  mild: {solver: mogls, params: {tournament: 2, roulette: inverse}, grid: *k}
  mild_original: {solver: mogls, params: {variant: original, roulette: inverse}}
  examined: {solver: mogls, params: {archived: examined}}
pools:
  printed: [printed]
  mutated: [mutated]
  mild: [mild]
  printed_pair: ["printed[k=2]", printed_original]
  mutated_pair: ["mutated[k=2]", mutated_original]
  mild_pair: ["mild[k=2]", mild_original]
tables:
  - {table: fronts, show: [iterations, obtained]}
  - published
figures: []
quick: {seeds: 10}
