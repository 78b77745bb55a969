"""The tables of comparisons across instances: `ranks`, `ablation` and `defaults`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from heurbench.analysis import differences as measures
from heurbench.analysis.caveats import KINDS, WITHOUT_A_SOLUTION, caveats_of
from heurbench.analysis.comparison import Comparison, Standings, standings
from heurbench.analysis.differences import Difference
from heurbench.analysis.families import MOST_FOR_ALL_PAIRS
from heurbench.analysis.quoted import quoted_comparisons
from heurbench.analysis.view import View
from heurbench.report import notes
from heurbench.report.notes import name_of
from heurbench.report.table import Column, Table, Tables
from heurbench.report.tables.measures import ALGORITHM, caption, quoted_in
from heurbench.report.wording import MISSING, counted, decimals, fixed, p_phrase, phrase
from heurbench.study.presentation.choices import TableChoice
from heurbench.study.variants import spelled

RANKS = [
    *("algorithm", "budget", "processes", "instances", "mean_rank", "test", "statistic", "p"),
    *("against", "p_adjusted", "critical_difference", "note", "outcome", "wins", "ties", "losses"),
    *("rpd_mean", "rpd_low", "rpd_high", "difference", "difference_low", "difference_high"),
    *("instances_needed", "friedman_statistic", "friedman_p", "runs", "failed", "late"),
    *("rpd_instances", "measure", "own_best", "p_on_these", "outcome_on_these", "caveats"),
]
WORTH = [
    *("algorithm", "variant", "budget", "processes", "measure", "mean", "variant_mean"),
    *("worth", "low", "high", "p", "p_adjusted", "outcome", "observed", "observations"),
    *("failed", "late", "variant_failed", "variant_late"),
    *("own_best", "p_on_these", "outcome_on_these", "caveats"),
]
WHOLE = dict.fromkeys(("wins", "ties", "losses", "instances_needed"), "Int64")
WHOLE |= dict.fromkeys(("processes", "runs", "failed", "late", "rpd_instances"), "Int64")
EXPLAINED = {
    measures.DISTANCE: "Distance is in percent of the reference's, and only between equal fleets.",
    measures.HYPERVOLUME: "Hypervolume is in percent of that of all the budget's runs together.",
    measures.TIME: "Time is the expected time, in percent of the other's: a geometric mean.",
}
Row = dict[str, Any]


def ranks(view: View, choice: TableChoice) -> Tables | None:
    shown = []
    for _, budget in view.each("budget"):
        if min(len(budget.instances), len(budget.contenders)) > 1:
            shown.append(_ranks(standings(budget), caption(choice, "Mean ranks", budget)))
        shown += filter(None, [_against_quoted(budget, choice)])
    if not shown:
        return None
    keys = [*RANKS, "compared"] if any("compared" in one.frame for one in shown) else RANKS
    return Tables(pd.concat(one.frame.reindex(columns=keys) for one in shown).astype(WHOLE), shown)


def _against_quoted(view: View, choice: TableChoice) -> Table | None:
    """Each quoted algorithm against the reference; else against all of ours, or the leader."""
    if not (taken := quoted_in(view, choice)):
        return None
    own = standings(view)
    is_one = own.reference or len(view.contenders) > MOST_FOR_ALL_PAIRS
    ours = [own.against] if is_one else view.contenders
    found = [
        one for n in ours for one in quoted_comparisons(view, n) if one.comparison.name in taken
    ]
    if not found:
        return None
    duels = [one.comparison for one in found]
    frame = pd.DataFrame(map(_duel, duels)).assign(
        algorithm=[one.name for one in duels],
        budget=own.budget,
        instances=[one.instances for one in duels],
        own_best=view.references["own"].any(),
        compared=[f"{one.statistic}s" for one in found],
        **{"against mark": [notes.marks_of(one.caveats, one.against) for one in duels]},
    )
    labels = [
        Column("algorithm", "Algorithm", "name"),
        Column("against", "Against", "name"),
        Column("compared", "Values"),
    ]
    columns = [Column("instances", "Instances", "count")]
    told = [
        "Quoted results were not run here. Their means meet our means, and their bests our bests,"
        " on the instances that both have. Values that agree in the quoted digits are equal.",
        "W/T/L: the instances on which the quoted algorithm is better, equal and worse. The"
        " measures beside it say by how much it is worse.",
    ]
    shown = view.where("contender", ours)
    if any(one.statistic == "best" for one in found):
        told.append(notes.best_note(shown))
    for measure in (one for one in measures.MEASURES if one in frame):
        ends = f"{measure} low", f"{measure} high"
        columns.append(Column(measure, measure, _unit(measure), interval=ends))
        told += [EXPLAINED[measure]] if measure in EXPLAINED else []
    told += [notes.gap_note(view)] if measures.RPD in frame else []
    columns += [Column("W/T/L", "W/T/L", "figure"), *_p_columns(frame)]
    told += [*notes.test_notes(duels, own.level), "Quoted pairs are a family of their own."]
    title = caption(choice, "Tests across instances", view, "of quoted results")
    return Table(title, frame, labels, columns, rivals=(), notes=told, view=shown)


def _ranks(found: Standings, title: str) -> Table:
    view, (friedman, reach) = found.view, found.friedman
    duels = found.duels
    labels = view.cells.drop_duplicates("contender").set_index("contender")
    frame = labels.loc[found.ranks.index, ["algorithm", "budget", "processes"]]
    frame = frame.join(notes.flags(view).groupby("contender")[["runs", *notes.FLAGS]].sum())
    frame = frame.join(pd.DataFrame(map(_duel, duels), [one.name for one in duels]))
    shared = ["test", "against", "instances_needed"]
    if len(duels) == 1 or duels[0].test.method == "friedman":  # one result stands for all rows
        shared += ["statistic", "p", "note"]
    frame = frame.assign(**frame.loc[duels[0].name, shared])
    frame[["rpd_mean", "rpd_low", "rpd_high"]] = [found.mean_rpd(name) for name in frame.index]
    own = [c for c in caveats_of(view) if c.name == found.against]
    frame["W/T/L"] = frame["W/T/L"].fillna(MISSING)
    frame.loc[found.against, "caveats"] = "; ".join(f"{c.name}: {KINDS[c.kind]}" for c in own)
    frame = frame.reset_index(names="contender").assign(
        instances=len(view.instances),
        mean_rank=found.ranks.to_numpy(),
        critical_difference=reach,
        friedman_statistic=friedman.statistic,
        friedman_p=friedman.p,
        rpd_instances=[found.with_rpd(name) for name in found.ranks.index],
        own_best=view.references["own"].any(),
    )
    columns = [Column("mean_rank", "Mean rank", "share", better="lower")]
    told = [
        f"Algorithms are ranked on each of {counted(len(view.instances), 'instance')}, by their"
        + (" runs' times to the target." if view.is_timed else " mean."),
        "W/T/L: the instances on which the row is better, equal and worse. The measures beside it"
        " say by how much it is worse.",
    ]
    is_partial = frame["rpd_instances"] < len(view.instances)
    misleads = view.is_timed or (view.vehicles_first and is_partial.any())
    if frame["rpd_instances"].any() and not misleads:
        frame["rpd_mean mark"] = is_partial.map({True: notes.FEWER, False: ""})
        ends = "rpd_low", "rpd_high"
        marks = *WITHOUT_A_SOLUTION, "unchecked"
        columns.append(Column("rpd_mean", "Mean RPD", "percent", interval=ends, marks=marks))
        told.append(notes.gap_note(view))
    against = phrase("Against ", name_of(found.results, found.against))
    for measure in (one for one in measures.MEASURES if one in frame and frame[one].count()):
        ends = f"{measure} low", f"{measure} high"
        columns.append(Column(measure, measure, _unit(measure), against, interval=ends))
        told += [EXPLAINED[measure]] if measure in EXPLAINED else []
    if measures.IGD_PLUS in frame or measures.EPSILON in frame:
        told += notes.indicator_notes(view, [found.results.choices.tests.indicator])
    columns += [Column("W/T/L", "W/T/L", "figure", against), *_p_columns(frame, against)]
    if duels[0].test.method == "friedman":
        result = friedman.note or f"statistic {fixed(friedman.statistic)}, {p_phrase(friedman.p)}"
        told.append(f"Friedman's test: {result}. Nemenyi's critical difference is {reach:.2f}.")
    told += notes.test_notes(duels, found.level)
    label = replace(ALGORITHM, marks=notes.FLAGS)
    return Table(title, frame, [label], columns, rivals=(), notes=told, view=view)


def _duel(one: Comparison) -> Row:
    row = _tested(one) | {
        "against": one.against,
        "test": one.test.method,
        "statistic": one.test.result.statistic,
        "note": "; ".join(filter(None, [one.test.result.note, notes.too_few(one)])),
        "instances_needed": one.test.needed,
        "wins": one.wins,
        "ties": one.ties,
        "losses": one.losses,
        "W/T/L": f"{one.wins}/{one.ties}/{one.losses}",
    }
    if main := one.main:
        keys = "measure", "difference", "difference_low", "difference_high"
        row |= dict(zip(keys, (main.measure, *main.worse_by), strict=True))
    for found in one.differences:
        ends = (found.measure + end for end in ("", " low", " high", " mark"))
        row |= dict(zip(ends, (*found.worse_by, difference_marks(one, found)), strict=True))
    return row


def _tested(one: Comparison) -> Row:
    return {
        "p": one.test.result.p,
        "p_adjusted": one.test.p_adjusted,
        "outcome": one.verdict,
        "p_on_these": one.on_these.p_adjusted if one.on_these else None,
        "outcome_on_these": one.verdict_on_these,
        "caveats": "; ".join(f"{caveat.name}: {KINDS[caveat.kind]}" for caveat in one.caveats),
    }


def difference_marks(comparison: Comparison, found: Difference) -> str:
    """The signs of a difference that leaves out faulty runs, or some instances."""
    is_faulty = any(one.kind in WITHOUT_A_SOLUTION for one in comparison.caveats)
    marks = notes.FAULTY if is_faulty and found.measure not in measures.OF_EVERY_RUN else ""
    if any(one.kind == "unchecked" for one in comparison.caveats):
        marks += notes.UNCHECKED
    return marks + notes.FEWER if 0 < found.instances < comparison.instances else marks


def _unit(measure: str) -> str:
    if measure in (measures.IGD_PLUS, measures.EPSILON):
        return "number"
    return "cost" if measure == measures.OBJECTIVE else "percent"


def _p_columns(frame: pd.DataFrame, group: str = "") -> list[Column]:
    columns = [Column("p_adjusted", "p", "p", group, marks=("outcome",))]
    if frame["p_on_these"].count():
        columns.append(Column("p_on_these", "p on these", "p", group, marks=("outcome_on_these",)))
    return columns


def ablation(view: View, choice: TableChoice) -> Tables | None:
    title = choice.title or "What each part is worth"
    return _worth(view, title, ("Whole", "Changed"), "after the change")


def defaults(view: View, choice: TableChoice) -> Tables | None:
    """The defaults are no algorithm of the study, so their runs are set aside from its view."""
    results = view.results
    aside = View(results, results.cells[results.cells["aside"]])
    aside = aside.where("budget", view.budgets).where("instance", view.instances)
    tuned = view.where("algorithm", [one.label for one in results.outline.tunings])
    both = View(results, pd.concat([tuned.cells, aside.cells]).sort_index())
    title = choice.title or "Tuned parameters against the defaults, on the study's instances"
    if made := _worth(both, title, ("Tuned", "Defaults"), "with the defaults"):
        made.shown[0].notes += [
            phrase("The defaults won the tuning of ", name_of(results, one.label), ".")
            for one in results.outline.tunings
            if one.defaults_won and one.label in set(tuned.cells["algorithm"])
        ]
    return made


def _worth(view: View, title: str, sides: tuple[str, str], when: str) -> Tables | None:
    """A row for each variant of an algorithm in the view, and each budget and measure."""
    if not (found := list(_variants(view))):
        return None
    frame = pd.DataFrame(row for _, rows in found for row in rows)
    # A budget, a number of processes and a measure get a column only if there are several.
    keys = [key for key in ("budget", "processes", "measure") if frame[key].nunique() > 1]
    keys = ["change", *keys] if frame["change"].any() else keys
    group = "" if "measure" in keys else f"Mean {frame['measure'].iloc[0]}"
    labels = [Column("algorithm", "Algorithm", "name"), *(Column(k, k.capitalize()) for k in keys)]
    places = decimals(_unit(frame["measure"].min()), frame[["mean", "worth"]].stack())
    columns = [
        Column("mean", sides[0], "number", group, places),
        Column("variant_mean", sides[1], "number", group, places),
        Column("worth", "Worth", "number", "", places, interval=("low", "high")),
        *_p_columns(frame),
    ]
    told = [f"Worth: by how much the mean is worse {when}. A + by p says that it is so."]
    told += [notes.gap_note(view)] if measures.RPD in set(frame["measure"]) else []
    told += [text for measure, text in EXPLAINED.items() if measure in set(frame["measure"])]
    told += notes.test_notes([one for one, _ in found], view.results.choices.tests.level)
    shown = view.where("algorithm", [*frame["algorithm"], *frame["variant"]])
    table = Table(title, frame.astype({"processes": str}), labels, columns, notes=told, view=shown)
    return Tables(frame[WORTH], [table])


def _variants(view: View) -> Iterator[tuple[Comparison, list[Row]]]:
    """Each whole algorithm against each of its variants, with a row for each measure."""
    algorithms = view.results.algorithms
    for budget, part in view.each("budget"):
        sides = part.cells.drop_duplicates("contender").set_index(["algorithm", "processes"])
        names = sides["contender"].to_dict()
        sums = notes.flags(part).groupby("contender")[["failed", "late"]].sum()
        for (label, processes), name in names.items():
            base = algorithms[label].ablation_of
            if not (whole := names.get((base, processes))):
                continue
            one, back = (standings(part).compare(*pair) for pair in ((whole, name), (name, whole)))
            changes = (f"{key} = {spelled(v)}" for key, v in algorithms[label].ablated.items())
            shared = _tested(one) | {
                **{"algorithm": base, "variant": label, "budget": budget, "processes": processes},
                **sums.loc[whole],
                **sums.loc[name].add_prefix("variant_"),
                "change": ", ".join(changes),
                "observed": "instances" if one.instances > 1 else "runs",
                "own_best": part.references["own"].any(),
            }
            ordered = sorted(back.differences, key=lambda d: measures.MEASURES.index(d.measure))
            yield one, [shared | _worth_of(back, found) for found in ordered]


def _worth_of(variant: Comparison, found: Difference) -> Row:
    row: Row = {
        "measure": found.measure,
        "mean": found.other_mean,
        "variant_mean": found.mean,
        **dict(zip(("worth", "low", "high"), found.worse_by, strict=True)),
        "observations": found.instances,
        "mean mark": notes.marks_of(variant.caveats, variant.against),
        "variant_mean mark": notes.marks_of(variant.caveats, variant.name),
        "worth mark": difference_marks(variant, found),
    }
    if not found.instances:  # as are the distances of different fleets
        row |= dict.fromkeys(("p", "p_adjusted", "p_on_these", "outcome_on_these"))
        row["outcome"] = "untested"
    return row
