"""Why a run that is not in the store has to be done: it is new, or an earlier one is stale."""

import json
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

from heurbench.fingerprints.ledger import FIRST_RELEASE
from heurbench.runs.spec import Cell, canonical
from heurbench.runs.store import REDO, Attempt


class Predecessor(NamedTuple):
    """A stored run whose place a run of the study has taken."""

    fingerprint: str
    attempt: Attempt
    reason: str
    only_code: bool
    """Whether nothing but code differs, so that `heurbench keep` may accept it."""


Version = tuple[str, str]
"""A stored recipe and code."""


class History:
    """The stored runs, found by what they have in common with a cell."""

    def __init__(self, latest: dict[str, Attempt]) -> None:
        self._latest = latest

    def predecessors(self, cell: Cell, current: set[str]) -> dict[int, Predecessor]:
        """For each seed, the closest earlier run and of those the latest.

        Runs in `current` are still wanted, and precede nothing.
        """
        runs, versions = self._index
        recipe, code = (json.loads(cell.recipe[key]) for key in ("recipe", "code"))
        ranked: dict[int, tuple[tuple[bool, int], Predecessor]] = {}
        for version in {v for key in _keys(recipe, cell.program.module) for v in versions[key]}:
            old_recipe, old_code = map(json.loads, version)
            settings = list(_setting_changes(old_recipe, recipe))
            reason = "; ".join([*_code_changes(old_code, code, old_recipe, recipe), *settings])
            only_code = not settings and _same_solver(old_recipe, old_code, recipe, code)
            for name in runs[version] if reason else ():
                attempt = self._latest[name]
                rank = (only_code, attempt.stored)
                if name not in current and rank > ranked.get(attempt.seed, ((False, 0),))[0]:
                    ranked[attempt.seed] = (rank, Predecessor(name, attempt, reason, only_code))
        return {seed: found for seed, (_, found) in ranked.items()}

    def seconds(self, fingerprints: Iterable[str]) -> float | None:
        """The mean wall time of those of these runs that are stored."""
        attempts = (self._latest.get(name) for name in fingerprints)
        times = [a.wall_seconds for a in attempts if a and a.wall_seconds is not None]
        return sum(times) / len(times) if times else None

    @cached_property
    def _index(self) -> tuple[dict[Version, list[str]], dict[str, list[Version]]]:
        runs, versions = defaultdict(list), defaultdict(list)
        for name, attempt in self._latest.items():
            if attempt.status != REDO:
                runs[attempt.recipe, attempt.code].append(name)
        for version in runs:
            for key in _keys(json.loads(version[0]), shared=True):
                versions[key].append(version)
        return runs, versions


def _keys(recipe: dict[str, Any], shared: object) -> list[str]:
    """A run is in the same place if its labels are the same, or all but its code or data is.

    Only a built-in solver's name means the same in another study.
    """
    groups = [
        ("study", "algorithm", "instance", "budget", "processes"),
        ("study", "solver", "params", "data", "limits", "processes"),
        ("study", "solver", "params", "instance", "limits", "processes"),
    ]
    if shared:
        groups.append(("solver", "params", "data", "limits", "processes"))
    return [canonical({key: recipe[key] for key in group}) for group in groups]


def _same_solver(
    old: dict[str, Any], old_code: dict[str, Any], new: dict[str, Any], new_code: dict[str, Any]
) -> bool:
    return bool(old["solver"] == new["solver"] and old_code["identity"] == new_code["identity"])


def _code_changes(
    old: dict[str, Any], new: dict[str, Any], old_recipe: dict[str, Any], recipe: dict[str, Any]
) -> Iterable[str]:
    before, now = (_users_files(code) for code in (old, new))
    changed = [name for name, one in new["files"].items() if old["files"].get(name, one) != one]
    units = _differing(old.get("units", {}), new["units"])
    changed += _differing(old.get("unlisted", {}), new["unlisted"]) if units else []
    if old_recipe["solver"] != recipe["solver"] and (
        units or (before, old["identity"]) != (now, new["identity"])
    ):
        yield f"the solver of {recipe['algorithm']} changed"
    elif changed:
        more = f" and {len(changed) - 3} more" if len(changed) > 3 else ""
        yield f"{', '.join(changed[:3])}{more} changed"
    elif units:
        yield f"an upgrade changed heurbench's {', '.join(units)} (see CHANGELOG.md)"
    elif before != now:
        yield f"{', '.join(_differing(before, now)[:3])} added or removed"
    elif old["identity"] != new["identity"]:
        yield f"the version of {recipe['solver']} changed"


def _users_files(code: dict[str, Any]) -> dict[str, str]:
    """The first release listed its own files among them."""
    ours = set(FIRST_RELEASE.digests.values())
    return {name: digest for name, digest in code["files"].items() if digest not in ours}


def _differing(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    return sorted(key for key in old.keys() | new.keys() if old.get(key, ...) != new.get(key, ...))


def _setting_changes(old: dict[str, Any], new: dict[str, Any]) -> Iterable[str]:
    if changed := _differing(old["params"], new["params"]):
        yield f"parameter {', '.join(changed)} of {new['algorithm'].partition('[')[0]} changed"
    if old["data"] != new["data"]:
        yield f"the data or convention of {new['instance']} changed"
    if (old["limits"], old["rating"]) != (new["limits"], new["rating"]):
        yield f"budget {new['budget']} changed"
