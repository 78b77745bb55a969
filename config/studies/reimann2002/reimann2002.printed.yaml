paper: Reimann, Stummer and Doerner (2002)
sets:
  random: ["CMT{1..10}"]
  clustered: ["CMT{11..14}"]
  all: [random, clustered]
  up_to_120: ["CMT{1,2,3,6,7,8}", clustered]
reference:  # Table 1
  {CMT1: 524.61, CMT2: 835.26, CMT3: 826.14, CMT4: 1028.42, CMT5: 1291.45, CMT6: 555.43,
   CMT7: 909.68, CMT8: 865.94, CMT9: 1162.55, CMT10: 1395.85, CMT11: 1042.11, CMT12: 819.56,
   CMT13: 1541.14, CMT14: 866.37}
defaults: {budget: paper, runs: 10}
baselines: [stochastic_savings, ant_system]
conclusions:
  savings: Ants that merge routes beat the standard ant system.
  learning: Learning improves on stochastic savings.
  tabu: The savings ants beat the two tabu searches of Table 3.
claims:
  - claim: Table 2, best of ten
    measure: best
    tolerance: 1%
    columns: {algorithm: [savings_ants, stochastic_savings, ant_system]}
    printed:
      CMT1: [524.63, 530.26, 524.61]
      CMT2: [838.60, 851.63, 844.31]
      CMT3: [828.67, 847.70, 832.32]
      CMT4: [1040.09, 1077.57, 1061.55]
      CMT5: [1303.53, 1356.71, 1343.46]
      CMT6: [555.43, 560.35, 560.24]
      CMT7: [909.68, 932.46, 916.21]
      CMT8: [866.87, 901.52, 866.74]
      CMT9: [1171.34, 1247.32, 1195.99]
      CMT10: [1416.05, 1520.17, 1451.64]
      CMT11: [1042.11, 1047.09, 1065.21]
      CMT12: [819.56, 819.56, 819.56]
      CMT13: [1545.12, 1566.96, 1559.92]
      CMT14: [866.37, 866.79, 866.37]
  - claim: Table 2, mean RPD of the best of ten
    measure: rpd_min
    instances: all
    by: algorithm
    tolerance: 0.5
    printed: {stochastic_savings: 2.96, ant_system: 1.50}
    note: computed from the printed costs
  - claim: Table 2, savings ants beat the ant system, which beats stochastic savings
    measure: rpd_min
    instances: all
    order: [savings_ants, ant_system, stochastic_savings]
  - claim: Table 2, the savings ants' lead over the ant system
    conclusion: savings
    measure: rpd_min
    algorithm: ant_system
    against: savings_ants
    compare: difference
    instances: all
    printed: "> 0"
    note: the printed costs give 1.12
  - claim: Table 2, the savings ants' lead over stochastic savings
    conclusion: learning
    measure: rpd_min
    algorithm: stochastic_savings
    against: savings_ants
    compare: difference
    instances: all
    printed: "> 0"
    note: the printed costs give 2.58
  - claim: Table 2, learning gains on the instances of up to 120 customers
    measure: rpd_min
    algorithm: stochastic_savings
    against: savings_ants
    compare: difference
    instances: up_to_120
    printed: 1.43
    tolerance: 0.6
    note: computed from the printed costs
  - claim: Table 2, stochastic savings keeps up with the ant system on clustered instances
    measure: rpd_min
    algorithm: stochastic_savings
    against: ant_system
    compare: difference
    instances: clustered
    printed: "<= 0.25"
    note: the printed costs give -0.31
  - claim: Table 3, mean RPD of the best of ten
    algorithm: savings_ants
    measure: rpd_min
    tolerance: 0.17
    printed: {all: 0.38, random: 0.51, clustered: 0.06, up_to_120: 0.11}
  - claim: Table 3, savings ants beat the parallel tabu search (0.55)
    conclusion: tabu
    algorithm: savings_ants
    measure: rpd_min
    instances: all
    printed: "< 0.55"
  - claim: Table 3, savings ants beat TABUROUTE (0.81)
    conclusion: tabu
    algorithm: savings_ants
    measure: rpd_min
    instances: all
    printed: "< 0.81"
    note: the text says 0.81, while the table's rows average 0.86
  - claim: Table 3, minutes
    not_comparable: they were measured on a 900 MHz Pentium III
  - claim: Table 4
    algorithm: savings_ants
    columns: [{measure: rpd_mean, tolerance: 0.3}, {measure: rpd_max, tolerance: 0.5}]
    printed: {random: [1.10, 1.92], clustered: [0.14, 0.18]}
  - claim: Figure 2, the mean RPD is higher with 199 customers than with 50
    algorithm: savings_ants
    measure: rpd_mean
    instances: [CMT5, CMT10]
    against: {instances: [CMT1, CMT6]}
    compare: difference
    printed: "> 0"
