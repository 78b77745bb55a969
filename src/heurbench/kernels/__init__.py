"""Building blocks that several solvers share. A kernel is a function compiled by Numba."""
