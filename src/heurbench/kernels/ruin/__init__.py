"""Ruin and recreate, on routes that are scanned eight places at a time."""
