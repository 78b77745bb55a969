"""Ruin and recreate: the baseline for the CVRP and for time windows."""
