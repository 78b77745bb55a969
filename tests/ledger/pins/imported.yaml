# Rows of a log: right, with a wrong cost or fleet, infeasible, unchecked, and without a result.
instances: [instances/four-matrix.vrp]
budgets: {any: {iterations: 1}}
algorithms:
  old: {runs: imported.csv}
