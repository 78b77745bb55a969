# Table I is the best of 7 runs on 64 processes, each of up to four hours. So one short run only
# shows how near it comes.
paper: Błocho and Czech (2013)
defaults: {algorithm: memetic, runs: 7}
conclusions:
  larger: With 400 and 1,000 customers, it reaches the fleets and distances of Table I.
claims:
  - claim: Table I
    conclusion: larger
    measure: best
    tolerance: 2%
    printed: {
      C1_4_5: 40/7152.06, C2_4_5: 12/3938.69, R1_4_5: 36/9304.56,
      R2_4_5: 8/7136.90, RC1_4_5: 36/8265.36, RC2_4_5: 8/6710.12,
      C1_10_5: 100/42469.18, C2_10_5: 30/16561.57, R1_10_5: 91/53971.76,
      R2_10_5: 19/36335.72, RC1_10_5: 90/45949.78, RC2_10_5: 18/27269.46}
