instances: [instances/four-cvrp.vrp]
seeds: [7]
budgets: {b: {wall_seconds: 60}}
algorithms:
  prints:
    command: sh programs/print.sh {text}
    grid:
      text:
        - 'Route #1: 1\nRoute #2: 2\nRoute #3: 3 4\nCost 1\nchatter\nroute 1: 0 1 2 0\nROUTE 2: 3, 4\ncost: 5'
        - 'Route #1: 1 2\r\nRoute #2: 4 3'
        - 'Route #1: 1 2\nRoute #2: 3 4\nCost 1\nRoute #1: 1'
        - 'Route #1: 1 2 3 4\nCost 1'
        - 'Route #1: 1 two\nCost 1'
        - nothing
  writes:
    command: sh programs/write.sh {solution} {text}
    grid: {text: ['Route #1: 2 1\nRoute #2: 3 4\nCost 1', 'TOUR_SECTION\n1\n2\n3\n6\n5\n4\n-1']}
  told:
    command: python programs/told.py {seed} {distance} {iterations} {share} {flag}
    params: {share: 2.0, flag: true}
    budgets: {b: {iterations: 5}}
  target: {command: sh programs/endless.sh, budgets: {b: {target: 60}}}
  stopped: {command: sh programs/endless.sh, budgets: {b: {wall_seconds: 1}}}
