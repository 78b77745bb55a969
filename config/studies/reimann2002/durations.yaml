# CMT6 to CMT8 are CMT1 to CMT3 with duration limits. See docs/papers/reimann2002.md.
title: Readings of the swap in stochastic savings, without duration limits and with them
instances: [cmt/CMT1, cmt/CMT2, cmt/CMT3, cmt/CMT6, cmt/CMT7, cmt/CMT8]
distance: exact
seeds: 10
budgets:
  paper: {iterations: 2*n}
algorithms:
  reinserted: {solver: savings_ants, params: {alpha: 0}}
  in_place: {solver: savings_ants, params: {alpha: 0, reinsert: false}}
  two_opt_first: {solver: savings_ants, params: {alpha: 0, reinsert: false, two_opt_first: true}}
groups:
  unlimited: ["CMT{1..3}"]
  limited: ["CMT{6..8}"]
tables:
  - {table: summary, show: [rpd_min, rpd_mean]}
figures: [boxplot]

quick:
  instances: [cmt/CMT1, cmt/CMT6]
  seeds: 3
