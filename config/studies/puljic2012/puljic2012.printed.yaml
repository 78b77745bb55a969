paper: Puljić (2012)
sets:
  small: ["CMT{1..3}", CMT12]
  all: ["CMT{1..5}", CMT11, CMT12]
reference: {CMT1: 521, CMT2: 830, CMT3: 815, CMT4: 1015, CMT5: 1289, CMT11: 1034, CMT12: 820}
defaults: {algorithm: repeated_mutations, runs: 10}
conclusions:
  quality: The best of ten runs comes within about 1% of the best-known values.
  local_search: Repeated mutations do about as well as local search.
claims:
  - claim: Table 1
    columns:
      - {measure: mean, tolerance: 2%}
      - {measure: min, tolerance: 2%}
      - {measure: max, tolerance: 3%}
    printed:
      CMT1: [521.7, 521, 528]
      CMT2: [848.0, 830, 859]
      CMT3: [841.7, 817, 860]
      CMT4: [1124.6, 1028, 1198]
      CMT5: [1390.7, 1349, 1422]
      CMT11: [1140.7, 1034, 1181]
      CMT12: [869.4, 829, 884]
  - claim: Table 1, standard deviation
    measure: std
    tolerance: 50%
    better: lower
    printed: {CMT1: 2.2, CMT2: 9.5, CMT3: 13.5, CMT4: 49.2, CMT5: 20.5, CMT11: 50.0, CMT12: 16.0}
  - claim: Table 1, mean RPD
    measure: rpd_mean
    tolerance: 1.1
    printed: {small: 2.90, all: 5.80}
  - claim: Table 1, mean RPD of the best of ten
    conclusion: quality
    measure: rpd_min
    instances: all
    tolerance: 1.1
    printed: 1.04
  - claim: Repeated mutations do about as well as local search (difference in mean RPD)
    conclusion: local_search
    measure: rpd_mean
    against: local_search
    compare: difference
    printed: {small: 0, all: 0}
    tolerance: 1
    note: the paper states this without measuring it
