# `mutated` and `mild` each contradict a printed parameter, so these verdicts do not test the paper.
paper: Ishibuchi, Yoshida and Murata (2002)
defaults: {instances: flow-40x20, measure: non_dominated, runs: 150}
conclusions:
  diversity: With a more diverse population, the modified MOGLS beats the original.
claims:
  - claim: Figures 2 and 3, the lead of the modified MOGLS, with the printed parameters
    algorithm: printed[k=2]
    against: printed_original
    pool: printed_pair
    compare: difference
    printed: "> 0"
  - claim: Figures 2 and 3, the lead of the modified MOGLS, with every child mutated
    conclusion: diversity
    algorithm: mutated[k=2]
    against: mutated_original
    pool: mutated_pair
    compare: difference
    printed: "> 0"
  - claim: Figures 2 and 3, the lead of the modified MOGLS, with mild selection
    conclusion: diversity
    algorithm: mild[k=2]
    against: mild_original
    pool: mild_pair
    compare: difference
    printed: "> 0"
  - claim: Table 2, generations
    measure: iterations
    by: k
    tolerance: 20%
    columns: {algorithm: [printed, mutated, mild]}
    printed: {2: [952.24, 952.24, 952.24], 10: [212.56, 212.56, 212.56], 50: [28.39, 28.39, 28.39]}
  - claim: Table 2, the shape of the non-dominated counts, with the printed parameters
    algorithm: printed
    pool: printed
    correlation: 0.6
    by: k
    printed: &table2 {0: 1.08, 1: 4.29, 2: 4.60, 3: 3.41, 4: 3.44, 5: 3.13, 10: 1.99, 20: 1.57,
                      30: 1.41, 40: 1.02, 50: 1.36, 100: 1.08, 1521: 1.36}
  - claim: Table 2, the shape of the non-dominated counts, with every child mutated
    algorithm: mutated
    pool: mutated
    correlation: 0.6
    by: k
    printed: *table2
  - claim: Table 2, the shape of the non-dominated counts, with mild selection
    algorithm: mild
    pool: mild
    correlation: 0.6
    by: k
    printed: *table2
