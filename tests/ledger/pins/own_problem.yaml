problem: knapsack.py
instances: [instances/items.txt]
seeds: 1
budgets: {b: {iterations: 1}}
algorithms:
  report: {solver: "functions.py:report", grid: {solution: [[0, 1], [0, 2], [0, 0], [7], [[0], [1]]]}}
  paused: functions.py:checked_off_the_clock
  program: {command: sh programs/print.sh "Route 1:0 3\nCost 0", budgets: {b: {wall_seconds: 60}}}
