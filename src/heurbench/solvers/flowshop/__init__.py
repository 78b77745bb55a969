"""NEH and iterated greedy, the standard baselines for the makespan flow shop."""
