paper: Błocho and Czech (2013)
defaults: {instances: R1_2_5}
conclusions:
  small: A second process gains time with 200 customers too.
claims:
  - claim: Speedup of two processes under the paper's scheme
    conclusion: small
    measure: speedup
    algorithm: paper
    processes: 2
    printed: "> 1"
    note: the paper starts at 8 processes, on other instances
