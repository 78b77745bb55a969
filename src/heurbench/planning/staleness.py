"""Finds the stored run that a missing run replaces, so that the plan can say why it is stale.

Nothing here decides whether a run is done: its fingerprint and its inputs do that. But without a
predecessor a run counts as new, has no measured time to go by, and cannot be kept.
"""

import sys
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.parquet as pq

from heurbench.common.terminal import first_few
from heurbench.planning.changes import Aspect, Change, are_edits_of_code, as_reason, between_runs
from heurbench.store.layout import Layout, beside
from heurbench.store.owners import owners
from heurbench.store.parts import REDO, Attempt, Store
from heurbench.store.recipe import Recipe, parse_code, parse_recipe
from heurbench.store.runs_file import RUNS_FILE
from heurbench.store.selection import Selection
from heurbench.study.cells import Cell, canonical, fingerprint

_PLACE = ("algorithm", "instance", "budget", "processes")


class Predecessor(NamedTuple):
    """A stored run that a run of the study replaces, because something has changed."""

    fingerprint: str
    attempt: Attempt
    reason: str
    only_code: bool
    """Whether nothing but code and other inputs differ, so that `heurbench keep` may accept it."""


_Making = tuple[str, str]
"""How a run was made: the texts of its columns `recipe` and `code`."""


class History:
    """The stored runs, found by what they have in common with a cell."""

    def __init__(self, layout: Layout) -> None:
        self.selection = Selection(Store(layout.store))
        self._layout, self._attempts = layout, self.selection.attempts
        self._last_shown = cache(self._read_last_shown)

    def predecessors(
        self, cell: Cell, seeds: Sequence[int], current: set[str]
    ) -> dict[int, Predecessor]:
        """For each seed, the stored run that the cell's run replaces.

        One that differs only in code is preferred, and then the latest. `current` has the
        fingerprints that the studies still want. Such a run is a predecessor only if the study last
        showed it under this cell's labels.
        """
        found: dict[int, Predecessor] = {}
        others = [(name, None) for name in self.in_place_of(cell) if name not in current]
        place = cell.algorithm, cell.instance.name, cell.budget, cell.processes  # as in _PLACE
        folders = () if cell.logged else (cell.study, beside(cell.study))
        shown = [run for folder in folders for run in self._last_shown(folder).get(place, [])]
        for name, solver in (*others, *shown):
            if one := self._predecessor(cell, name, solver):
                best = found.setdefault(one.attempt.seed, one)
                if (one.only_code, one.attempt.stored) > (best.only_code, best.attempt.stored):
                    found[one.attempt.seed] = one
        for seed in seeds if cell.code.entry else ():
            choice = self.selection.choose(name := fingerprint(cell.key, seed), cell.code.entry)
            if choice.outdated:
                reason = _reason_of_inputs(choice.changed)
                found[seed] = Predecessor(name, choice.outdated, reason, only_code=True)
        return found

    def shared_file(self, attempt: Attempt, cell: Cell) -> str | None:
        """Why an attempt must be repeated, if a file that it took for a cache has proved none."""
        if not (attempt.inputs and cell.code.entry):
            return None
        names = self.selection.present.shared_files(attempt.inputs, cell.code.entry)
        return f"other runs keep changing {first_few(names)}" if names else None

    def in_place_of(self, cell: Cell) -> set[str]:
        """The fingerprints of all stored versions of a cell's runs, whatever their seeds."""
        runs, makings = self._index
        recipe = parse_recipe(cell.recipe["recipe"])
        neighbours = [name for name, folder in self._folders if folder == cell.code.folder]
        keys = _keys(recipe, shared=bool(cell.code.module))
        keys += [_keys(recipe._replace(study=name), shared=False)[1] for name in neighbours]
        return {name for key in keys for making in makings[key] for name in runs[making]}

    def seconds(self, fingerprints: Iterable[str]) -> float | None:
        """The mean wall time of those of these runs that are stored."""
        attempts = (one for name in fingerprints for one in self._attempts.get(name, [])[:1])
        times = [one.wall_seconds for one in attempts if one.wall_seconds is not None]
        return sum(times) / len(times) if times else None

    def _predecessor(self, cell: Cell, name: str, solver: str | None) -> Predecessor | None:
        """The run with the fingerprint `name` as a predecessor of the cell, if it is one.

        `solver` is what the study called the solver when it last showed that run.
        """
        choice = self.selection.choose(name, cell.code.entry)
        own = choice.attempt or choice.outdated
        attempt = own or next(iter(self._attempts.get(name, ())), None)
        if not attempt or attempt.status == REDO:
            return None
        new = cell.recipe["recipe"], cell.recipe["code"]
        is_same_run = bool(solver) and name == fingerprint(cell.key, attempt.seed)
        old = attempt.recipe, attempt.code
        reason, only_code = _explained(old, new, solver, choice.changed, is_same_run)
        return Predecessor(name, attempt, reason, only_code and bool(own)) if reason else None

    def _read_last_shown(self, folder: str) -> dict[tuple[Any, ...], list[tuple[str, str]]]:
        """The fingerprints and solvers in a folder's `runs.parquet`, whoever made those runs."""
        shown = defaultdict(list)
        try:
            columns = ["fingerprint", "solver", *_PLACE]
            with pq.ParquetFile(self._layout.study(folder) / RUNS_FILE) as file:
                rows = file.read(columns).select(columns)  # `read_table` would import pandas
        except (OSError, KeyError, pa.ArrowException):
            return {}
        for batch in rows.to_batches(8192):
            for name, solver, *place in zip(*batch.to_pydict().values(), strict=True):
                shown[tuple(place)].append((name, sys.intern(solver)))
        return shown

    @cached_property
    def _folders(self) -> list[tuple[str, str]]:
        return [(name, str(file.parent)) for name, file in owners(self._layout).items()]

    @cached_property
    def _index(self) -> tuple[dict[_Making, set[str]], dict[str, list[_Making]]]:
        """The fingerprints of the runs that were made in each way, and those ways by `_keys`."""
        runs, makings = defaultdict(set), defaultdict(list)
        for name, attempts in self._attempts.items():
            for attempt in attempts:
                runs[attempt.recipe, attempt.code].add(name)
        for making in runs:
            for key in _keys(parse_recipe(making[0]), shared=True):
                makings[key].append(making)
        return runs, makings


