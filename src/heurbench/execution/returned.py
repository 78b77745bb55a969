"""Takes a solver's return value as its last report."""

import reprlib
from typing import Any

import numpy as np

from heurbench.common.errors import Infeasible
from heurbench.problems.checking import CheckedJson, WrongShape, integers, is_nested
from heurbench.runs.run import Run


def report_returned(run: Run, value: Any) -> None:
    """Report what a solver has returned. Raises Infeasible if that ends the run.

    A solver that has reported may also return something else for its own callers, such as its
    cost, or a solution together with that. Such a value is passed over.
    """
    if value is None or run.refusal:
        return
    reported, is_whole = run.best or next(iter(run.front), None), _holds_whole_numbers(value)
    if reported and not isinstance(reported, CheckedJson) and not is_whole:
        return
    try:
        run.report(value)
    except Infeasible as refusal:
        is_alike = isinstance(value, list | np.ndarray) and not isinstance(refusal, WrongShape)
        if reported and not is_alike:
            run.refusal = None
            return
        run.refusal = f"the solver returned {reprlib.repr(value)}: {refusal}"
        raise Infeasible(run.refusal) from None


def _holds_whole_numbers(value: Any) -> bool:
    """Whether it is a sequence of some, or of sequences of them."""
    try:
        lists = [integers(part) for part in (value if is_nested(value) else [value])]
    except Infeasible:
        return False
    return any(lists)
