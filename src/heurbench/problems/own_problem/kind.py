"""A user's own problem: a module with `read(path)` and `evaluate(problem, solution)`."""

import copy
import hashlib
import inspect
import math
import reprlib
import sys
import traceback
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from heurbench.common.errors import Infeasible, InputError
from heurbench.common.text import read_bytes, read_text
from heurbench.problems.checked import Checked
from heurbench.problems.digest import Unhashable, digest
from heurbench.problems.instance import Instance, Options
from heurbench.problems.plain import WrongShape, integers, is_nested, is_sequence

_SENSES = dict.fromkeys(("maximise", "maximize", "max"), True)
_SENSES |= dict.fromkeys(("minimise", "minimize", "min"), False)
_NO_OPTIONS = Options()
_MAX_BYTES = 2_000_000_000


def custom_instance(
    module: ModuleType, path: Path, name: str, options: Options = _NO_OPTIONS
) -> Instance:
    """What the module reads from `path`, with its `evaluate` as the checker."""
    for function, arguments in (("read", "path"), ("evaluate", "problem, solution")):
        if not callable(getattr(module, function, None)):
            raise InputError(f"a problem needs a function {function}({arguments})", module.__file__)
    maximise, names = _maximise(module, options), _objectives(module)
    content = hashlib.sha256(read_bytes(path, _MAX_BYTES)).hexdigest()
    problem, passed = _read(module, Path(path), options)
    try:
        own = copy.deepcopy(problem)  # so that a solver's edits cannot reach the checker
    except Exception:
        own = _read(module, Path(path), options)[0]
    try:
        data = digest(problem)
    except (Unhashable, RecursionError):
        data = digest([content, passed])
    return Instance(
        name,
        problem,
        CustomChecker(module, own, names),
        "custom",
        digest([data, maximise]),
        _size(problem, "n"),
        _size(problem, "m"),
        objective="cost",
        objectives=names or ("cost",),
        maximise=maximise,
    )


def import_problem(path: Path) -> ModuleType:
    """Import a user's file, which may import its neighbours."""
    source, name = read_text(path), f"heurbench_problem_{Path(path).stem}"
    module = ModuleType(name)
    module.__file__ = str(path)
    sys.modules[name] = module
    sys.path.insert(0, str(Path(path).resolve().parent))
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    except Exception as error:
        raise InputError(f"cannot be imported: {_described(error, module)}", path) from None
    return module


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
        """A file cannot tell [a, b] from [[a, b]]: the first, unless `evaluate` cannot take it."""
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
            raise fault(f"evaluate raised {_described(error, self._module)}") from None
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


def _read(module: ModuleType, path: Path, options: Options) -> tuple[Any, dict[str, Any]]:
    """The problem, and those of the study's options that `read` has a parameter for."""
    taken = inspect.signature(module.read).parameters
    given = {key: getattr(options, key) for key in ("distance", "vehicles", "capacity")}
    passed = {key: value for key, value in given.items() if value is not None}
    for key in passed.keys() - taken.keys():
        cause = f"`{key}` is set but would have no effect: drop it, or write read(path, {key})"
        raise InputError(cause, module.__file__)
    try:
        problem = module.read(path, **passed)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"read raised {_described(error, module)}", path) from None
    if problem is None:
        raise InputError("read returned None: it must return the problem", module.__file__)
    return problem, passed


def _maximise(module: ModuleType, options: Options) -> bool:
    stated = [getattr(module, key) for key in ("MAXIMISE", "MAXIMIZE") if hasattr(module, key)]
    if any(type(value) is not bool for value in stated):
        raise InputError("MAXIMISE must be True or False", module.__file__)
    if options.objective in _SENSES:
        stated.append(_SENSES[options.objective])
    elif options.objective not in (None, "cost", "distance"):
        cause = f"its objective can be minimise or maximise, not {options.objective}"
        raise InputError(cause, module.__file__)
    if len(set(stated)) > 1:
        raise InputError("MAXIMISE contradicts the study's `objective`", module.__file__)
    return any(stated)


def _objectives(module: ModuleType) -> tuple[str, ...]:
    names = getattr(module, "OBJECTIVES", ())
    names = (names,) if isinstance(names, str) else names
    if not is_sequence(names) or not all(isinstance(name, str) for name in names):
        raise InputError("OBJECTIVES must be a list of names", module.__file__)
    return tuple(names)


def _size(problem: Any, key: str) -> int | None:
    value = problem.get(key) if isinstance(problem, Mapping) else getattr(problem, key, None)
    return int(value) if isinstance(value, int | np.integer) else None


def _described(error: Exception, module: ModuleType) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename == module.__file__]
    place = f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
    return f"{type(error).__name__}: {error}{place}"
