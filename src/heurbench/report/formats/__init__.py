"""Writes a table as CSV, Markdown or LaTeX."""
