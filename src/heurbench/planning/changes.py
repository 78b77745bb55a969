"""Compares two versions of a run or of a study, and puts what has changed into words.

A comparison gives one `Change` for each file, parameter or other named value that differs. Three
commands word such changes: the plan with `as_reason`, `heurbench diff` with `in_detail`, and
`heurbench report`, in the mark on stale results, with `as_names`.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from enum import Enum, auto
from typing import Any, NamedTuple

from heurbench.common.terminal import first_few
from heurbench.store.recipe import CodeSummary, Recipe


class Aspect(Enum):
    """What sort of thing has changed."""

    INPUT = auto()
    """A file, a package or a variable that a run was seen to use."""
    ENTRY_POINT = auto()
    """The path by which the study reaches the solver."""

    # The code of a run.
    SOLVER = auto()
    """The study names another solver, whose code differs."""
    FILE = auto()
    UNIT = auto()
    """A part of heurbench, by its identity in the ledger."""
    FILE_LIST = auto()
    """A file was added to the solver, or removed from it."""
    IDENTITY = auto()
    """A function's name, a command's words, or a peer's version."""
    UNKNOWN = auto()
    """The fingerprints differ, and the stored rows do not show why."""

    # The settings of a run.
    PARAMETER = auto()
    VARIABLE = auto()
    PROGRAM_KEY = auto()
    GRACE = auto()
    DATA = auto()
    LOG = auto()
    """The row of an imported run, or its solution's file."""
    LIMIT = auto()
    RATING = auto()

    # A study's file, which `heurbench report` compares without expanding it into runs.
    ALGORITHM = auto()
    STUDY_KEY = auto()
    INSTANCE_COUNT = auto()
    BEST_KNOWN = auto()


class Change(NamedTuple):
    aspect: Aspect
    name: str = ""
    """Which file, unit, parameter or key it is."""
    of: str = ""
    """The algorithm, solver, instance or budget to which that belongs."""
    before: Any = None
    now: Any = None
    """With `before`, the values if they are known. None stands for one that is not set."""


_SENTENCES = {
    Aspect.INPUT: "{few} changed",
    Aspect.ENTRY_POINT: "{of} may read other files than the stored runs did",
    Aspect.SOLVER: "the solver of {of} changed",
    Aspect.FILE: "{few} changed",
    Aspect.UNIT: "an upgrade changed heurbench's {all} (see CHANGELOG.md)",
    Aspect.FILE_LIST: "{three} added or removed",
    Aspect.IDENTITY: "the version of {of} changed",
    Aspect.UNKNOWN: "its code changed",
    Aspect.PARAMETER: "parameter {all} of {of} changed",
    Aspect.VARIABLE: "variable {all} of {of} changed",
    Aspect.PROGRAM_KEY: "`{all}` of {of} changed",
    Aspect.GRACE: "the grace of {of} changed",
    Aspect.DATA: "the data or convention of {of} changed",
    Aspect.LOG: "the log of {of} changed",
    Aspect.LIMIT: "budget {of} changed",
    Aspect.RATING: "budget {of} changed",
}
"""`all`, `few` and `three` list the names of all changes of that aspect, or the first of them."""
_WITH_VALUES = {
    Aspect.PARAMETER: "parameter {name}: {before} before, {now} now",
    Aspect.LIMIT: "budget {of}, {name}: {before} before, {now} now",
}
_NOUNS = {
    Aspect.INPUT: "{name}",
    Aspect.FILE: "{name}",
    Aspect.UNIT: "heurbench's {name}",
    Aspect.IDENTITY: "the version of {of}",
    Aspect.DATA: "the instance {of}",
    Aspect.ALGORITHM: "the algorithm {name}",
    Aspect.STUDY_KEY: "the key {name}",
    Aspect.INSTANCE_COUNT: "the number of instances",
    Aspect.BEST_KNOWN: "a best-known value",
}
_OF_CODE = (Aspect.SOLVER, Aspect.FILE, Aspect.UNIT, Aspect.FILE_LIST, Aspect.IDENTITY)
_KEEPABLE = (Aspect.SOLVER, Aspect.FILE, Aspect.UNIT, Aspect.FILE_LIST)


def differences(
    aspect: Aspect, before: Mapping[str, Any], now: Mapping[str, Any], of: str = ""
) -> list[Change]:
    """A change for each name whose value differs, or that only one side has, in sorted order."""
    return [
        Change(aspect, name, of, before.get(name), now.get(name))
        for name in sorted(before.keys() | now.keys())
        if before.get(name, ...) != now.get(name, ...)
    ]


