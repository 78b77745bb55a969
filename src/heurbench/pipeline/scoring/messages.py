"""What a `Scorer` sends to its processes, and how it packs the caller's functions."""

import io
import marshal
import pickle
import sys
import threading
from functools import cache
from types import CodeType
from typing import Any, NamedTuple

import cloudpickle

from heurbench.common.errors import InputError
from heurbench.fingerprints.importing import is_users

_turn = threading.Lock()
"""cloudpickle has one list of the modules that it packs whole, for all threads."""


class ScorerSetup(NamedTuple):
    """The first message. Its answer is the outline of each instance, and any notices."""

    folder: str
    import_path: list[str]
    keys: dict[str, Any]
    """Those of a study, without its instances and algorithms."""
    objects: bytes
    """The packed list of instances, and the user's problem if that is not a file."""


class Candidate(NamedTuple):
    """The solver of the runs that follow. It has a `file`, a `source` or a `function`, unless it is
    a built-in one."""

    name: str
    folder: str
    import_path: list[str]
    params: dict[str, Any]
    """Those that are checked as a study's are."""
    objects: bytes = b""
    """The packed values of all other parameters, the function and its `warm_up`."""
    file: str = ""
    source: str = ""
    function: str = "solve"
    is_built_in: bool = False
    needs_forks: bool = False
    """Whether one of its runs has left something behind in its host."""


class WantedRun(NamedTuple):
    """Its answer is the run's row."""

    instance: int
    seed: int


def packed(value: Any, what: str, problem_file: str | None) -> bytes:
    """Pickle a value together with the user's code in it, as that is in memory now.

    Importing that code again could give other code, as a file may have been edited since, or one
    of its globals set. Only the `problem_file` is left to be imported, so that its classes are one.
    """
    files = {name: _file(name) for name in list(sys.modules) if _is_users(name)}
    compiled = [f"{name}." for name, file in files.items() if not file.endswith(".py")]
    with _turn:
        names = files.keys() - cloudpickle.list_registry_pickle_by_value()
        modules = [
            sys.modules[name]
            for name in names
            if files[name] != problem_file and getattr(sys.modules[name], "__name__", "") == name
            if not any(one.startswith(f"{name}.") for one in compiled)
        ]
        try:
            for module in modules:
                cloudpickle.register_pickle_by_value(module)
            _CodePacker(data := io.BytesIO()).dump(value)
            return data.getvalue()
        except (TypeError, ValueError, pickle.PicklingError) as error:
            cause = f"{what} cannot be sent to another process: {error}"
            raise InputError(f"{cause}. Put the code that makes that object in a file") from None
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)


class _CodePacker(cloudpickle.Pickler):
    """Keeps the name of each function's file, which a traceback shows and cloudpickle drops."""

    def reducer_override(self, value: Any) -> Any:
        if type(value) is CodeType:
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)


def _file(name: str) -> str:
    return str(vars(sys.modules[name]).get("__file__") or ".py")


@cache
def _is_users(name: str) -> bool:
    return is_users(sys.modules[name])
