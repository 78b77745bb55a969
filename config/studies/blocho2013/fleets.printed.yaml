paper: Błocho and Czech (2013)
sets:
  all: ["{C,R,RC}{1,2}_{2,4,6,8,10}_{1..10}"]
conclusions:
  fleets: On 64 processes, ten seconds find 89% of the best-known fleets.
claims:
  - claim: Instances on which ten seconds find the best-known fleet, in percent
    conclusion: fleets
    algorithm: memetic
    instances: all
    measure: 100 * (vehicles_min <= vehicles_known)
    printed: 89
    tolerance: 5
    better: higher
    note: against today's fleets, some of which are smaller than those of 2013
