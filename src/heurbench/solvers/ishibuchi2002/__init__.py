"""The two-objective flow shop algorithms of Ishibuchi et al. (2002)."""
