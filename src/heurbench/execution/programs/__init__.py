"""Runs a user's program, and reads and checks what it prints."""
