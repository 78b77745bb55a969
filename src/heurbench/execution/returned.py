"""Takes a solver's return value as its last report."""

import reprlib
from typing import Any

import numpy as np

from heurbench.common.errors import Infeasible
from heurbench.problems.checking import WrongShape, integers, is_nested
from heurbench.runs.run import Run


def report_returned(run: Run, value: Any) -> None:
    """Report what a solver has returned. Raises Infeasible if that ends the run.

    A solver that has reported may also return something else for its own callers, such as its
    cost, or a solution together with that. Such a value is passed over.
    """
    if value is None or run.refusal:
        return
    has_reported = bool(run.best or run.front)
    try:
        run.report(value)
    except Infeasible as refusal:
        if has_reported and (isinstance(refusal, WrongShape) or not _is_like_a_solution(value)):
            run.refusal = None
            return
        run.refusal = f"the solver returned {reprlib.repr(value)}: {refusal}"
        raise Infeasible(run.refusal) from None


def _is_like_a_solution(value: Any) -> bool:
    """Whether it is a list or an array of whole numbers, or of lists of them."""
    if not isinstance(value, list | np.ndarray):
        return False
    try:
        lists = [integers(part) for part in (value if is_nested(value) else [value])]
    except Infeasible:
        return False
    return any(lists)
