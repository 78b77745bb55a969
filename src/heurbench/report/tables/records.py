"""The `records` table: new best solutions, from the study's runs and from all others in the store.

A stored run counts if it was on the same data and convention. Its solver may have changed since,
and so may a user's problem, so its solution is checked again before it is shown.
"""

import textwrap
from contextlib import chdir, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from heurbench.analysis.records import earlier_results, is_record, old_record, record_runs
from heurbench.analysis.results import Results
from heurbench.analysis.significance import are_equal
from heurbench.analysis.view import View
from heurbench.common.errors import Infeasible, InputError
from heurbench.fingerprints.importing import import_users_file
from heurbench.problems.instance import Instance
from heurbench.problems.load import kind_named, read_instance
from heurbench.report.notes import name_of
from heurbench.report.solutions import fetch_solutions, users_problem
from heurbench.report.table import Column, Table, Tables
from heurbench.report.tables.measures import INSTANCE
from heurbench.report.wording import decimals, fixed, listed, phrase
from heurbench.store.layout import Layout
from heurbench.store.parts import Store
from heurbench.store.recipe import parse_recipe
from heurbench.store.solutions import stored_solution
from heurbench.study.outline import InstanceOutline
from heurbench.study.presentation.choices import TableChoice

COLUMNS = ["instance", "old", "old_vehicles", "old_source", "new", "new_vehicles", "improvement"]
COLUMNS += ["study", "algorithm", "budget", "seed", "solution"]
LONGEST_ROW = 400
"""A longer line of a solution takes several rows, since LaTeX breaks no row across pages."""
_STORED = ["status", "cost", "vehicles", "solution", "solution_json", "recipe", "seed", "stored"]


class NewBest(NamedTuple):
    """A checked solution, and the run that found it."""

    cost: float
    vehicles: float | None
    solution: Any
    study: str
    algorithm: str
    budget: str
    seed: int
    stored: int = -1
    """When it was stored. The study's own runs come before all others."""


def store_of(folder: Path) -> Path | None:
    """The store of the results that a study's folder is part of."""
    stores = (Layout(parent).store for parent in folder.absolute().parents[:2])
    return next(filter(Path.is_dir, stores), None)


def records(view: View, choice: TableChoice) -> Tables:
    """With `algorithms` or `budgets`, it shows only the study's own runs among those."""
    results, own = view.results, record_runs(view.results)
    is_pooled = not (choice.algorithms or choice.budgets)
    own = own if is_pooled else own[own["cell"].isin(view.cells.index)]
    own = own[own["instance"].isin(view.instances)].drop_duplicates("instance")
    solutions, _ = fetch_solutions(results, own.index)
    found = {
        run.instance: NewBest(
            *(run.cost, run.vehicles, solutions[run.Index]),
            *(results.outline.name, run.algorithm, run.budget, run.seed),
        )
        for run in own.itertuples()
    }
    told = ["The checker accepted each. Before you claim a record, compare conventions and fleets."]
    store = store_of(results.folder) if is_pooled else None
    if store and (unread := _pool(view, Store(store), found)):
        told.append(
            f"Other stored runs may be better on {listed(unread)}. They could not be checked, as"
            " the instance or its problem is missing or has changed."
        )
    rows = [_row(results, name, found[name]) for name in view.instances if name in found]
    title, frame = choice.title or "New best solutions", pd.DataFrame(rows)
    if not rows:
        none = pd.DataFrame({"instance": ["There is no new best solution."]})
        empty = Table(title, none, [INSTANCE], [], notes=told[1:])
        return Tables(pd.DataFrame(columns=COLUMNS), [empty])
    data = frame[COLUMNS].astype({"old_vehicles": "Int64", "new_vehicles": "Int64"})
    return Tables(data, [_values(results, frame, title, told), _solutions(frame, title)])


def _row(results: Results, name: str, found: NewBest) -> dict[str, Any]:
    instance, (old, holder) = results.instances[name], old_record(results, name)
    kind = kind_named(instance.kind, users_problem(instance))
    is_comparable = old.value and (not instance.vehicles_first or found.vehicles == old.fleet)
    gain = old.sign * (old.value - found.cost)
    return found._asdict() | {
        "instance": name,
        "old": old.value,
        "old_vehicles": old.fleet or None,
        "old_source": holder or "best known",
        "new": found.cost,
        "new_vehicles": found.vehicles if instance.vehicles_first else None,
        "improvement": 100 * gain / abs(old.value) if is_comparable else None,
        "solution": kind.solution_text(found.solution, found.cost).rpartition("\nCost ")[0],
    }


