"""Finds the instances that a study names, and reads them with their best-known values."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from types import ModuleType
from typing import Any

from heurbench.common import patterns
from heurbench.common.errors import InputError
from heurbench.common.mistakes import Mistake, under
from heurbench.problems import best_known, catalog
from heurbench.problems.fetch import fetch
from heurbench.problems.formats.npz import is_npz, open_npz, split_address
from heurbench.problems.instance import Instance, Options
from heurbench.problems.load import MEMBER, bare_name, holds_members, read_instance
from heurbench.problems.own_problem import REPORT_FUNCTIONS
from heurbench.study.cells import InstanceFile
from heurbench.study.model import Convention, StudyFile
from heurbench.study.outline import InstanceOutline
from heurbench.study.paths import expand, missing_file

_NOT_INSTANCES = (".sol", ".tour", ".yaml", ".yml", ".py", ".md")


@dataclass(frozen=True)
class LocatedInstance:
    """An instance that has been found, but not yet fetched or read."""

    name: str
    origin: catalog.CatalogEntry | Path
    options: Options
    member: str | None = None
    """Its label, if it is in a `.npz` file that we open."""


@dataclass(frozen=True)
class LoadedInstance:
    """An instance that has been read, with what workers and the analysis are told of it."""

    instance: Instance
    file: InstanceFile
    outline: InstanceOutline
    notices: list[str]

    @property
    def variables(self) -> dict[str, float | None]:
        best = self.outline.best_known
        value = best.value if best else None
        return {"n": self.instance.n, "m": self.instance.m, "best_known": value}


def locate_instances(study: StudyFile, folder: Path) -> list[LocatedInstance]:
    """Find a study's instances, in its order. One that two patterns match counts once."""
    found: dict[str, LocatedInstance] = {}
    for place, entry in enumerate(study.instances):
        with under("instances", place):
            conventions = {
                key: getattr(entry, key) or getattr(study, key) for key in Convention.model_fields
            }
            some = list(_located(entry.path, folder, Options(**conventions), bool(study.problem)))
            if entry.name and len(some) > 1:
                raise Mistake(f"`name` needs one instance, and this is {len(some)}")
            for one in some:
                wanted = replace(one, name=entry.name) if entry.name else one
                name = wanted.name
                if found.setdefault(name.casefold(), wanted) != wanted:
                    raise Mistake(
                        f"two instances are called {name}: write one as {{path: ..., name: ...}}"
                    )
    return list(found.values())


def _located(text: str, folder: Path, options: Options, is_own: bool) -> Iterator[LocatedInstance]:
    """The instances of one entry. A `.npz` file stands for all of its, or for those it selects."""
    file, pattern = split_address(text)
    if pattern and any(path.is_dir() for path in expand(file, folder)):
        file, pattern = text, None
    for origin in _origins(file, folder):
        if not isinstance(origin, Path):
            yield LocatedInstance(origin.name, origin, options)
        elif holds_members(origin, pattern, is_own):
            try:
                arrays = open_npz(origin, is_own)
                labels = arrays.select(pattern) if pattern else list(arrays.positions)
            except InputError as error:
                raise Mistake(str(error)) from None
            for label in labels:
                yield LocatedInstance(arrays.name_of(label), origin, options, label)
        else:
            yield LocatedInstance(bare_name(origin), origin, options)


def load(
    wanted: LocatedInstance, problem: ModuleType | None, quoted: best_known.BestKnownTable | None
) -> LoadedInstance:
    """Fetch and read an instance. A user's copy of a catalog file is treated as that file."""
    if isinstance(wanted.origin, Path):
        path = wanted.origin
        may_be_a_copy = not problem and wanted.member is None
        entry = catalog.identify(path, wanted.options.capacity) if may_be_a_copy else None
    else:
        path, entry = fetch(wanted.origin).absolute(), wanted.origin
    options = asdict(entry.resolve(wanted.options) if entry and not problem else wanted.options)
    if wanted.member is not None:
        options[MEMBER] = wanted.member
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        instance = read_instance(path, wanted.name, options, problem)
        if cause := instance.definition.why_impossible(instance):
            raise InputError(f"{wanted.name} has no feasible solution: {cause}", path)
        best = quoted.lookup(instance) if quoted else None
        if not best and entry and not problem:
            best = best_known.lookup(entry, instance)
        if not best and wanted.member is not None:
            best = _best_in_arrays(path, wanted, instance, bool(problem))
        if not best and isinstance(wanted.origin, Path) and not wanted.member:
            best = best_known.from_solution_file(path, instance, bool(options["distance"]))
    outline = outline_of_instance(
        instance,
        set=entry.set if entry else None,
        group=entry.group if entry else None,
        best_known=best,
        path=str(path),
        options=options,
        checker=problem.__file__ if problem else None,
        problem=problem.__file__
        if problem and set(REPORT_FUNCTIONS) & set(vars(problem))
        else None,
    )
    notices = [str(w.message) for w in caught if issubclass(w.category, UserWarning)]
    file = InstanceFile(wanted.name, str(path), options, instance.digest)
    return LoadedInstance(instance, file, outline, notices)


