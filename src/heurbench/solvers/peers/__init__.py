"""Adapters that run other people's solvers under our clock and checker."""
