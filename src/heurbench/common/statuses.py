"""The statuses of a finished run that are no fault."""

BOUND_ONLY = "bound_only"
SOUND = ("ok", BOUND_ONLY)
"""A run with any other status is faulty. Only one that is `ok` has a solution."""
