"""The `summary`, `anytime` and `counters` tables, which show measures of each cell's runs."""

from dataclasses import replace
from itertools import compress

import pandas as pd

from heurbench.analysis.comparison import standings
from heurbench.analysis.families import family_of, planned_pairs
from heurbench.analysis.instance_tests import instance_tests
from heurbench.analysis.measures.lookup import counter_means
from heurbench.analysis.provenance import time_overruns
from heurbench.analysis.records import record_runs
from heurbench.analysis.results import LABELS
from heurbench.analysis.view import View
from heurbench.common.formulas import counter, names_in
from heurbench.report import notes
from heurbench.report.formats.fitting import fits, most_columns
from heurbench.report.notes import name_of
from heurbench.report.table import Column, Table, Tables, best_values, lay_out
from heurbench.report.tables.measures import (
    ALGORITHM,
    COST_OF,
    INSTANCE,
    Show,
    caption,
    columns_of,
    key_of,
    listing,
    means_wanted,
    measure_notes,
    measured,
    quoted_in,
    with_headings,
)
from heurbench.report.wording import decimals, fixed, joined, listed, phrase
from heurbench.study.presentation.choices import TableChoice
from heurbench.study.presentation.vocabulary import term

COLUMNS = [
    *("runs", "failed", "mean", "min", "max", "std", "best_known", "rpd_mean", "rpd_min"),
    *("rpd_max", "median", "best", "reference", "vehicles_mean", "vehicles_min", "vehicles_best"),
    *("cpu_seconds", "wall_seconds", "iterations", "evaluations"),
]
WHOLE = {"runs": "Int64", "failed": "Int64", "vehicles_min": "Int64", "vehicles_best": "Int64"}
DISPENSABLE = ("cpu_seconds", "worst", "std", "best")
"""The measures that a default summary leaves out first, in this order."""
MOST_ACROSS = 12
QUOTABLE = (*COST_OF, *COST_OF.values(), "min", "max", "std", "vehicles_best", "cpu_seconds")
"""The measures that a quoted result may have."""


def summary(view: View, choice: TableChoice) -> Tables:
    view, flags = view.pooled(), notes.flags(view)
    frame = view.frame(dict.fromkeys([*COLUMNS, *(choice.show or {}).values()])).astype(WHOLE)
    frame["own_best"] = flags["own_best"]
    frame["overrun"] = time_overruns(view.results).groupby(view.results.runs["cell"]).max()
    frame = frame.assign(late=flags["late"], worst=view.values("worst"), caveats=flags["caveats"])
    shown = []
    for family in view.budget_families():
        show, left_out = (choice.show, []) if choice.show else _default_show(family, choice)
        shown.append(table := pivot(family, show, caption(choice, "Results", family), choice))
        if len(family.contenders) > 1 and not table.only_totals:
            _mark_significance(family, table)
        if choice.mark_records:
            _mark_records(family, table)
        table.notes += [f"Left out for lack of room: {listed(left_out)}."] if left_out else []
    if shown and (choice.bold == "all" or choice.count_best or choice.mark_records):
        frame = _with_the_literature(view, frame, shown, choice)
    empty = Table("Results", pd.DataFrame({"instance": ["There are no runs."]}), [INSTANCE], [])
    return Tables(frame, shown or [empty])


