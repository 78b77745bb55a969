paper: Osaba, Onieva, Carballedo, Diaz and Perallos (2013)
sets:
  tsp: [
    oliver30, eilon50, eil51, berlin52, st70, eilon75, eil76, kroA100, kroB100, kroC100,
    kroD100, kroE100, eil101, pr107, pr124, pr136, pr144, pr152]
  cvrp: [
    E-n22-k4, E-n23-k3, E-n30-k3, E-n33-k4, E-n51-k5, E-n76-k7, E-n76-k8, E-n76-k10, E-n76-k14,
    E-n101-k8, E-n101-k14]
  both: [tsp, cvrp]
reference: {
  oliver30: 420, eilon50: 425, eil51: 426, berlin52: 7542, st70: 675, eilon75: 535, eil76: 538,
  kroA100: 21282, kroB100: 22140, kroC100: 20749, kroD100: 21294, kroE100: 22068, eil101: 629,
  pr107: 44303, pr124: 59030, pr136: 96772, pr144: 58537, pr152: 73682, E-n22-k4: 375,
  E-n23-k3: 569, E-n30-k3: 534, E-n33-k4: 835, E-n51-k5: 521, E-n76-k7: 682, E-n76-k8: 735,
  E-n76-k10: 830, E-n76-k14: 1021, E-n101-k8: 815, E-n101-k14: 1071}
defaults: {runs: 20}
baselines: [ga]
conclusions:
  better: AMCPA finds better solutions than the GA, on the TSP and the CVRP.
  significant: Its lead is significant on each TSP.
  faster: AMCPA takes less time than the GA.
claims:
  - claim: Table 1
    tolerance: 2%
    columns:
      - {algorithm: amcpa, measure: mean}
      - {algorithm: amcpa, measure: best}
      - {algorithm: ga, measure: mean}
      - {algorithm: ga, measure: best}
    printed:
      oliver30: [427.5, 420, 435.3, 420]
      eilon50: [440.5, 430, 469.9, 435]
      eil51: [445.0, 441, 465.7, 441]
      berlin52: [7805.2, 7542, 8040.1, 7745]
      st70: [706.5, 692, 750.2, 707]
      eilon75: [575.0, 547, 615.4, 585]
      eil76: [578.1, 566, 610.6, 558]
      kroA100: [22125.3, 21608, 22270.4, 21566]
      kroB100: [23043.7, 22536, 23565.4, 23253]
      kroC100: [21550.8, 20785, 22572.2, 22271]
      kroD100: [22125.5, 21725, 23246.8, 22162]
      kroE100: [23196.7, 22611, 23329.6, 22412]
      eil101: [678.1, 657, 725.8, 696]
      pr107: [45361.2, 44438, 46742.2, 45833]
      pr124: [60578.6, 59030, 62203.0, 60127]
      pr136: [101712.4, 98125, 104308.7, 99835]
      pr144: [60259.8, 59061, 62892.2, 60275]
      pr152: [76225.4, 74518, 77925.1, 74250]
  - claim: Table 1, t test
    conclusion: significant
    algorithm: amcpa
    against: ga
    compare: sign
    printed:
      oliver30: ["+", 427.5, 4.4, 435.3, 15.3]
      eilon50: ["+", 440.5, 6.6, 469.9, 17.5]
      eil51: ["+", 445.0, 5.9, 465.7, 10.5]
      berlin52: ["+", 7805.2, 284.7, 8040.1, 188.4]
      st70: ["+", 706.5, 16.1, 750.2, 30.1]
      eilon75: ["+", 575.0, 9.5, 615.4, 14.7]
      eil76: ["+", 578.1, 12.2, 610.6, 12.2]
      kroA100: ["+", 22125.3, 460.3, 22270.4, 711.0]
      kroB100: ["+", 23043.7, 355.6, 23565.4, 489.3]
      kroC100: ["+", 21550.8, 355.6, 22572.2, 713.6]
      kroD100: ["+", 22125.5, 457.0, 23246.8, 424.7]
      kroE100: ["+", 23196.7, 484.9, 23329.6, 712.4]
      eil101: ["+", 678.1, 13.6, 725.8, 22.2]
      pr107: ["+", 45361.2, 953.1, 46742.2, 1404.7]
      pr124: ["+", 60578.6, 752.4, 62203.0, 1223.3]
      pr136: ["+", 101712.4, 1548.1, 104308.7, 2425.1]
      pr144: ["+", 60259.8, 1128.6, 62892.2, 2552.9]
      pr152: ["+", 76225.4, 1138.0, 77925.1, 2862.3]
  - claim: Table 2
    tolerance: 3%
    columns:
      - {algorithm: amcpa, measure: mean}
      - {algorithm: amcpa, measure: best}
      - {algorithm: ga, measure: mean}
      - {algorithm: ga, measure: best}
    printed:
      E-n22-k4: [395.6, 375, 388.4, 375]
      E-n23-k3: [611.8, 569, 646.5, 592]
      E-n30-k3: [560.7, 534, 570.8, 535]
      E-n33-k4: [903.5, 869, 921.1, 882]
      E-n51-k5: [617.6, 587, 680.8, 604]
      E-n76-k7: [813.0, 762, 878.9, 793]
      E-n76-k8: [876.5, 819, 953.4, 920]
      E-n76-k10: [965.8, 921, 1029.6, 956]
      E-n76-k14: [1170.7, 1135, 1191.6, 1125]
      E-n101-k8: [1012.0, 916, 1081.0, 1011]
      E-n101-k14: [1272.6, 1201, 1369.7, 1308]
  - claim: Table 2, t test
    algorithm: amcpa
    against: ga
    compare: sign
    printed:
      E-n22-k4: ["-", 395.6, 7.1, 388.4, 15.1]
      E-n23-k3: ["+", 611.8, 43.3, 646.5, 38.6]
      E-n30-k3: ["+", 560.7, 25.8, 570.8, 25.1]
      E-n33-k4: ["+", 903.5, 20.2, 921.1, 27.2]
      E-n51-k5: ["+", 617.6, 27.2, 680.8, 47.1]
      E-n76-k7: ["+", 813.0, 62.8, 878.9, 44.8]
      E-n76-k8: ["+", 876.5, 32.1, 953.4, 46.5]
      E-n76-k10: ["+", 965.8, 17.6, 1029.6, 34.4]
      E-n76-k14: ["+", 1170.7, 46.3, 1191.6, 35.0]
      E-n101-k8: ["+", 1012.0, 59.6, 1081.0, 43.3]
      E-n101-k14: ["+", 1272.6, 47.1, 1369.7, 49.8]
  - claim: Tables 1 and 2, mean RPD
    measure: rpd_mean
    tolerance: 1
    columns: {algorithm: [amcpa, ga]}
    printed:
      tsp: [4.35, 8.43]
      cvrp: [14.29, 20.45]
      both: [8.12, 12.99]
  - claim: AMCPA beats the GA (difference in mean RPD)
    conclusion: better
    measure: rpd_mean
    algorithm: amcpa
    against: ga
    compare: difference
    printed: {tsp: "< 0", cvrp: "< 0"}
  - claim: AMCPA takes less time than the GA (ratio)
    conclusion: faster
    measure: cpu_seconds
    algorithm: amcpa
    against: ga
    printed: {tsp: "< 1", cvrp: "< 1"}
    note: the paper's times give 0.19 on the TSP and 0.18 on the CVRP
