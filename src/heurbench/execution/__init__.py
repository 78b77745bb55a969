"""Executes the runs of a job in supervised processes, and records how each of them ended."""
