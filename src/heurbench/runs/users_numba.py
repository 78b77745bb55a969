"""Looks after the Numba functions of a user's solver, which runs in a new fork each time.

What a fork compiles dies with it. So it tells its host which signatures it needed, and the host
compiles them once for all later forks, without running any of the user's code.
"""

import pickle
import sys
from contextlib import suppress
from types import CodeType
from typing import Any

import numpy as np

from heurbench.common.files import cache_root
from heurbench.runs.importing import is_users

Compiled = tuple[str, str, list[Any]]
"""A module's name, a function's, and the signatures."""
Snapshot = dict[str, dict[str, Any]]

_modules: dict[str, bool] = {}


def key_cache(digest: str) -> None:
    """Give `@njit(cache=True)` a folder that changes with any of the solver's files."""
    if "numba" in sys.modules:
        sys.modules["numba"].config.CACHE_DIR = str(cache_root() / "numba" / digest)


def snapshot() -> Snapshot:
    """The globals of the modules whose functions a run may compile."""
    if "numba" not in sys.modules:
        return {}
    for name in sys.modules.keys() - _modules.keys():
        ours = name.startswith(("heurbench.kernels.", "heurbench.solvers."))
        _modules[name] = ours or is_users(sys.modules[name])
    return {n: dict(vars(sys.modules[n])) for n in sys.modules.keys() & _modules if _modules[n]}


def compiled_since(before: Snapshot) -> list[Compiled]:
    """What this run has compiled, if the host would compile it to the same code.

    Numba freezes the globals that a function reads. So there is nothing if the run has rebound
    one of those, or may have filled one in.
    """
    found, read = [], set()
    for module, names in before.items():
        for name, value in names.items():
            if isinstance(value, sys.modules["numba"].core.dispatcher.Dispatcher):
                if value.targetoptions.get("parallel") or value.py_func.__closure__:
                    return []  # threads do not survive a fork, and cells are frozen too
                read |= _names(value.py_func.__code__)
                found.append((module, name, list(value.signatures)))
    for module, names in before.items():
        now = vars(sys.modules[module])
        for name in read & now.keys():
            if name not in names or now[name] is not names[name] or _holds_array(now[name]):
                return []
    return [entry for entry in found if all(map(_can_be_sent, entry[2]))]


def compile_ahead(compiled: list[Compiled]) -> None:
    for module, name, signatures in compiled:
        function = getattr(sys.modules[module], name)
        for signature in signatures:
            if signature not in function.signatures:
                with suppress(Exception):  # then the run compiles it, and shows any error
                    function.compile(signature)


def _names(code: CodeType) -> set[str]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _holds_array(value: Any) -> bool:
    if isinstance(value, tuple):
        return any(map(_holds_array, value))
    return isinstance(value, np.ndarray | np.void)


def _can_be_sent(signature: Any) -> bool:
    try:
        pickle.dumps(signature)
    except Exception:
        return False
    return True
