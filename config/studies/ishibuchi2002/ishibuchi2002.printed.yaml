paper: Ishibuchi, Yoshida and Murata (2002)
defaults: {instances: flow-40x20, runs: 150}
conclusions:
  modification: The modified MOGLS beats the original.
  hybrids: Local search improves both MOGLS and SPEA.
  mogls_balance: MOGLS does best with short searches from many solutions.
  spea_balance: Hybrid SPEA does best with short searches from many solutions.
claims:
  - claim: Figures 2 to 7, objective values
    not_comparable: the instance was never published
  - claim: Figures 2 and 3, the modified MOGLS has more non-dominated solutions than the original
    conclusion: modification
    measure: non_dominated
    pool: modification
    algorithm: modified
    against: original
    compare: difference
    printed: &holds {flow-40x20: "> 0", "050_20_01": "> 0"}
  - claim: Figures 2 and 4, local search improves the original MOGLS
    conclusion: hybrids
    measure: non_dominated
    pool: local_search
    algorithm: original
    against: no_local_search
    compare: difference
    printed: *holds
  - claim: Table 1, ratio of non-dominated solutions
    measure: ratio
    pool: table1
    by: algorithm
    tolerance: 0.1
    better: neither
    printed: {spea: 0.5813, hybrid: 0.6705}
  - claim: Table 1, the hybrid has the higher ratio
    conclusion: hybrids
    measure: ratio
    pool: table1
    algorithm: hybrid
    against: spea
    compare: difference
    printed: *holds
  - claim: Table 1, the hybrid takes less CPU time
    measure: cpu_seconds
    algorithm: hybrid
    against: spea
    printed: {flow-40x20: "< 1", "050_20_01": "< 1"}
  - claim: Table 1, solutions
    not_comparable: &sizes the size of a front depends on the instance
    pool: table1
    by: algorithm
    columns: {measure: [obtained, non_dominated]}
    printed: {spea: [17.34, 10.08], hybrid: [14.69, 9.85]}

  - claim: Table 2, generations
    algorithm: mogls_k
    measure: iterations
    by: k
    tolerance: 20%
    printed: {0: 3000.00, 1: 1490.56, 2: 952.24, 3: 696.80, 4: 543.65, 5: 440.84, 10: 212.56,
              20: 92.43, 30: 55.25, 40: 37.90, 50: 28.39, 100: 11.83, 1521: 1.00}
  - claim: Table 2, solutions obtained
    not_comparable: *sizes
    algorithm: mogls_k
    measure: obtained
    by: k
    printed: {0: 17.78, 1: 18.09, 2: 17.01, 3: 16.90, 4: 16.99, 5: 17.08, 10: 17.78, 20: 17.03,
              30: 17.19, 40: 16.88, 50: 17.03, 100: 14.91, 1521: 5.28}
  - claim: Table 2, the shape of the non-dominated counts
    algorithm: mogls_k
    measure: non_dominated
    correlation: 0.6
    by: k
    printed: {0: 1.08, 1: 4.29, 2: 4.60, 3: 3.41, 4: 3.44, 5: 3.13, 10: 1.99, 20: 1.57, 30: 1.41,
              40: 1.02, 50: 1.36, 100: 1.08, 1521: 1.36}
  - claim: Table 2, k of 1 to 5 beats k of 20 or more
    conclusion: mogls_balance
    measure: non_dominated
    algorithm: ["mogls_k[k=1]", "mogls_k[k=2]", "mogls_k[k=3]", "mogls_k[k=4]", "mogls_k[k=5]"]
    against:
      algorithm: ["mogls_k[k=20]", "mogls_k[k=30]", "mogls_k[k=40]", "mogls_k[k=50]",
                  "mogls_k[k=100]", "mogls_k[k=1521]"]
    compare: difference
    printed: *holds
  - claim: Table 2, the shape of the CPU times
    not_comparable: &times it shows what breeding cost in the authors' program
    algorithm: mogls_k
    measure: cpu_seconds
    correlation: 0.6
    by: k
    printed: {0: 19.81, 1: 14.75, 2: 13.21, 3: 12.46, 4: 12.10, 5: 11.78, 10: 10.84, 20: 10.40,
              30: 10.25, 40: 10.19, 50: 10.16, 100: 10.09, 1521: 13.75}

  - claim: Table 3, generations
    algorithm: mogls_n_ls
    measure: iterations
    by: n_ls
    tolerance: 20%
    printed: {0: 3000.00, 2: 2467.09, 4: 2094.59, 6: 1819.94, 8: 1611.89, 10: 1444.13, 12: 1306.81,
              14: 1193.71, 16: 1100.39, 18: 1019.59, 20: 952.24}
  - claim: Table 3, solutions obtained
    not_comparable: *sizes
    algorithm: mogls_n_ls
    measure: obtained
    by: n_ls
    printed: {0: 17.35, 2: 17.37, 4: 17.77, 6: 17.93, 8: 16.93, 10: 16.81, 12: 17.70, 14: 17.51,
              16: 17.27, 18: 17.58, 20: 17.01}
  - claim: Table 3, the shape of the non-dominated counts
    algorithm: mogls_n_ls
    measure: non_dominated
    correlation: 0.6
    by: n_ls
    printed: {0: 0.77, 2: 1.46, 4: 2.12, 6: 2.56, 8: 3.33, 10: 3.11, 12: 2.71, 14: 3.27, 16: 2.93,
              18: 3.09, 20: 3.62}
  - claim: Table 3, n_ls of 8 to 20 beats 0 to 6
    conclusion: mogls_balance
    measure: non_dominated
    algorithm: ["mogls_n_ls[n_ls=8]", "mogls_n_ls[n_ls=10]", "mogls_n_ls[n_ls=12]",
                "mogls_n_ls[n_ls=14]", "mogls_n_ls[n_ls=16]", "mogls_n_ls[n_ls=18]",
                "mogls_n_ls[n_ls=20]"]
    against:
      algorithm: ["mogls_n_ls[n_ls=0]", "mogls_n_ls[n_ls=2]", "mogls_n_ls[n_ls=4]",
                  "mogls_n_ls[n_ls=6]"]
    compare: difference
    printed: *holds
  - claim: Table 3, the shape of the CPU times
    not_comparable: *times
    algorithm: mogls_n_ls
    measure: cpu_seconds
    correlation: 0.6
    by: n_ls
    printed: {0: 18.90, 2: 17.26, 4: 16.26, 6: 15.53, 8: 14.92, 10: 14.49, 12: 14.14, 14: 13.85,
              16: 13.59, 18: 13.37, 20: 13.21}

  - claim: Table 7, generations
    algorithm: spea_k
    measure: iterations
    by: k
    tolerance: 20%
    printed: {0: 3000.00, 1: 1483.57, 2: 976.18, 3: 719.59, 4: 565.81, 5: 462.69, 10: 227.53,
              20: 97.62, 30: 57.25, 40: 38.53, 50: 28.95, 100: 11.58, 1521: 2.00}
  - claim: Table 7, solutions obtained
    not_comparable: *sizes
    algorithm: spea_k
    measure: obtained
    by: k
    printed: {0: 15.46, 1: 15.69, 2: 14.69, 3: 15.85, 4: 15.43, 5: 15.35, 10: 15.68, 20: 16.69,
              30: 16.68, 40: 16.76, 50: 16.38, 100: 15.35, 1521: 5.10}
  - claim: Table 7, the shape of the non-dominated counts
    algorithm: spea_k
    measure: non_dominated
    correlation: 0.6
    by: k
    printed: {0: 1.26, 1: 2.91, 2: 3.12, 3: 3.73, 4: 3.50, 5: 3.95, 10: 2.93, 20: 1.77, 30: 1.62,
              40: 1.29, 50: 1.15, 100: 1.11, 1521: 1.35}
  - claim: Table 7, k of 2 to 5 beats k of 20 or more
    conclusion: spea_balance
    measure: non_dominated
    algorithm: ["spea_k[k=2]", "spea_k[k=3]", "spea_k[k=4]", "spea_k[k=5]"]
    against:
      algorithm: ["spea_k[k=20]", "spea_k[k=30]", "spea_k[k=40]", "spea_k[k=50]", "spea_k[k=100]",
                  "spea_k[k=1521]"]
    compare: difference
    printed: *holds
  - claim: Table 7, the shape of the CPU times
    not_comparable: *times
    algorithm: spea_k
    measure: cpu_seconds
    correlation: 0.6
    by: k
    printed: {0: 19.03, 1: 14.91, 2: 13.26, 3: 12.59, 4: 12.21, 5: 11.99, 10: 10.95, 20: 10.47,
              30: 10.31, 40: 10.23, 50: 10.19, 100: 10.13, 1521: 13.89}

  - claim: Table 8, generations
    algorithm: spea_n_ls
    measure: iterations
    by: n_ls
    tolerance: 20%
    printed: {0: 3000.00, 2: 2486.16, 4: 2123.08, 6: 1850.80, 8: 1641.54, 10: 1474.84, 12: 1338.12,
              14: 1223.87, 16: 1128.85, 18: 1046.31, 20: 976.18}
  - claim: Table 8, solutions obtained
    not_comparable: *sizes
    algorithm: spea_n_ls
    measure: obtained
    by: n_ls
    printed: {0: 15.46, 2: 15.64, 4: 15.13, 6: 16.26, 8: 15.63, 10: 16.01, 12: 15.45, 14: 15.80,
              16: 15.39, 18: 15.75, 20: 15.44}
  - claim: Table 8, the shape of the non-dominated counts
    algorithm: spea_n_ls
    measure: non_dominated
    correlation: 0.6
    by: n_ls
    printed: {0: 0.78, 2: 1.99, 4: 1.99, 6: 2.33, 8: 2.49, 10: 2.56, 12: 2.53, 14: 2.62, 16: 2.70,
              18: 3.19, 20: 3.23}
  - claim: Table 8, n_ls of 18 or 20 beats 0 to 6
    conclusion: spea_balance
    measure: non_dominated
    algorithm: ["spea_n_ls[n_ls=18]", "spea_n_ls[n_ls=20]"]
    against:
      algorithm: ["spea_n_ls[n_ls=0]", "spea_n_ls[n_ls=2]", "spea_n_ls[n_ls=4]",
                  "spea_n_ls[n_ls=6]"]
    compare: difference
    printed: *holds
  - claim: Table 8, the shape of the CPU times
    not_comparable: *times
    algorithm: spea_n_ls
    measure: cpu_seconds
    correlation: 0.6
    by: n_ls
    printed: {0: 19.03, 2: 17.50, 4: 16.41, 6: 15.74, 8: 15.06, 10: 14.63, 12: 14.28, 14: 14.06,
              16: 13.77, 18: 13.54, 20: 13.26}
