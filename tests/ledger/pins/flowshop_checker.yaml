instances: [instances/jobs*.txt]
seeds: 1
budgets: {b: {iterations: 1}}
algorithms:
  report:
    solver: functions.py:report
    grid: {solution: [[2, 0, 1], [[1, 0, 2]], [0, 1], [0, 1, 1], [1, 2, 3], [0, 1, 2.0]]}
