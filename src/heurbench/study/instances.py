"""From a study's `instances` to files, conventions and best-known values."""

import re
import warnings
from dataclasses import asdict, dataclass
from pathlib import Path
from types import ModuleType

from heurbench.common.errors import InputError
from heurbench.common.mistakes import Mistake, under
from heurbench.problems import best_known, catalog
from heurbench.problems.fetch import fetch
from heurbench.problems.instance import Instance, Options
from heurbench.problems.load import bare_name, read_instance
from heurbench.problems.own_problem.kind import PRESENTING
from heurbench.study.cells import InstanceFile
from heurbench.study.model import Convention, InstanceEntry, StudyFile
from heurbench.study.outline import InstanceOutline
from heurbench.study.paths import expand, missing_file

_NOT_INSTANCES = (".sol", ".tour", ".yaml", ".yml", ".py", ".md")


@dataclass(frozen=True)
class Wanted:
    """An instance that has been found, but not yet fetched or read."""

    name: str
    origin: catalog.Entry | Path
    options: Options


@dataclass(frozen=True)
class Loaded:
    instance: Instance
    file: InstanceFile
    outline: InstanceOutline
    notices: list[str]

    @property
    def variables(self) -> dict[str, float | None]:
        best = self.outline.best_known
        value = best.value if best else None
        return {"n": self.instance.n, "m": self.instance.m, "best_known": value}


def wanted_instances(study: StudyFile, folder: Path) -> list[Wanted]:
    """In the study's order. One that two patterns match counts once."""
    found: dict[str, Wanted] = {}
    for place, entry in enumerate(study.instances):
        with under("instances", place):
            origins = _origins(entry.path, folder)
            if entry.name and len(origins) > 1:
                raise Mistake(f"`name` needs one instance, and this is {len(origins)}")
            for origin in origins:
                name = entry.name or (
                    bare_name(origin) if isinstance(origin, Path) else origin.name
                )
                wanted = Wanted(name, origin, _options(study, entry))
                if found.setdefault(name.casefold(), wanted) != wanted:
                    raise Mistake(
                        f"two instances are called {name}: write one as {{path: ..., name: ...}}"
                    )
    return list(found.values())


def load(wanted: Wanted, problem: ModuleType | None, quoted: best_known.Quoted | None) -> Loaded:
    """Fetch and read an instance. A user's copy of a catalog file is treated as that file."""
    if isinstance(wanted.origin, Path):
        path, entry = wanted.origin, None if problem else catalog.identify(wanted.origin)
    else:
        path, entry = fetch(wanted.origin).absolute(), wanted.origin
    options = asdict(entry.resolve(wanted.options) if entry and not problem else wanted.options)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        instance = read_instance(path, wanted.name, options, problem)
        best = quoted.lookup(instance) if quoted else None
        if not best and entry and not problem:
            best = best_known.lookup(entry, instance)
        if not best and isinstance(wanted.origin, Path):
            best = best_known.beside(path, instance)
    facts = (
        "name",
        "kind",
        "n",
        "m",
        "distance",
        "objective",
        "objectives",
        "maximise",
        "vehicles",
    )
    outline = InstanceOutline(
        **{fact: getattr(instance, fact) for fact in facts},
        set=entry.set if entry else None,
        best_known=best,
        path=str(path),
        options=options,
        problem=problem.__file__ if problem and set(PRESENTING) & set(vars(problem)) else None,
    )
    notices = [str(w.message) for w in caught if issubclass(w.category, UserWarning)]
    file = InstanceFile(wanted.name, str(path), options, instance.digest)
    return Loaded(instance, file, outline, notices)


def _options(study: StudyFile, entry: InstanceEntry) -> Options:
    keys = Convention.model_fields
    return Options(**{key: getattr(entry, key) or getattr(study, key) for key in keys})


def _origins(text: str, folder: Path) -> list[catalog.Entry] | list[Path]:
    """The user's own files come before the catalog's."""
    paths = expand(text, folder)
    if paths != [folder / Path(text).expanduser()] or paths[0].is_dir():
        if len(paths) == 1 and paths[0].is_dir():
            paths = expand("*", paths[0])
        paths = [p for p in paths if p.is_file() and p.suffix.lower() not in _NOT_INSTANCES]
    if paths:
        return sorted((path.parent.resolve() / path.name for path in paths), key=_natural)
    try:
        return catalog.find(text)
    except InputError as error:
        first = text.partition("/")[0]
        is_path = Path(text).suffix[1:].isalpha() or text.startswith(("/", ".", "~"))
        if first.casefold() not in catalog.sets() and (is_path or expand(first, folder)):
            raise Mistake(missing_file(folder / text)) from None
        raise Mistake(error.cause) from None


def _natural(path: Path) -> list[str | int]:
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"(\d+)", str(path)))]
