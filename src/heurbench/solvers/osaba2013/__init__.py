"""The adaptive multi-crossover algorithm of Osaba et al. (2013), and their plain GA."""