def _with_the_literature(
    view: View, data: pd.DataFrame, shown: list[Table], choice: TableChoice
) -> pd.DataFrame:
    """The CSV file's data for a main table: with its quoted rows, its bold and its records."""
    formulas = [key for key in data if key in (*QUOTABLE, *(choice.show or {}).values())]
    data = data.assign(contender=view.cells["contender"], quoted=False)
    data["record"] = data.index.isin(record_runs(view.results)["cell"])
    parts, bold = [data], []
    for table, family in zip(shown, view.budget_families(), strict=True):
        rows, budget = measured(family, {one: one for one in formulas}, choice), family.budgets[0]
        for name, given in quoted_in(family, choice).items():
            facts = [one.model_dump(include={"instance", "cite", "cpu_factor"}) for one in given]
            theirs = rows[rows["contender"] == name].merge(pd.DataFrame(facts))
            theirs = theirs[[*facts[0], "contender", "quoted", *map(key_of, formulas)]]
            theirs = theirs.rename(columns={key_of(one): one for one in formulas})
            parts.append(theirs.assign(algorithm=name, budget=budget, record=False))
        names = [column.key.removeprefix(key_of("")) for column in table.columns]
        marks = zip(*(best_values(table, column) for column in table.columns), strict=True)
        best_in = ["; ".join(compress(names, row)) for row in marks]
        bold.append(table.frame[["instance", "contender"]].assign(budget=budget, best_in=best_in))
    data = pd.concat(parts).merge(pd.concat(bold), how="left").drop(columns="contender")
    return data.astype(WHOLE | {"processes": "Int64", "late": "Int64"})


def _mark_records(view: View, table: Table) -> None:
    """Mark the best runs that are records. A mean is one only if it is of a single run."""
    cells = view.cells[view.cells.index.isin(record_runs(view.results)["cell"])]
    wanted = ["best", "max" if view.maximise else "min", "rpd_min"]
    wanted += ["mean", "rpd_mean"] if view.values("runs").max() == 1 else []
    keys = [key for key in map(key_of, wanted) if key in {one.key for one in table.columns}]
    if cells.empty:
        return
    if not keys or table.only_totals:
        whose = [
            phrase(name_of(view.results, name), " on ", listed(list(own)))
            for name, own in cells.groupby("contender", sort=False)["instance"]
        ]
        table.notes.append(phrase("New best solutions: ", joined("; ", whose), "."))
        return
    marks = cells[["instance", "contender"]].assign(**{f"{keys[0]} mark": notes.RECORD})
    table.frame = table.frame.merge(marks, how="left")
    table.notes.append(
        f"{notes.RECORD} A new best solution: checked, and better than the best-known value and all"
        " quoted results."
    )


def anytime(view: View, choice: TableChoice) -> Tables:
    view = view.where("budget", view.cells["budget"][view.values("primal_integral").notna()])
    shown, show = [], with_headings(["primal_integral"])
    for family in view.single_objective().budget_families():
        if family.values("primal_integral").notna().any():
            shown.append(pivot(family, show, caption(choice, "Anytime results", family), choice))
            shown[-1].notes += [
                "The primal integral is the mean RPD of the best solution so far over the time"
                " budget. It counts as 10 while there is no solution, or only a worse one, and for"
                " a faulty run.",
                *notes.late_reporting_notes(family),
            ]
    frame = view.frame(["primal_integral", "reference"]).join(notes.flags(view)["own_best"])
    return Tables(frame, shown)


def counters(view: View, choice: TableChoice) -> Tables:
    means = counter_means(view.results).loc[view.cells.index].dropna(how="all")
    means = means.dropna(axis="columns", how="all")
    view, shown = View(view.results, view.cells.loc[means.index]), []
    for _, budget in view.each("budget"):
        for part in [budget] if choice.show else _by_counters(budget, means):
            names = means.loc[part.cells.index].dropna(axis="columns", how="all").columns
            show = choice.show or {name: counter(name) for name in names}
            title = caption(choice, "Solvers' counters", part, "means")
            shown.append(listing(part, show, title, choice))
    frame = view.frame((choice.show or {}).values())
    means = means.rename(columns=lambda name: counter(name) if name in LABELS else name)
    return Tables(frame.join(means.drop(columns=frame.columns, errors="ignore")), shown)


def _by_counters(view: View, means: pd.DataFrame) -> list[View]:
    """Split the algorithms into sheets, so that those with a counter in common share one."""
    kept = means.loc[view.cells.index].notna().groupby(view.cells["algorithm"], sort=False).any()
    parts: list[tuple[set[str], list[str]]] = []
    for label, row in kept.iterrows():
        names = set(row.index[row])
        if not (part := next((part for part in parts if part[0] & names), None)):
            parts.append(part := (names, []))
        part[1].append(label)
    return [view.where("algorithm", labels) for _, labels in parts]


