"""A user's own problem, which a study names under `problem`."""
