# Readings of the ant system, which the paper only outlines. See docs/papers/reimann2002.md.
title: When the standard ant system ends a route, and how many candidates it has
instances: [cmt/CMT1, cmt/CMT2, cmt/CMT3, cmt/CMT6, cmt/CMT7, cmt/CMT8, cmt/CMT12]
distance: exact
seeds: 10
budgets:
  paper: {iterations: 2*n}
algorithms:
  ant_system: {solver: ant_system}
  drawn_misfit: {solver: ant_system, params: {route_ends: drawn-misfit}}
  widened: {solver: ant_system, params: {widen: true}}
  twelve_candidates: {solver: ant_system, params: {candidates: 12}}
tables:
  - {table: summary, show: [rpd_min, rpd_mean]}
figures: [boxplot]

quick:
  instances: [cmt/CMT1, cmt/CMT6]
  seeds: 3
