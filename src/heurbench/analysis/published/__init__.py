"""Sets a paper's printed values beside ours, and gives each a verdict."""
