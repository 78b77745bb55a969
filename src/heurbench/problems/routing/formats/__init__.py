"""The file formats of routing instances."""