def outline_of_instance(instance: Instance, **others: Any) -> InstanceOutline:
    """`others` are the fields that the instance itself does not know."""
    facts = ("name", "kind", "n", "m", "distance", "objective", "objectives", "vehicles")
    known = {fact: getattr(instance, fact) for fact in (*facts, "maximise", "directions")}
    return InstanceOutline(**known, **others)


def _best_in_arrays(
    path: Path, wanted: LocatedInstance, instance: Instance, is_own: bool
) -> best_known.BestKnown | None:
    """The value in a `.npz` file, which holds for its routing problems as that file states them."""
    found = open_npz(path, is_own).best_known_of(wanted.member or "")
    if not found or len(instance.objectives) > 1:
        return None
    stated = {MEMBER: wanted.member, "capacity": wanted.options.capacity}
    may_differ = instance.distance and replace(wanted.options, capacity=None) != Options()
    if may_differ and read_instance(path, wanted.name, stated, None).digest != instance.digest:
        notice = (
            f"The best-known values in {path.name} are not used, as the study sets another"
            " distance, fleet or objective. If they are meant for that, save it in the file too."
        )
        warnings.warn(notice, stacklevel=2)
        return None
    return best_known.BestKnown(found[0], quoted=True, source=path.name, decimals=found[1])


def _origins(text: str, folder: Path) -> list[catalog.CatalogEntry] | list[Path]:
    """The user's files that a path or glob matches, or if there are none, the catalog's entries."""
    paths = expand(text, folder)
    if paths != [folder / Path(text).expanduser()] or paths[0].is_dir():
        if len(paths) == 1 and paths[0].is_dir():
            paths = expand("*", paths[0])
        paths = [p for p in paths if p.is_file() and p.suffix.lower() not in _NOT_INSTANCES]
    if paths:
        return sorted(
            (path.parent.resolve() / path.name for path in paths), key=catalog.natural_key
        )
    try:
        return catalog.find(text)
    except InputError as error:
        first = text.partition("/")[0]
        is_path = Path(text).suffix[1:].isalpha() or text.startswith(("/", ".", "~"))
        if first.casefold() not in catalog.sets() and (is_path or expand(first, folder)):
            raise Mistake(missing_file(folder / text)) from None
        raise Mistake(error.cause) from None


def named_by(pattern: str, instances: list[LocatedInstance], folder: Path) -> set[str]:
    """The names of the instances that a pattern of a budget's `per_instance` matches.

    What stands before the last slash must fit too: it is a catalog set, or a folder inside the
    study's `folder`.
    """
    spelled = [pattern]
    with suppress(ValueError):  # its braces stand for too many names, or for none
        spelled = patterns.expand(pattern) if "/" in pattern else spelled
    found = {one.name for one in instances if patterns.matches(pattern, one.name, any_case=True)}
    for place, _, name in (text.rpartition("/") for text in spelled if "/" in text):
        named = [one for one in instances if patterns.matches(name, one.name, any_case=True)]
        folders = {path.resolve() for path in expand(place, folder)} if place and named else set()
        found.update(one.name for one in named if _is_in(place, folders, one.origin))
    return found


def full_name(instance: LocatedInstance) -> str:
    """Its name after that of its set or folder, as a pattern may spell it."""
    origin = instance.origin
    if isinstance(origin, Path) and instance.member:
        return f"{origin.name}/{instance.name}"
    return f"{origin.parent.name if isinstance(origin, Path) else origin.set}/{instance.name}"


def _is_in(place: str, folders: set[Path], origin: catalog.CatalogEntry | Path) -> bool:
    """A user's copy of a catalog file is in that file's set, as well as in its own folder."""
    sets = [name for name in catalog.sets() if patterns.matches(place, name, any_case=True)]
    if not isinstance(origin, Path):
        return origin.set in sets
    if origin.parent in folders or patterns.matches(place, origin.parent.name, any_case=True):
        return True
    if is_npz(origin):  # which is the folder of its members
        return origin.resolve() in folders or patterns.matches(place, origin.name, any_case=True)
    entry = catalog.identify(origin) if sets else None
    return entry is not None and entry.set in sets
