# Even-numbered instances. The odd ones are open to tuning.
title: Beam search and iterated greedy on flow shops of 100 jobs and more
instances: [
  "flowshop/ta0{82,84,86,88,90}", "flowshop/ta1{02,04,06,08,10}",
  "vrf/VFR{100_20,100_40,100_60,200_40,300_20,400_40,500_20}_2",
]
seeds: 3
budgets:
  equal_time: {cpu_seconds: n*m*0.015}
algorithms:
  beam_greedy: beam_greedy
  iterated_greedy: iterated_greedy
groups:
  100x20: ["ta0{82,84,86,88,90}"]
  200x20: ["ta1{02,04,06,08,10}"]
  vrf: ["VFR*"]
tables:
  - {table: summary, show: [best, rpd_mean]}
  - anytime
quick:
  instances: [flowshop/ta082, flowshop/ta102, vrf/VFR100_20_2]
  seeds: 1
  budgets:
    equal_time: {cpu_seconds: n*m*0.001}
