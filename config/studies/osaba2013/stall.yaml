# The paper stops after a multiple of the neighbourhood's size, and does not print the multiple.
title: "Osaba et al. (2013): how the TSP results depend on the stop"
instances: [
  tsplib/oliver30, tsplib/eilon50, tsplib/eil51, tsplib/berlin52, tsplib/st70, tsplib/eilon75,
  tsplib/eil76, tsplib/kroA100, tsplib/kroB100, tsplib/kroC100, tsplib/kroD100, tsplib/kroE100,
  tsplib/eil101, tsplib/pr107, tsplib/pr124, tsplib/pr136, tsplib/pr144, tsplib/pr152]
vehicles: free
seeds: 20
budgets:
  thirty_second: {stall: n*n/32}
  sixteenth: {stall: n*n/16}
  quarter: {stall: n*n/4}
  paper: {stall: n*n}
algorithms:
  amcpa: {solver: amcpa}
  ga: {solver: plain_ga}
tables: [summary, {table: tests, test: t}]
figures: [boxplot]
quick:
  instances: [tsplib/oliver30, tsplib/eilon50, tsplib/eil76]
  seeds: 5
