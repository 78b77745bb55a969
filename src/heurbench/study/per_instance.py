"""Finds the instances that a pattern in a budget's `per_instance` means."""

from contextlib import suppress
from pathlib import Path

from heurbench.common import patterns
from heurbench.problems import catalog
from heurbench.study.instances import LocatedInstance
from heurbench.study.paths import expand


def named_by(pattern: str, instances: list[LocatedInstance], folder: Path) -> set[str]:
    """The names of the instances that a pattern matches. `folder` is the study's.

    What stands before the last slash must fit too: it is a catalog set, or a user's folder.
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
