"""Measures, statistics and verdicts, computed from a study's runs. Nothing here writes files."""
