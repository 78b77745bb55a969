"""Reads the instances of a `Scorer`, which may be files or problems in the caller's memory."""

import pickle
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

from heurbench.common.errors import InputError
from heurbench.common.mistakes import Mistake
from heurbench.fingerprints.importing import import_users_file
from heurbench.fingerprints.sources import Source, users_roots
from heurbench.fingerprints.units import users_code
from heurbench.pipeline.scoring.host import Bench
from heurbench.pipeline.scoring.messages import ScorerSetup
from heurbench.problems.best_known import read_best_known
from heurbench.problems.formats.arrays import checked_copy
from heurbench.problems.instance import Instance, Options, Problem
from heurbench.problems.load import as_instance
from heurbench.problems.own_problem import instance_of
from heurbench.study.cells import InstanceFile
from heurbench.study.instances import LoadedInstance, load, locate_instances, outline_of_instance
from heurbench.study.keys import validated
from heurbench.study.model import Convention, StudyFile

_MOST_DISTANCES = 20_000_000
"""Up to this many, all distances are kept. Beyond it, each candidate's host computes them."""


def read_bench(setup: ScorerSetup, work: Path) -> tuple[Bench, tuple[Source, ...]]:
    """Also returns the files of a user's problem. Raises Mistake or InputError."""
    folder = Path(setup.folder)
    sys.path[:] = dict.fromkeys([*setup.import_path, *sys.path])
    module, sources = None, []
    if file := setup.keys.get("problem"):
        module = import_users_file(file)
        sources = users_code(Path(file), "problem", users_roots())[0]
    entries, own = pickle.loads(setup.objects)
    module = module or (own and _as_module(own))

    def study_of(entry: str) -> StudyFile:
        others = {
            "instances": entry,
            "algorithms": {"any": ""},
            "problem": "own" if module else None,
        }
        return validated(StudyFile, setup.keys | others)

    study = study_of("")
    wanted: list[tuple[str, Any]] = []
    own_names = [str(getattr(entry, "name", "") or "problem") for entry in entries]
    counts = Counter(
        name for name, one in zip(own_names, entries, strict=True) if type(one) is not str
    )
    for place, (entry, name) in enumerate(zip(entries, own_names, strict=True), 1):
        if isinstance(entry, str):
            wanted += [(one.name, one) for one in locate_instances(study_of(entry), folder)]
            continue
        if counts[name] > 1:
            name += f"-{place}"
        wanted.append((name, _in_memory(entry, name, module, study)))
    names = [name for name, _ in wanted]
    known = read_best_known(folder / study.best_known, names) if study.best_known else None
    instances: dict[str, LoadedInstance] = {}
    for name, one in wanted:
        if name in instances:
            raise Mistake(f"two of them are called {name}", "instances")
        if isinstance(one, Instance):
            outline = outline_of_instance(one, best_known=known.lookup(one) if known else None)
            instances[name] = LoadedInstance(
                one, InstanceFile(name, "", {}, one.digest), outline, []
            )
        else:
            instances[name] = load(one, module, known)
    if (
        not module
        and sum((one.instance.n or 0) ** 2 for one in instances.values()) < _MOST_DISTANCES
    ):
        for loaded in instances.values():
            getattr(loaded.instance.problem, "distances", None)
    return Bench(study, instances, work), tuple(sources)


def _in_memory(problem: Any, name: str, module: ModuleType | None, study: StudyFile) -> Instance:
    options = {key: value for key in Convention.model_fields if (value := getattr(study, key))}
    if not module and not isinstance(problem, Problem):
        cause = f"{name} is a {type(problem).__name__}: make it with from_arrays, or give `problem`"
        raise InputError(cause)
    if unheeded := options.keys() - ({"objective"} if module else set()):
        raise Mistake(f"it says how to read a file, and {name} is in memory", min(unheeded))
    if module:
        return instance_of(module, problem, name, Options(**options), lambda: problem, name)
    return replace(as_instance(checked_copy(problem)), name=name)


def _as_module(own: Any) -> ModuleType:
    """A module with the names of a class or an object. A function stands for `evaluate`."""
    module = ModuleType("problem")
    module.__file__ = getattr(own, "__file__", None)
    vars(module).update({name: getattr(own, name) for name in dir(own) if name[0] != "_"})
    if callable(own):
        vars(module).setdefault("evaluate", own)
    return module
