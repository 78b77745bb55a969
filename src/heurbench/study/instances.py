"""Finds the instances that a study names, and reads them with their best-known values."""

import warnings
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from types import ModuleType

from heurbench.common import patterns
from heurbench.common.errors import InputError
from heurbench.common.mistakes import Mistake, under
from heurbench.problems import best_known, catalog
from heurbench.problems.fetch import fetch
from heurbench.problems.instance import Instance, Options
from heurbench.problems.load import bare_name, read_instance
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
            origins = _origins(entry.path, folder)
            if entry.name and len(origins) > 1:
                raise Mistake(f"`name` needs one instance, and this is {len(origins)}")
            conventions = {
                key: getattr(entry, key) or getattr(study, key) for key in Convention.model_fields
            }
            for origin in origins:
                name = entry.name or (
                    bare_name(origin) if isinstance(origin, Path) else origin.name
                )
                wanted = LocatedInstance(name, origin, Options(**conventions))
                if found.setdefault(name.casefold(), wanted) != wanted:
                    raise Mistake(
                        f"two instances are called {name}: write one as {{path: ..., name: ...}}"
                    )
    return list(found.values())


def load(
    wanted: LocatedInstance, problem: ModuleType | None, quoted: best_known.BestKnownTable | None
) -> LoadedInstance:
    """Fetch and read an instance. A user's copy of a catalog file is treated as that file."""
    if isinstance(wanted.origin, Path):
        path = wanted.origin
        entry = None if problem else catalog.identify(path, wanted.options.capacity)
    else:
        path, entry = fetch(wanted.origin).absolute(), wanted.origin
    options = asdict(entry.resolve(wanted.options) if entry and not problem else wanted.options)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        instance = read_instance(path, wanted.name, options, problem)
        if cause := instance.definition.why_impossible(instance):
            raise InputError(f"{wanted.name} has no feasible solution: {cause}", path)
        best = quoted.lookup(instance) if quoted else None
        if not best and entry and not problem:
            best = best_known.lookup(entry, instance)
        if not best and isinstance(wanted.origin, Path):
            best = best_known.from_solution_file(path, instance, bool(options["distance"]))
    facts = (
        "name",
        "kind",
        "n",
        "m",
        "distance",
        "objective",
        "objectives",
        "maximise",
        "directions",
        "vehicles",
    )
    outline = InstanceOutline(
        **{fact: getattr(instance, fact) for fact in facts},
        set=entry.set if entry else None,
        group=entry.group if entry else None,
        best_known=best,
        path=str(path),
        options=options,
        problem=problem.__file__
        if problem and set(REPORT_FUNCTIONS) & set(vars(problem))
        else None,
    )
    notices = [str(w.message) for w in caught if issubclass(w.category, UserWarning)]
    file = InstanceFile(wanted.name, str(path), options, instance.digest)
    return LoadedInstance(instance, file, outline, notices)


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
    return f"{origin.parent.name if isinstance(origin, Path) else origin.set}/{instance.name}"


def _is_in(place: str, folders: set[Path], origin: catalog.CatalogEntry | Path) -> bool:
    """A user's copy of a catalog file is in that file's set, as well as in its own folder."""
    sets = [name for name in catalog.sets() if patterns.matches(place, name, any_case=True)]
    if not isinstance(origin, Path):
        return origin.set in sets
    if origin.parent in folders or patterns.matches(place, origin.parent.name, any_case=True):
        return True
    entry = catalog.identify(origin) if sets else None
    return entry is not None and entry.set in sets