def pivot(view: View, show: Show, title: str, choice: TableChoice) -> Table:
    """Instances or their groups down, and algorithms across; or the reverse if those are many."""
    by_group = choice.rows == "groups" and len(view.instances) > 1
    frame = measured(view, show, choice if choice.kind == "summary" else None)
    columns, totals = columns_of(view, show, choice), means_wanted(view, by_group)
    title = title if len(show) > 1 else phrase(title, f": {next(iter(show))}")
    table = Table(title, frame, [INSTANCE], columns, replace(ALGORITHM, heading=""), view=view)
    table.totals, table.only_totals = totals, by_group
    table.counts_best = bool(choice.count_best)
    table.notes = measure_notes(view, show, columns, "each instance" if by_group else "")
    table.notes += _quoted_notes(view, frame, columns, choice)
    known = view.references
    has_known = any(c.unit in ("cost", "percent") for c in columns) and known["value"].notna().any()
    asked = choice.decimals_of("best_known")
    places = decimals("cost", known["value"]) if asked is None else asked
    frame["known"], frame["known fleet"] = (
        frame["instance"].map(known[k]) for k in ("value", "fleet")
    )
    down = len(totals if by_group else view.instances)
    if len(view.contenders) > (3 if len(view.instances) == 1 else max(MOST_ACROSS, down)):
        table.labels, table.across = [ALGORITHM], replace(INSTANCE, heading="")
        if has_known and not by_group:
            texts = [
                f"{name} ({f'{fixed(fleet, 0)}/' if view.vehicles_first else ''}"
                f"{fixed(value, places)}{notes.OWN_BEST if own else ''})"
                for name, value, fleet, own in known[["value", "fleet", "own"]].itertuples()
            ]
            table.titles = dict(zip(known.index, texts, strict=True))
            table.notes.append("Beside an instance stands its best-known value.")
    elif by_group:
        frame["instances"] = 1
        table.labels = [
            Column("instance", "Group"),
            Column("instances", "Instances", "count", decimals=0, total=False),
        ]
    elif has_known:
        fleet = "known fleet" if view.vehicles_first else ""
        label = Column("known", "Best known", "cost", "", places, fleet=fleet, total=False)
        table.labels.append(replace(label, marks=("own_best",)))
    return table


def _quoted_notes(
    view: View, frame: pd.DataFrame, columns: list[Column], choice: TableChoice
) -> list[str]:
    quoted = frame[frame["quoted"]].groupby("contender", sort=False)
    given = quoted[list({column.key for column in columns})].count() > 0
    found = []
    if given.any(axis=None) and choice.bold == "all":
        found.append(
            "Quoted columns are published results, which were not run here. A value equals a quoted"
            " one if they agree in its digits. A best depends on the number of runs behind it."
        )
        found += ["A quoted distance competes only with its fleet."] if view.vehicles_first else []
    elif given.any(axis=None):
        found.append(
            "Quoted columns are published results, which were not run here, and are never bold."
        )
    timed = [key for key in given if "cpu_seconds" in names_in(key.removeprefix(key_of("")))]
    if given[timed].any(axis=None):
        found.append(_note_on_times(view, choice))
    if absent := [name_of(view.results, name) for name in given.index[~given.any(axis="columns")]]:
        found.append(phrase("None of these measures is given for ", listed(absent), "."))
    return found


def _note_on_times(view: View, choice: TableChoice) -> str:
    scaled, are_all_scaled = [], True
    for name, rows in quoted_in(view, choice).items():
        factors = dict.fromkeys(one.cpu_factor for one in rows if "cpu_seconds" in one.values)
        are_all_scaled &= all(factors)
        if any(factors):
            by = " or ".join(f"{factor or 1:g}" for factor in factors)
            scaled.append(phrase(f"{by} for ", name_of(view.results, name)))
    if not scaled:
        return "Quoted times are from other machines."
    return phrase(
        "Quoted times are from other machines. To stand for this one, they are multiplied by ",
        listed(scaled, len(scaled)),
        "." if are_all_scaled else ". The others are as printed.",
    )


