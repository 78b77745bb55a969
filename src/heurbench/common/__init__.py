"""Plumbing that all other packages share."""
