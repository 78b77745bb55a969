"""Gives back a stored run's solution, from whichever of its two columns holds it."""

import json
from collections.abc import Mapping
from typing import Any


def stored_solution(row: Mapping[str, Any]) -> Any:
    """A row's solution, a list with one for each point of its front, or None if it has none.

    Whole numbers come as the column `solution` has them, and others as `evaluate` got them.
    """
    text = row.get("solution_json")
    return json.loads(text) if isinstance(text, str) else row.get("solution")