def edited(aspect: Aspect, before: Mapping[str, str], now: Mapping[str, str]) -> list[Change]:
    """The `differences` between digests, for the names that both sides have."""
    return [one for one in differences(aspect, before, now) if one.before and one.now]


def between_runs(
    old: Recipe, old_code: CodeSummary, new: Recipe, new_code: CodeSummary
) -> list[Change]:
    """All that differs between the fingerprints of two runs, under the labels of the new one."""
    changes = _between_codes(old_code, new_code, new.solver)
    if changes and old.solver != new.solver:
        changes.insert(0, Change(Aspect.SOLVER, of=new.algorithm))
    name = new.algorithm_name
    changes += differences(Aspect.PARAMETER, old.params, new.params, name)
    changes += differences(Aspect.VARIABLE, old.env, new.env, name)
    for aspect, field, of in (
        (Aspect.PROGRAM_KEY, "files", name),
        (Aspect.PROGRAM_KEY, "output", name),
        (Aspect.PROGRAM_KEY, "counters", name),
        (Aspect.PROGRAM_KEY, "series", name),
        (Aspect.PROGRAM_KEY, "python", name),
        (Aspect.GRACE, "grace", name),
        (Aspect.DATA, "data", new.instance),
        (Aspect.LOG, "logged", name),
        (Aspect.RATING, "rating", new.budget),
    ):
        if (before := getattr(old, field)) != (now := getattr(new, field)):
            changes.append(Change(aspect, field, of, before, now))
    return changes + differences(Aspect.LIMIT, old.limits, new.limits, new.budget)


def are_edits_of_code(changes: Iterable[Change]) -> bool:
    """Whether these changes between two runs leave their settings and their identity alone."""
    return all(one.aspect in _KEEPABLE for one in changes)


def as_reason(changes: Sequence[Change]) -> str:
    """Such as `solver.py changed; parameter k of ga changed`."""
    return "; ".join(_sentences(changes))


def in_detail(changes: Sequence[Change]) -> list[str]:
    """The parts of `as_reason` as lines, but with both values of each parameter and limit."""

    def shown(value: Any) -> str:
        return "unset" if value is None else json.dumps(value)

    lines = _sentences([one for one in changes if one.aspect not in _WITH_VALUES])
    for one in changes:
        if line := _WITH_VALUES.get(one.aspect):
            before, now = shown(one.before), shown(one.now)
            lines.append(line.format(name=one.name, of=one.of, before=before, now=now))
    return lines


def as_names(changes: Iterable[Change]) -> str:
    """Such as `solver.py, the key seeds`. A long list is cut short."""
    names = (_NOUNS[one.aspect].format(name=one.name, of=one.of) for one in changes)
    return first_few(list(dict.fromkeys(names)))


def _between_codes(old: CodeSummary, new: CodeSummary, solver: str) -> list[Change]:
    """Where a unit has changed by an edit that the ledger does not list, that file is named."""
    files = edited(Aspect.FILE, old.files, new.files)
    if units := differences(Aspect.UNIT, old.units, new.units):
        files += differences(Aspect.FILE, old.unlisted, new.unlisted)
    listed = [Change(Aspect.FILE_LIST, name) for name in sorted({*old.files} ^ {*new.files})]
    changes = [*files, *units, *listed]
    if old.identity != new.identity:
        changes.append(Change(Aspect.IDENTITY, "", solver, old.identity, new.identity))
    return changes


def _sentences(changes: Sequence[Change]) -> list[str]:
    """One for each aspect, but of the code only the first, which explains the others."""
    groups: dict[tuple[Aspect, str], list[Change]] = {}
    for one in changes:
        alone = one.name if one.aspect == Aspect.PROGRAM_KEY else ""
        groups.setdefault((one.aspect, alone), []).append(one)
    in_code = [aspect for aspect in _OF_CODE if (aspect, "") in groups]
    sentences = []
    for (aspect, _), group in groups.items():
        if aspect not in in_code[1:]:
            names = [one.name for one in group]
            lists = {"all": ", ".join(names), "three": ", ".join(names[:3])}
            sentences.append(
                _SENTENCES[aspect].format(of=group[0].of, few=first_few(names), **lists)
            )
    return list(dict.fromkeys(sentences))
