"""Makes a built-in problem of arrays, and checks one that a user has constructed.

The kinds of routing and of shops have a method `of_arrays`.
"""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from heurbench.common.errors import InputError
from heurbench.problems.formats.array_fields import FIELDS, Arrays
from heurbench.problems.instance import Problem
from heurbench.problems.registry import KINDS


def from_arrays(name: str = "arrays", **arrays: ArrayLike | None) -> Any:
    """Make a `RoutingProblem`, `FlowShop` or `JobShop` of arrays or lists. Raises InputError.

    The arrays that are given decide which it is. They are copied, and distances are exact unless
    `distance` says otherwise.

    >>> from_arrays(coordinates=[[0, 0], [0, 3], [4, 0]], demands=[0, 1, 2], capacity=2).kind
    'cvrp'
    >>> from_arrays(times=[[3, 1], [2, 2]], machines=[[0, 1], [1, 0]]).kind
    'jobshop'
    """
    problem = problem_of(name, arrays)
    problem.make_read_only()
    return problem


def problem_of(name: str, arrays: Mapping[str, Any], capacity: float | None = None) -> Problem:
    """The problem in one instance's arrays. `capacity` is a study's, for arrays that have none."""
    given = Arrays(arrays)
    is_a_shop = given.keys() & {"times", "due_dates"}
    kind: Any = KINDS["jobshop" if "machines" in given else "pfsp" if is_a_shop else "cvrp"]
    return cast(Problem, kind.of_arrays(name, given, capacity))


def checked_copy(problem: Any) -> Any:
    """Check a problem that a user has constructed, and copy its arrays. Raises InputError."""
    values = {one.name: getattr(problem, one.name) for one in fields(problem)}
    copies = {key: np.array(one) for key, one in values.items() if isinstance(one, np.ndarray)}
    kind: Any = KINDS.get(problem.kind)
    if kind and kind.family in ("routing", "flowshop", "jobshop"):  # but no variant of routing
        given = Arrays({key: one for key, one in values.items() if key in FIELDS}, problem.kind)
        try:
            made = kind.of_arrays(problem.name, given, None)
            if made.kind != problem.kind:
                raise InputError(f"its kind is {problem.kind!r}, but its data are a {made.kind}'s")
        except InputError as error:
            raise InputError(f"{problem.name}: {error.cause}") from None
        copies |= {one.name: getattr(made, one.name) for one in fields(made)}
    return replace(problem, **copies)