@cache
def _reason_of_inputs(names: tuple[str, ...]) -> str:
    return as_reason([Change(Aspect.INPUT, name) for name in names])


@cache
def _explained(
    old: _Making, new: _Making, old_solver: str | None, inputs: tuple[str, ...], is_same_run: bool
) -> tuple[str, bool]:
    """What has changed, in words, and whether it is only the code of one and the same solver.

    `inputs` are those of the old run that have changed. It `is_same_run` if it has the new one's
    fingerprint, and so was made through another entry point.
    """
    before, now = parse_recipe(old[0]), parse_recipe(new[0])
    changes = between_runs(before, parse_code(old[1]), now, parse_code(new[1]))
    only_code = (old_solver or before.solver) == now.solver and are_edits_of_code(changes)
    if is_same_run:
        changes = [Change(Aspect.ENTRY_POINT, of=now.algorithm)]
    return as_reason([*(Change(Aspect.INPUT, name) for name in inputs), *changes]), only_code


def _keys(recipe: Recipe, shared: bool) -> list[str]:
    """The keys under which the versions of one run find each other.

    Two recipes are versions of one run if their labels are the same, or if they differ only in code
    or data. `shared` adds a key that spans studies. It is looked up only for built-in solvers, as
    only their names mean the same in every folder.
    """
    groups = [
        ("study", "algorithm", "instance", "budget", "processes"),
        ("study", "solver", "params", "data", "limits", "processes"),
        ("study", "solver", "params", "instance", "limits", "processes"),
    ]
    if shared:
        groups.append(("solver", "params", "data", "limits", "processes"))
    seed = recipe.logged.get("seed")  # each imported run has a recipe of its own
    return [canonical([seed, {key: getattr(recipe, key) for key in group}]) for group in groups]
