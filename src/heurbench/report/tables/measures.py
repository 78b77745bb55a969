"""Helpers for the tables that show measures of cells: their data, columns, notes and captions."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from heurbench.analysis.caveats import WITHOUT_A_SOLUTION
from heurbench.analysis.measures.lookup import is_a_counter
from heurbench.analysis.quoted import tolerance_of
from heurbench.analysis.reference import rpd
from heurbench.analysis.results import Floats
from heurbench.analysis.view import View
from heurbench.common.formulas import evaluate, names_in
from heurbench.report import notes
from heurbench.report.table import Column, Table, Total
from heurbench.report.wording import counted, listed, phrase
from heurbench.study.presentation.choices import OutputChoice, TableChoice
from heurbench.study.presentation.quoted import QUOTED, Quoted
from heurbench.study.presentation.vocabulary import (
    FLEET_OF,
    INDICATORS,
    OF_OWN_BOUNDS,
    OF_SOLVED_RUNS,
    TERMS,
    good_side,
    is_pooled,
    term,
)

Show = Mapping[str, str]
"""Measures by their headings."""
INSTANCE, ALGORITHM = Column("instance", "Instance"), Column("contender", "Algorithm", "name")
MOST_MEASURES_ACROSS = 10
COST_OF = {"rpd_mean": "mean", "rpd_min": "best", "rpd_max": "worst"}
"""The cost behind each RPD."""
OF_BOUNDS_EXPLAINED = {
    "bound": "Best bound: the tightest from any run of the study, or from the known values.",
    "gap": "Gap: between a run's cost and the best bound from any source, in percent of the cost.",
    "proven": "Optimal: the runs whose cost the best bound from any source proves optimal.",
    "own_bound": "Own bound: the mean of the bounds that the algorithm's runs stated.",
    "own_gap": "Own gap: between a run's cost and its own bound, in percent of the cost.",
    "own_proven": "Proofs: the runs whose own bound proves their solution optimal.",
}


def with_headings(formulas: Iterable[str]) -> dict[str, str]:
    return {term(formula).heading: formula for formula in formulas}


def caption(choice: OutputChoice, default: str, view: View, *details: str) -> str:
    """The study's title or the default, with details, and the budget if the study has several."""
    several = view.results.cells["budget"].nunique() > 1 and len(view.budgets) == 1
    budget = f"budget {view.budgets[0]}" if several else ""
    return phrase(choice.title or default, *(f", {one}" for one in (*details, budget) if one))


def key_of(formula: str) -> str:
    """The frame's column for a measure. A user's counter may be called anything."""
    return f"={formula}"


def measured(view: View, show: Show, choice: TableChoice | None = None) -> pd.DataFrame:
    """Each cell's flags and these measures, and then the quoted results that `choice` takes."""
    formulas = [*show.values(), *(FLEET_OF[f] for f in show.values() if f in FLEET_OF)]
    frame = notes.flags(view).assign(quoted=False, **{key_of(f): view.values(f) for f in formulas})
    frame["faulty share"] = (frame["failed"] + frame["bound_only"]) / frame["runs"]
    order = {name: place for place, name in enumerate(view.contenders)}
    frames = [frame.sort_values("contender", key=lambda names: names.map(order), kind="stable")]
    for name, rows in quoted_in(view, choice).items() if choice else ():
        theirs = _quoted(view, formulas, rows)
        if choice and choice.bold == "all":
            theirs = theirs.assign(**_digits(view, show, rows, choice), **{"faulty share": 0.0})
        frames.append(theirs.assign(contender=name, quoted=True))
    places = {name: place for place, name in enumerate(view.instances)}
    frame = pd.concat(frames, ignore_index=True)
    return frame.sort_values("instance", key=lambda names: names.map(places), kind="stable")


def quoted_in(view: View, choice: TableChoice) -> dict[str, list[Quoted]]:
    """The quoted results on the view's instances that a table takes, by their algorithm's label."""
    found, instances = dict[str, list[Quoted]](), set(view.instances)
    for one in view.results.choices.quoted:
        name = one.algorithm + QUOTED
        is_taken = name not in view.contenders and name in (choice.algorithms or [name])
        if is_taken and one.instance in instances:
            found.setdefault(name, []).append(one)
    return found


def _digits(view: View, show: Show, rows: list[Quoted], choice: TableChoice) -> dict[str, Floats]:
    """The tolerances and decimals with which quoted results compete for bold. Times never do."""
    known, found = view.references, {}
    extremes = dict(
        zip(("min", "max"), ("best", "worst")[:: -1 if view.maximise else 1], strict=True)
    )
    for heading, formula in show.items():
        source = (COST_OF | extremes).get(formula, formula)
        if source not in ("mean", "best", "worst", "vehicles_best"):
            continue
        given = [one for one in rows if source in one.values]
        margins = known.index.map({one.instance: tolerance_of(one, source) for one in given})
        if formula in COST_OF:
            margins = 100 * margins / known["value"].abs()
        elif choice.decimals_of(formula, heading) is None:
            places = {one.instance: one.decimals.get(source, np.nan) for one in given}
            found[f"{key_of(formula)} decimals"] = np.asarray(known.index.map(places), float)
        found[f"{key_of(formula)} tolerance"] = np.asarray(margins, float)
    return found


