paper: Osaba, Onieva, Carballedo, Diaz and Perallos (2013)
sets:
  all: ["eil{22,23,30,33,51}.66", "eil{A,B,C,D}76.66", "eil{A,B}101.66"]
defaults: {runs: 20}
conclusions:
  backhauls: With backhauls too, AMCPA is better and faster.
claims:
  - claim: Table 3
    not_comparable: its ten instances were never published
  - claim: AMCPA beats the GA (ratio of mean costs)
    conclusion: backhauls
    measure: mean
    algorithm: amcpa
    against: ga
    instances: all
    compare: mean_ratio
    printed: "< 1"
    note: Table 3 gives 0.89 on its own instances
  - claim: AMCPA takes less time than the GA (ratio)
    conclusion: backhauls
    measure: cpu_seconds
    algorithm: amcpa
    against: ga
    instances: all
    printed: "< 1"
    note: Table 3 gives 0.26 on its own instances