def _values(results: Results, frame: pd.DataFrame, title: str, told: list[str]) -> Table:
    places = decimals("cost", [*frame["old"], *frame["new"]])
    pairs = [(old, new) for old, new in frame[["old", "new"]].to_numpy(float) if old != new]
    while any(fixed(old, places) == fixed(new, places) for old, new in pairs):
        places += 1
    for side in ("old", "new"):
        frame[f"{side} value"] = [
            ("" if pd.isna(fleet) else f"{fleet:.0f}/") + fixed(value, places)
            for value, fleet in zip(frame[side], frame[f"{side}_vehicles"], strict=True)
        ]
    finders = [
        phrase(name_of(results, label), f", seed {seed}")
        if study == results.outline.name
        else f"{label} of the study {study}, seed {seed}"
        for study, label, seed in frame[["study", "algorithm", "seed"]].itertuples(index=False)
    ]
    frame["finder"] = pd.Series(finders, dtype=object)
    columns = [
        Column("old value", "Old", "figure"),
        Column("old_source", "Source", "name"),
        Column("new value", "New", "figure", bold=True),
        Column("improvement", "Gain (%)", "number"),
        Column("finder", "Found by", "prose"),
    ]
    told = ["Entries are vehicles/distance.", *told] if frame["new_vehicles"].count() else told
    return Table(title, frame, [INSTANCE], columns, notes=told)


def _solutions(frame: pd.DataFrame, title: str) -> Table:
    rows = []
    for name, value, text in frame[["instance", "new value", "solution"]].itertuples(index=False):
        wrap = partial(textwrap.wrap, width=LONGEST_ROW, break_on_hyphens=False)
        first, *others = [row for line in text.splitlines() for row in wrap(line)] or [""]
        rows += [(name, value, first), *(("", "", row) for row in others)]
    columns = [Column("value", "Value", "figure"), Column("solution", "Solution", "prose")]
    lines = pd.DataFrame(rows, columns=["instance", "value", "solution"])
    return Table(f"{title}, in full", lines, [INSTANCE], columns)


def _pool(view: View, store: Store, found: dict[str, NewBest]) -> list[str]:
    """Put the store's better solutions into `found`. Returns the instances that cannot be read."""
    results, names, unread = view.results, _instances_by_data(view, store), dict[str, None]()
    read = cache(lambda name, data: _read(results.instances[name], data))
    for _, rows in store.read(_STORED) if names else ():
        recipes = [r for r in rows["recipe"].unique().to_pylist() if parse_recipe(r).data in names]
        rows = rows.filter(pc.is_in(rows["recipe"], pa.array(recipes, pa.string())))
        rows = rows.filter(pc.and_(pc.equal(rows["status"], "ok"), rows["cost"].is_valid()))
        for place, run in enumerate(rows.drop_columns(["solution", "solution_json"]).to_pylist()):
            recipe = parse_recipe(run["recipe"])
            labels = recipe.study, recipe.algorithm, recipe.budget, run["seed"], run["stored"]
            for name in names[recipe.data]:
                new = NewBest(run["cost"], run["vehicles"], None, *labels)
                if not _replaces(results, name, new, found.get(name)):
                    continue
                new = new._replace(solution=stored_solution(rows.slice(place, 1).to_pylist()[0]))
                if new.solution is None:  # it was imported without one
                    continue
                if not (instance := read(name, recipe.data)):
                    unread[name] = None
                elif _is_confirmed(instance, results.instances[name], new):
                    found[name] = new
    return list(unread)


def _instances_by_data(view: View, store: Store) -> dict[str, list[str]]:
    """The instances that can have a record, by the digest of the data that their runs were on."""
    runs = view.runs[view.runs["instance"].isin(list(earlier_results(view.results)))]
    runs = runs.drop_duplicates("instance")
    own = view.results.fetch("fingerprint", runs.index)
    wanted, data = pa.array(own.values(), pa.string()), {}
    for _, rows in store.read(["fingerprint", "recipe"]) if own else ():
        for row in rows.filter(pc.is_in(rows["fingerprint"], wanted)).to_pylist():
            data[row["fingerprint"]] = parse_recipe(row["recipe"]).data
    found: dict[str, list[str]] = {}
    for place, fingerprint in own.items():
        if fingerprint in data:
            found.setdefault(data[fingerprint], []).append(runs.at[place, "instance"])
    return found


def _replaces(results: Results, name: str, new: NewBest, best: NewBest | None) -> bool:
    """Whether it is a record, and better than the best so far, or as good and found earlier."""
    instance = results.instances[name]
    if best is None or (instance.vehicles_first and new.vehicles != best.vehicles):
        is_better = best is None or (new.vehicles or 0) < (best.vehicles or 0)
    elif are_equal(new.cost, best.cost):
        is_better = new.stored < best.stored
    else:
        is_better = instance.signs[0] * (new.cost - best.cost) < 0
    return is_better and is_record(results, name, new.cost, new.vehicles)


def _read(outline: InstanceOutline, data: str) -> Instance | None:
    """The instance with its checker, if both are on this machine and it still has this digest."""
    with suppress(InputError):
        module = import_users_file(outline.checker) if outline.checker else None
        if outline.path:
            instance = read_instance(outline.path, outline.name, outline.options, module)
            return instance if instance.digest == data else None
    return None


def _is_confirmed(instance: Instance, outline: InstanceOutline, found: NewBest) -> bool:
    """A single list is stored alike whether the solver gave it as `[a, b]` or as `[[a, b]]`."""
    is_single = isinstance(found.solution, list) and len(found.solution) == 1
    for reading in [found.solution, *(found.solution if is_single else ())]:
        with chdir(Path(outline.checker or "").parent), suppress(Infeasible, InputError):
            checked = instance.check(reading)
            if are_equal(checked.objectives[0], found.cost) and checked.vehicles == found.vehicles:
                return True
    return False
