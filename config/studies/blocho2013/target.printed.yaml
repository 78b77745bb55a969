paper: Błocho and Czech (2013)
defaults: {algorithm: memetic, instances: C1_10_4, processes: 2}
conclusions:
  sooner: More processes reach the paper's target sooner.
  cooperation: Cooperation gains more than independent runs would.
claims:
  - claim: Speedup of two processes
    conclusion: sooner
    measure: speedup
    printed: "> 1"
  - claim: Speedup of two processes, less that predicted of two independent runs
    conclusion: cooperation
    measure: speedup - predicted
    printed: "> 0"
  - claim: Figure 4, efficiency
    measure: efficiency
    printed: 0.52
    not_comparable: it is printed for 96 processes, with a population of 100
