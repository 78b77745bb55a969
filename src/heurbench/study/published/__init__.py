"""Reads a file of a paper's printed values and claims."""
