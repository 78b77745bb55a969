"""Significance tests and ranks that compare algorithms."""
