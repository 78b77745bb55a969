"""The checker of a user's own problem, which guards the call of their `evaluate`."""

import math
import reprlib
import sys
import traceback
from numbers import Real
from pathlib import Path
from types import ModuleType
from typing import Any

from heurbench.common.errors import Infeasible
from heurbench.problems.checked import Checked
from heurbench.problems.plain import WrongShape, integers, is_nested, is_sequence


class CustomChecker:
    """Gives `evaluate` a copy of the solution in plain ints, and takes only finite values back."""

    def __init__(self, module: ModuleType, problem: Any, names: tuple[str, ...]) -> None:
        self._module, self._problem, self._count = module, problem, len(names)

    def __call__(self, solution: Any) -> Checked:
        nested = is_nested(solution)
        lists = [integers(items) for items in solution] if nested else [integers(solution)]
        if any(abs(item) >= 2**63 for items in lists for item in items):
            raise Infeasible("a solution's numbers must fit in 64 bits")
        return Checked(lists, self._values(lists, nested))

    def shaped(self, lists: list[list[int]]) -> Any:
        """Give a file's lines of numbers the shape that `evaluate` takes.

        A single line may mean [a, b] or [[a, b]]. It is taken as the first, unless `evaluate` fails
        on that shape.
        """
        if len(lists) > 1:
            return lists
        try:
            self(lists[0])
        except WrongShape:
            return lists
        except Infeasible:
            pass
        return lists[0]

    def _values(self, lists: list[list[int]], nested: bool) -> tuple[float, ...]:
        given = [list(items) for items in lists]
        try:
            result = self._module.evaluate(self._problem, given if nested else given[0])
        except Infeasible:
            raise
        except ValueError as error:
            raise Infeasible(str(error) or "evaluate raised ValueError") from None
        except Exception as error:
            fault = WrongShape if isinstance(error, TypeError | AttributeError) else Infeasible
            raise fault(f"evaluate raised {with_line(error, self._module)}") from None
        if result is None:
            raise Infeasible("evaluate returned None")
        values = list(result) if is_sequence(result) else [result]
        if not values or not all(map(_is_finite, values)):
            raise Infeasible(f"evaluate must return finite numbers, not {reprlib.repr(result)}")
        self._count = self._count or len(values)
        if len(values) != self._count:
            raise Infeasible(f"evaluate returned {len(values)} objectives, not {self._count}")
        return tuple(map(float, values))


def _is_finite(value: Any) -> bool:
    real = isinstance(value, Real) and not isinstance(value, bool)
    return real and abs(value) <= sys.float_info.max and math.isfinite(value)


def with_line(error: Exception, module: ModuleType) -> str:
    """Describe an exception, with the line of the user's module at which it arose."""
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename == module.__file__]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"
