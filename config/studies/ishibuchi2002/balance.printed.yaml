# A grid's centre is the mean of k * n_ls, with each cell weighted by its non-dominated solutions.
# At 20,000, 60,000 and 120,000 evaluations, the printed tables give 91, 82 and 96 for MOGLS, and
# 97, 114 and 138 for hybrid SPEA.
paper: Ishibuchi, Yoshida and Murata (2002)
defaults:
  {instances: flow-40x20, measure: non_dominated, centre: k * n_ls, compare: difference, runs: 150}
conclusions:
  budget: Longer runs favour more local search.
  algorithm: Hybrid SPEA favours more local search than MOGLS.
claims:
  - claim: Tables 5 and 6, the centre of MOGLS rises from 20,000 evaluations to 120,000
    conclusion: budget
    algorithm: mogls
    pool: mogls
    budget: long
    against: {budget: short}
    printed: "> 0"
    note: the printed tables give 5
  - claim: Tables 10 and 11, the centre of hybrid SPEA rises from 20,000 evaluations to 120,000
    conclusion: budget
    algorithm: spea
    pool: spea
    budget: long
    against: {budget: short}
    printed: "> 0"
    note: the printed tables give 41
  - claim: The centre of hybrid SPEA lies above that of MOGLS
    conclusion: algorithm
    algorithm: spea
    pool: spea
    against: {algorithm: mogls, pool: mogls}
    by: budget
    printed: {short: "> 0", paper: "> 0", long: "> 0"}
    note: the printed tables give 6, 32 and 42