def _quoted(view: View, formulas: list[str], rows: list[Quoted]) -> pd.DataFrame:
    """Evaluate formulas on quoted results, with RPDs computed as ours are, and times scaled."""
    known, names = view.references, [one.instance for one in rows]
    given = pd.DataFrame([one.values for one in rows], names, list(TERMS), float)
    given["cpu_seconds"] *= [one.cpu_factor or 1 for one in rows]
    given = given.reindex(known.index)
    for gap, cost in COST_OF.items():
        given[gap] = rpd(given[cost], known["value"], known["sign"])
    if view.vehicles_first:
        given[["rpd_mean", "rpd_max"]] = np.nan
        given["rpd_min"] = given["rpd_min"].where(given["vehicles_best"] == known["fleet"])
    given["max" if view.maximise else "min"] = given["best"]
    given["min" if view.maximise else "max"] = given["worst"]
    values = {
        key_of(formula): evaluate(formula, lambda name: np.asarray(given.get(name, np.nan), float))
        for formula in formulas
    }
    return pd.DataFrame({"instance": known.index, "own_best": known["own"].to_numpy(), **values})


def columns_of(view: View, show: Show, choice: TableChoice) -> list[Column]:
    """A time is bold only if it is shown alone: under a time budget, which is least is noise."""
    kinds, columns = {view.results.instances[name].kind for name in view.instances}, list[Column]()
    unscaled = ["hypervolume"] if view.results.choices.fronts.normalise else list(INDICATORS)
    for heading, formula in show.items():
        unit, better = term(formula).unit, good_side(formula, view.maximise)
        is_paired = view.vehicles_first and formula in FLEET_OF
        if formula == "seconds" or (unit == "seconds" and len(show) == 1):
            better = "lower"
        elif unit == "cost" and view.vehicles_first and not is_paired:
            better = "neither"  # a distance alone decides nothing there
        elif view.is_timed and unit in ("cost", "percent"):
            better = "neither"  # nor does the cost at which a run stopped
        may_gain = formula in OF_SOLVED_RUNS or formula == ("min" if view.maximise else "max")
        marks: tuple[str, ...] = WITHOUT_A_SOLUTION if may_gain else ()
        marks += () if unit == "seconds" else ("unchecked",)
        columns.append(
            Column(
                *(key_of(formula), heading, unit),
                decimals=choice.decimals_of(formula, heading),
                better=better,
                first=("faulty share",) if may_gain or formula == "seconds" else (),
                fleet=key_of(FLEET_OF[formula]) if is_paired else "",
                marks=marks if columns else notes.FLAGS,
                optional=formula in OF_OWN_BOUNDS,
                # Each instance has a scale of its own for these.
                total=formula not in unscaled and (unit != "cost" or len(kinds) == 1),
            )
        )
    return columns


def means_wanted(view: View, by_group: bool = False) -> list[Total]:
    """The rows of means. They stand below the instances' rows or, `by_group`, in their place."""
    groups = view.groups()
    if by_group:
        groups |= {"All instances" if "All" in groups else "All": view.instances}
    elif len(view.instances) > 1:
        groups = {f"Mean, {name}": some for name, some in groups.items()} | {"Mean": view.instances}
    return [Total(label, members) for label, members in groups.items()]


def measure_notes(view: View, show: Show, columns: list[Column], where: str = "") -> list[str]:
    """`where` names the instances, if each entry is a mean over several."""
    names = {name for formula in show.values() for name in names_in(formula)}
    by_runs: dict[str, list[str]] = {}
    for labels in notes.seeds_of(view).values():
        by_runs.setdefault(_runs_behind(view.where("algorithm", labels)), []).extend(labels)
    usual, *others = by_runs
    parts = [f"Each entry is from {usual}{f' on {where}' if where else ''}"]
    for runs in others:
        whose = listed([notes.name_of(view.results, label) for label in by_runs[runs]], 4)
        parts += [f", or {runs} for ", whose]
    found = [phrase(*parts, ".")]
    if any(column.fleet for column in columns):
        found.append("Entries are vehicles/distance.")
    if any(name.startswith("rpd_") or name == "primal_integral" for name in names):
        found.append(notes.gap_note(view))
    if "seconds" in names:
        found.append("Seconds: the wall time of all runs, over the number that reached the target.")
    if any(map(is_pooled, show.values())):
        found.append(notes.pool_note(view))
    names = {name for name in names if not is_a_counter(view.results, name)}
    found += [text for name, text in OF_BOUNDS_EXPLAINED.items() if name in names]
    return found + notes.indicator_notes(view, names)


def _runs_behind(view: View) -> str:
    runs = view.values("runs")
    return ("up to " if runs.nunique() > 1 else "") + counted(int(runs.max()), "run")


def listing(view: View, show: Show, title: str, choice: TableChoice) -> Table:
    """A row for each algorithm and a column for each measure.

    Instances are set side by side if they fit, and below one another if not.
    """
    columns, count = columns_of(view, show, choice), len(view.instances)
    table = Table(title, measured(view, show), [ALGORITHM], columns, view=view)
    table.notes = measure_notes(view, show, columns)
    if count == 1:
        table.caption = phrase(title, f", on {view.instances[0]}")
    elif count * len(show) <= MOST_MEASURES_ACROSS and len(view.contenders) > 1:
        table.across = Column("instance", "" if len(show) > 1 else next(iter(show)))
    else:  # means by group would double its length
        table.labels, table.totals = [INSTANCE, ALGORITHM], means_wanted(view)[-1:]
    return table
