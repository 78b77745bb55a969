paper: Jung and Moon (2002)
sets:
  C1: ["C1{01..09}"]
  C2: ["C2{01..08}"]
  R1: ["R1{01..12}"]
  R2: ["R2{01..11}"]
  RC1: ["RC1{01..08}"]
  RC2: ["RC2{01..08}"]
  all: [C1, C2, R1, R2, RC1, RC2]
defaults: {runs: 100}
conclusions:
  distances: The mean distances are those of Table 4.
  equal: VGA1 and VGA2 find equally short routes.
  faster: VGA1 is about 30% faster than VGA2.
  tan: VGA1 beats the algorithm of Tan et al. on most instances.
claims:
  - claim: Table 4, mean distance
    conclusion: distances
    measure: mean
    tolerance: 0.7%
    columns: {algorithm: [vga1, vga2]}
    printed:
      C1: [828.40, 828.38]
      C2: [589.93, 589.95]
      R1: [1190.69, 1189.28]
      R2: [885.99, 886.60]
      RC1: [1363.61, 1362.38]
      RC2: [1014.06, 1013.72]
  - claim: Table 4, best distance
    measure: best
    tolerance: 0.7%
    columns: {algorithm: [vga1, vga2]}
    printed:
      C1: [828.38, 828.38]
      C2: [589.86, 589.86]
      R1: [1179.95, 1180.20]
      R2: [878.41, 878.46]
      RC1: [1343.64, 1340.53]
      RC2: [1004.20, 1004.57]
  - claim: Table 4, mean vehicles
    measure: vehicles_mean
    tolerance: 5%
    better: neither
    columns: {algorithm: [vga1, vga2]}
    printed:
      C1: [10.00, 10.00]
      C2: [3.00, 3.00]
      R1: [13.73, 13.70]
      R2: [5.61, 5.64]
      RC1: [13.27, 13.34]
      RC2: [6.43, 6.44]
  - claim: VGA1 is about 30% faster, as VGA2's time over VGA1's
    conclusion: faster
    measure: cpu_seconds
    algorithm: vga2
    against: vga1
    instances: all
    printed: 1.3
    tolerance: 0.15
    better: neither
  - claim: The two variants find equally short routes, as VGA1's mean over VGA2's
    conclusion: equal
    measure: mean
    algorithm: vga1
    against: vga2
    compare: mean_ratio
    instances: all
    printed: 0.997 to 1.003
  - claim: Table 2, VGA1 beats the algorithm of Tan et al. on 47 of 56 instances
    conclusion: tan
    not_comparable: the table is not legible in our copy of the paper
