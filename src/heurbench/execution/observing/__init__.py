"""Finds out which files the processes of a user's solver open and execute."""
