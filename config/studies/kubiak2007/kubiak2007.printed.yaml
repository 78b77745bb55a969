# Times come from other hardware, so each claim is a ratio of two total times. A bound is our
# reading of the paper's words; a note gives the same ratio from Table 1.
paper: Kubiak and Wesołek (2007)
sets:
  six: [CMT1, tai75d, tai100d, CMT11, tai150b, CMT5]  # all but tai385
defaults: {runs: 10, measure: cpu_seconds}
conclusions:
  greedy: From random starts, greedy search is several times faster than steepest.
  cache: A cache gives local search no real gain.
claims:
  - claim: Greedy is several times faster than steepest, n-3
    conclusion: greedy
    algorithm: steepest-n-3-nc
    against: greedy-n-3-nc
    instances: six
    printed: "> 2"
    note: in the paper 7.21
  - claim: Greedy is several times faster than steepest, n-1-2
    conclusion: greedy
    algorithm: steepest-n-1-2-nc
    against: greedy-n-1-2-nc
    instances: six
    printed: "> 2"
    note: in the paper 4.96
  - claim: n-1-2 is faster than n-3, greedy
    algorithm: greedy-n-1-2-nc
    against: greedy-n-3-nc
    instances: six
    printed: "< 1"
    note: in the paper 0.89
  - claim: n-1-2 is faster than n-3, steepest
    algorithm: steepest-n-1-2-nc
    against: steepest-n-3-nc
    instances: six
    printed: "< 1"
    note: in the paper 0.61
  - claim: The full cache slows the search, greedy n-3
    conclusion: cache
    algorithm: greedy-n-3-c
    against: greedy-n-3-nc
    instances: six
    printed: "> 1"
    note: in the paper 6.06
  - claim: The full cache slows the search, greedy n-1-2
    conclusion: cache
    algorithm: greedy-n-1-2-c
    against: greedy-n-1-2-nc
    instances: six
    printed: "> 1"
    note: in the paper 1.55
  - claim: The full cache slows the search, steepest n-3
    conclusion: cache
    algorithm: steepest-n-3-c
    against: steepest-n-3-nc
    instances: six
    printed: "> 1"
    note: in the paper 1.64
  - claim: The full cache slows the search, steepest n-1-2
    conclusion: cache
    algorithm: steepest-n-1-2-c
    against: steepest-n-1-2-nc
    instances: six
    printed: "> 1"
    note: in the paper 1.05
  - claim: c* gains nothing, greedy
    conclusion: cache
    algorithm: greedy-n-1-2-cstar
    against: greedy-n-1-2-nc
    instances: six
    printed: "> 0.95"
    note: in the paper 1.02
  - claim: c* gains slightly, steepest
    conclusion: cache
    algorithm: steepest-n-1-2-cstar
    against: steepest-n-1-2-nc
    instances: six
    printed: "0.8 to 1"
    note: in the paper 0.88
  - claim: Greedy and steepest give about the same costs
    measure: mean
    algorithm: greedy-n-1-2-nc
    against: steepest-n-1-2-nc
    instances: six
    compare: mean_ratio
    printed: 0.98 to 1.02
  - claim: Section 6.2, the share of neighbours read from the cache (%)
    instances: CMT11
    by: algorithm
    tolerance: 10
    runs: 1
    columns:
      - {label: 2-opt, measure: 100 * two_opt_hits / (two_opt_hits + two_opt_evaluations)}
      - {label: swap, measure: 100 * swap_hits / (swap_hits + swap_evaluations)}
    printed:
      greedy-n-1-2-c: [28.1, 58.8]
      steepest-n-1-2-c: [62.0, 77.2]
  - claim: Table 2, the time of each operation
    not_comparable: timers would outweigh a neighbour's few nanoseconds, so events are counted
  - claim: Table 1, greedy, times over that of n-1-2 without a cache
    not_comparable: &single a single instance's time ratio depends on the hardware and the program
    columns:
      - {algorithm: greedy-n-3-nc, against: greedy-n-1-2-nc}
      - {algorithm: greedy-n-3-c, against: greedy-n-1-2-nc}
      - {algorithm: greedy-n-1-2-c, against: greedy-n-1-2-nc}
      - {algorithm: greedy-n-1-2-cstar, against: greedy-n-1-2-nc}
    printed:
      CMT1: [1.00, 2.86, 1.71, 0.71]
      tai75d: [1.14, 3.14, 1.86, 1.14]
      tai100d: [1.15, 3.50, 1.75, 1.15]
      CMT11: [1.32, 3.98, 1.64, 1.06]
      tai150b: [1.16, 4.64, 1.52, 0.99]
      CMT5: [1.04, 9.95, 1.49, 1.01]
      tai385: [1.00, 18.75, 1.31, 0.97]
  - claim: Table 1, steepest, times over that of n-1-2 without a cache
    not_comparable: *single
    columns:
      - {algorithm: steepest-n-3-nc, against: steepest-n-1-2-nc}
      - {algorithm: steepest-n-3-c, against: steepest-n-1-2-nc}
      - {algorithm: steepest-n-1-2-c, against: steepest-n-1-2-nc}
      - {algorithm: steepest-n-1-2-cstar, against: steepest-n-1-2-nc}
    printed:
      CMT1: [1.75, 2.50, 1.35, 1.00]
      tai75d: [1.61, 2.09, 1.15, 0.92]
      tai100d: [1.67, 2.17, 1.11, 0.91]
      CMT11: [1.67, 2.18, 1.07, 0.84]
      tai150b: [1.58, 2.31, 1.05, 0.89]
      CMT5: [1.66, 3.08, 1.03, 0.87]
      tai385: [1.59, 4.94, 1.00, 0.87]
