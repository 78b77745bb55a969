# Times come from other hardware, so each claim is a ratio of two total times. A bound is our
# reading of the paper's words; a note gives the same ratio from Table 3.
# Only part of that table's steepest half was legible in our copy.
paper: Kubiak and Wesołek (2007)
sets:
  six: [CMT1, tai75d, tai100d, CMT11, tai150b, CMT5]  # all but tai385
defaults: {runs: 30, measure: cpu_seconds}
conclusions:
  cstar: In the memetic algorithm, c* gains about 10%.
  forbidden: Forbidden moves gain no time.
  steepest: In the memetic algorithm, steepest search is faster than greedy.
claims:
  - claim: c* gains about 10%, greedy SPX
    conclusion: cstar
    algorithm: greedy-spx-cstar
    against: greedy-spx-nc
    instances: six
    printed: "0.8 to 0.99"
    note: in the paper 0.91
  - claim: c* gains about 10%, greedy CECPX2
    conclusion: cstar
    algorithm: greedy-cecpx2-cstar
    against: greedy-cecpx2-nc
    instances: six
    printed: "0.8 to 0.99"
    note: in the paper 0.92
  - claim: c* gains about 10%, greedy CECPX2-FC
    conclusion: cstar
    algorithm: greedy-fc-cstar
    against: greedy-fc-nc
    instances: six
    printed: "0.8 to 0.99"
    note: in the paper 0.91
  - claim: c* gains about 10%, steepest SPX
    conclusion: cstar
    algorithm: steepest-spx-cstar
    against: steepest-spx-nc
    instances: six
    printed: "0.8 to 0.99"
    note: in the paper 0.90, on the first 3 instances
  - claim: c* gains about 10%, steepest CECPX2
    conclusion: cstar
    algorithm: steepest-cecpx2-cstar
    against: steepest-cecpx2-nc
    instances: six
    printed: "0.8 to 0.99"
    note: in the paper 0.93, on the first 3 instances
  - claim: c* gains about 10%, steepest CECPX2-FC
    conclusion: cstar
    algorithm: steepest-fc-cstar
    against: steepest-fc-nc
    instances: six
    printed: "0.8 to 0.99"
    note: in the paper 0.86, on the first 4 instances
  - claim: Forbidden moves gain next to nothing, greedy
    conclusion: forbidden
    algorithm: greedy-fc-nc
    against: greedy-cecpx2-nc
    instances: six
    printed: "> 0.95"
    note: in the paper 1.01
  - claim: Forbidden moves gain next to nothing, steepest
    conclusion: forbidden
    algorithm: steepest-fc-nc
    against: steepest-cecpx2-nc
    instances: six
    printed: "> 0.95"
    note: in the paper 1.00, on the first 4 instances
  - claim: Steepest over greedy, SPX
    algorithm: steepest-spx-cstar
    against: greedy-spx-cstar
    instances: [CMT1, tai75d, tai100d]
    printed: 1.05
    tolerance: 20%
    note: on the three instances that are legible in Table 3
  - claim: Steepest is faster than greedy, CECPX2
    conclusion: steepest
    algorithm: steepest-cecpx2-cstar
    against: greedy-cecpx2-cstar
    instances: six
    printed: "< 1"
    note: in the paper 0.98, on the first 3 instances
  - claim: Steepest is faster than greedy, CECPX2-FC
    conclusion: steepest
    algorithm: steepest-fc-cstar
    against: greedy-fc-cstar
    instances: six
    printed: "< 1"
    note: in the paper 0.79
  - claim: With steepest search, CECPX2 is faster than SPX
    algorithm: steepest-cecpx2-nc
    against: steepest-spx-nc
    instances: six
    printed: "< 1"
    note: in the paper 0.88, on the first 4 instances
  - claim: With greedy search, SPX is faster than CECPX2
    not_comparable: &single a single instance's time ratio depends on the hardware and the program
    algorithm: greedy-spx-cstar
    against: greedy-cecpx2-cstar
    instances: CMT5
    printed: "< 1"
    note: in the paper 0.92; its SPX leads from this size on
  - claim: Section 3.2, merges are 5-10% of all moves
    measure: 100 * merge_moves / (merge_moves + two_opt_moves + swap_moves)
    algorithm: greedy-cecpx2-nc
    instances: six
    printed: 5 to 10
  - claim: Table 3, greedy, times over that of SPX without a cache
    not_comparable: *single
    columns:
      - {algorithm: greedy-spx-cstar, against: greedy-spx-nc}
      - {algorithm: greedy-cecpx2-nc, against: greedy-spx-nc}
      - {algorithm: greedy-cecpx2-cstar, against: greedy-spx-nc}
      - {algorithm: greedy-fc-nc, against: greedy-spx-nc}
      - {algorithm: greedy-fc-cstar, against: greedy-spx-nc}
    printed:
      CMT1: [1.05, 0.53, 0.53, 0.53, 0.53]
      tai75d: [1.00, 0.91, 0.89, 0.91, 0.90]
      tai100d: [0.98, 0.94, 0.92, 0.95, 0.93]
      CMT11: [0.85, 1.00, 0.84, 1.03, 0.84]
      tai150b: [0.93, 0.93, 0.88, 0.94, 0.88]
      CMT5: [0.90, 1.06, 0.98, 1.07, 0.97]
      tai385: [0.89, 1.21, 1.05, 1.20, 1.05]
  - claim: Table 3, steepest, times over that of SPX without a cache
    not_comparable: *single
    columns:
      - {algorithm: steepest-spx-cstar, against: steepest-spx-nc}
      - {algorithm: steepest-cecpx2-nc, against: steepest-spx-nc}
      - {algorithm: steepest-cecpx2-cstar, against: steepest-spx-nc}
      - {algorithm: steepest-fc-nc, against: steepest-spx-nc}
      - {algorithm: steepest-fc-cstar, against: steepest-spx-nc}
    printed:
      CMT1: [1.00, 1.00, 1.00, 1.00, 1.00]
      tai75d: [0.92, 0.78, 0.72, 0.78, 0.71]
      tai100d: [0.89, 0.83, 0.77, 0.82, 0.73]
      CMT11: [null, 0.92, null, 0.93, 0.78]
