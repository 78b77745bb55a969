paper: Błocho and Czech (2013)
defaults: {algorithm: memetic, runs: 60}
conclusions:
  speedup: On 96 processes, the speedup is 45 to 50.
claims:
  - claim: Figure 4, speedup on 96 processes
    conclusion: speedup
    measure: speedup
    processes: 96
    tolerance: 25%
    printed: {RC2_6_3: 44.71, C1_10_4: 50.21}
  - claim: Efficiency is higher on 8 processes than on 96
    measure: efficiency
    processes: 8
    against: {processes: 96}
    instances: [RC2_6_3, C1_10_4]
    printed: "> 1"
