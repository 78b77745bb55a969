"""The genetic algorithm with natural crossover of Jung and Moon (2002)."""
