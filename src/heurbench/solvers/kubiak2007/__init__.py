"""The cached local search of Kubiak and Wesołek (2007), and two solvers built on it."""