def _default_show(view: View, choice: TableChoice) -> tuple[Show, list[str]]:
    """As many measures as fit across the page, and the headings of those that do not."""
    if view.has_fronts:
        return with_headings([view.results.choices.tests.indicator, "obtained", "cpu_seconds"]), []
    if view.is_timed:
        return with_headings(["seconds", "reached", "mean"]), []
    gap = "rpd_min" if view.vehicles_first else "rpd_mean"
    wanted = ["mean", "best", "worst", "std", gap, "cpu_seconds"]
    frame = measured(view, with_headings([*wanted, "rpd_mean"]), choice)
    given = frame.rename(columns=lambda key: key.removeprefix(key_of("")))
    theirs = given[given["quoted"]].groupby("contender").count()
    if view.values("runs").max() == 1:
        wanted = ["mean", *(["best"] if theirs["best"].any() else []), "rpd_mean", "cpu_seconds"]
    wanted = [formula for formula in wanted if given[formula].count()] or ["mean"]
    # A quoted algorithm keeps its time, and the first of its results.
    kept = {next((f for f in wanted if row[f]), "") for _, row in theirs.iterrows()}
    kept |= {"cpu_seconds"} if theirs["cpu_seconds"].any() else set()
    if choice.bold == "all":
        kept |= {formula for formula in ("mean", "best") if theirs[formula].any()}
    if choice.mark_records:
        kept.add("best")
    is_complete = view.values("rpd_mean").count() == view.values("mean").count()
    last = ["mean"] if is_complete and not view.vehicles_first else ["rpd_min", "rpd_mean"]
    shown, page = list(wanted), view.results.choices.latex
    sides = 1 if choice.rows == "groups" else min(len(view.contenders), len(view.instances))
    for formula in (one for one in (*DISPENSABLE, *last) if one in wanted and one not in kept):
        if len(shown) == 1 or (
            sides * len(shown) <= most_columns(page)  # which is much quicker to tell
            and fits(lay_out(view.results, pivot(view, with_headings(shown), "", choice)), page)
        ):
            break
        shown.remove(formula)
    return with_headings(shown), [term(f).heading for f in wanted if f not in shown]


def _mark_significance(view: View, table: Table) -> None:
    """Mark each mean that differs from that of the study's reference, or else of the leader."""
    results, budget = view.results, view.budgets[0]
    tested = ["seconds"] if view.is_timed else ["mean", "rpd_mean", results.choices.tests.indicator]
    at = next((k for k, c in enumerate(table.columns) if c.key in map(key_of, tested)), None)
    first, others = standings(view).against, view.contenders
    if results.choices.tests.pairs:
        pairs = [pair for pair in planned_pairs(results, budget, True) if set(pair) <= set(others)]
        first = pairs[0][0] if pairs else first
        others = [name for pair in pairs if first in pair for name in pair]
    if at is None or not (pairs := [(other, first) for other in others if other != first]):
        return
    tests = instance_tests(view, pairs)
    table.frame = table.frame.merge(tests[["instance", "contender", "outcome"]], how="left")
    table.columns[at] = replace(table.columns[at], marks=(*table.columns[at].marks, "outcome"))
    family = family_of(results, budget, pairs[0], of_runs=True)
    method = f"({notes.method('mann-whitney', family)}, level {results.choices.tests.level:g})."
    name = name_of(results, first)
    if tests["outcome"].map(notes.SIGNS).any():
        where = " " if len(pairs) == len(view.contenders) - 1 else ", where tested "
        table.notes.append(
            phrase("+ and −: significantly better and worse than ", name, where, method)
        )
    elif tests["runs_needed"].isna().any():
        table.notes.append(
            phrase("No difference from ", name, " on a single instance is significant ", method)
        )
    table.notes += notes.too_few_runs(tests)
