# Table I is the best of 7 runs on 64 processes, each of up to four hours.
# The first two claims ask whether a typical short run comes near it.
paper: Błocho and Czech (2013)
sets:
  sample: ["{C,R,RC}{1,2}_2_{2,5,8}"]
defaults: {algorithm: memetic}
conclusions:
  sample: With 200 customers, it reaches the fleets and distances of Table I.
claims:
  - claim: Table I, cumulative vehicles
    conclusion: sample
    instances: sample
    measure: vehicles_mean
    over: sum
    printed: 208
    tolerance: 1
  - claim: Table I, mean excess distance in percent
    conclusion: sample
    instances: sample
    measure: 100 * (mean - reference) / reference
    printed: 0
    tolerance: 2
    better: lower
    note: over all 18, whatever their fleets
    reference: {
      C1_2_2: 2917.89, C1_2_5: 2702.05, C1_2_8: 2775.48,
      C2_2_2: 1863.16, C2_2_5: 1878.85, C2_2_8: 1820.53,
      R1_2_2: 4042.42, R1_2_5: 4107.86, R1_2_8: 2958.19,
      R2_2_2: 3621.20, R2_2_5: 3366.79, R2_2_8: 1849.87,
      RC1_2_2: 3249.05, RC1_2_5: 3371.00, RC1_2_8: 3094.49,
      RC2_2_2: 2825.24, RC2_2_5: 2911.46, RC2_2_8: 2295.97}
  - claim: Table I
    runs: 7
    measure: best
    tolerance: 2%
    printed: {
      C1_2_2: 18/2917.89, C1_2_5: 20/2702.05, C1_2_8: 19/2775.48,
      C2_2_2: 6/1863.16, C2_2_5: 6/1878.85, C2_2_8: 6/1820.53,
      R1_2_2: 18/4042.42, R1_2_5: 18/4107.86, R1_2_8: 18/2958.19,
      R2_2_2: 4/3621.20, R2_2_5: 4/3366.79, R2_2_8: 4/1849.87,
      RC1_2_2: 18/3249.05, RC1_2_5: 18/3371.00, RC1_2_8: 18/3094.49,
      RC2_2_2: 5/2825.24, RC2_2_5: 4/2911.46, RC2_2_8: 4/2295.97}
