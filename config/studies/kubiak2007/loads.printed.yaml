# The paper switches both on together. In its Table 2 (greedy, c120), c* saves 117.1 of 290.2
# seconds: 86.6 in 2-opt, which has no cache there but running loads, and 9.4 in swap.
paper: Kubiak and Wesołek (2007)
sets:
  six: [CMT1, tai75d, tai100d, CMT11, tai150b, CMT5]  # all but tai385
defaults: {measure: cpu_seconds}
conclusions:
  loads: Running loads make the search faster.
claims:
  - claim: Lexicographic loads gain, greedy multi-start
    conclusion: loads
    algorithm: starts-greedy-lex
    against: starts-greedy-nc
    instances: six
    printed: "< 1"
  - claim: Lexicographic loads gain, steepest multi-start
    conclusion: loads
    algorithm: starts-steepest-lex
    against: starts-steepest-nc
    instances: six
    printed: "< 1"
  - claim: Lexicographic loads gain, greedy memetic
    conclusion: loads
    algorithm: memetic-greedy-lex
    against: memetic-greedy-nc
    instances: six
    printed: "< 1"
  - claim: Lexicographic loads gain, steepest memetic
    conclusion: loads
    algorithm: memetic-steepest-lex
    against: memetic-steepest-nc
    instances: six
    printed: "< 1"
  - claim: The swap cache gains further, greedy multi-start
    algorithm: starts-greedy-cstar
    against: starts-greedy-lex
    instances: six
    printed: "< 1"
  - claim: The swap cache gains further, steepest multi-start
    algorithm: starts-steepest-cstar
    against: starts-steepest-lex
    instances: six
    printed: "< 1"
  - claim: The swap cache gains further, greedy memetic
    algorithm: memetic-greedy-cstar
    against: memetic-greedy-lex
    instances: six
    printed: "< 1"
  - claim: The swap cache gains further, steepest memetic
    algorithm: memetic-steepest-cstar
    against: memetic-steepest-lex
    instances: six
    printed: "< 1"
