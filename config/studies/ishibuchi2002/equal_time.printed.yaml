paper: Ishibuchi, Yoshida and Murata (2002)
conclusions:
  equal_time: The hybrid beats plain SPEA at equal CPU time too.
claims:
  - claim: Figures 5 and 7, at equal CPU time the hybrid has the higher ratio
    conclusion: equal_time
    measure: ratio
    algorithm: hybrid
    against: spea
    compare: difference
    runs: 150
    printed: {flow-40x20: "> 0", "050_20_01": "> 0"}
