"""The `tests` table: significance on each instance."""

from dataclasses import replace
from itertools import combinations

import pandas as pd

from heurbench.analysis.comparison import standings
from heurbench.analysis.families import MOST_FOR_ALL_PAIRS, Pair, family_of, planned_pairs
from heurbench.analysis.instance_tests import instance_tests, own_runs
from heurbench.analysis.results import LABELS
from heurbench.analysis.view import View
from heurbench.report import notes
from heurbench.report.notes import name_of
from heurbench.report.table import Column, Table, Tables, Total
from heurbench.report.tables.measures import ALGORITHM, INSTANCE, caption
from heurbench.report.wording import counted, phrase
from heurbench.study.presentation.choices import TableChoice
from heurbench.study.presentation.vocabulary import INDICATORS

COLUMNS = [*LABELS, "against", "test", "statistic", "p", "p_adjusted", "effect", "outcome", "note"]
COLUMNS += ["runs_needed", "failed", "late", "failed_against", "late_against"]
COLUMNS += ["caveats", "caveats_against"]
TITLES = {"mann-whitney": "Mann-Whitney tests", "t": "Student's t tests"}
COMPARED = {"cost": "cost", "vehicles": "result", "target": "time"}
MOST_PAIRS_ACROSS = 6


def tests(view: View, choice: TableChoice) -> Tables | None:
    """People are shown one test. Unless the study chooses it, the CSV file holds both."""
    frames, shown = [], []
    for _, budget in view.each("budget"):
        pairs, flags = shown_pairs(budget), notes.flags(budget).iloc[:, 2:]
        for test in ([choice.test] if choice.test else TITLES) if pairs else ():
            frame = instance_tests(budget, pairs, test).join(flags, on="cell")
            frame = frame.join(flags.add_suffix("_against"), on="other")
            if len(frame) and test == (choice.test or "mann-whitney"):
                shown.append(_table(budget, frame, caption(choice, TITLES[test], budget)))
            rows = frame[["note", "runs_needed", "cell", "other"]].itertuples(index=False)
            frame["note"] = [_note(view, *row) for row in rows]
            frames.append(frame[COLUMNS])
    return Tables(pd.concat(frames), shown) if shown else None


def _note(view: View, note: str, needed: int, cell: int, other: int) -> str:
    if pd.isna(needed):
        return note
    own = own_runs(view.results, cell, other)
    sides = f"against {own}" if own and own < needed else "a side"
    return "; ".join(
        filter(None, [note, f"too few runs for any significance: it takes {needed} {sides}"])
    )


def shown_pairs(view: View) -> list[Pair]:
    """The study's planned pairs; else all pairs if they are few, and the leader's if not."""
    names = view.contenders
    planned = planned_pairs(view.results, view.budgets[0], True)
    planned = tuple(pair for pair in planned if pair[0] in names and pair[1] in names)
    if planned or view.results.choices.tests.pairs:
        return list(planned)
    if len(names) <= MOST_FOR_ALL_PAIRS:
        return list(combinations(names, 2))
    return [(standings(view).leader, other) for other in names if other != standings(view).leader]


def _table(view: View, frame: pd.DataFrame, title: str) -> Table:
    results, is_t = view.results, frame["test"].iloc[0] == "t"
    frame = frame.assign(**{flag: frame[flag] + frame[f"{flag}_against"] for flag in notes.FLAGS})
    size = Column("statistic", "t", "share") if is_t else Column("effect", "A", "share")
    columns = [
        replace(size, marks=notes.FLAGS, total=False),
        Column("p_adjusted", "p", "p", marks=("outcome",), total=False, total_text=_tally),
    ]
    table = Table(title, frame, [INSTANCE], columns, notes=_notes(view, frame, is_t), view=view)
    pairs = list(zip(frame["contender"], frame["against"], strict=True))
    if len(set(pairs)) > MOST_PAIRS_ACROSS:
        table.labels += [ALGORITHM, Column("against", "Against", "name")]
        return table
    frame["pair"] = list(map(repr, pairs))
    table.titles = {
        repr((a, b)): phrase(name_of(results, a), " vs ", name_of(results, b))
        for a, b in set(pairs)
    }
    table.across = Column("pair", "")
    table.totals = [Total("+ / n.s. / −", view.instances)] if len(view.instances) > 1 else []
    return table


def _tally(rows: pd.DataFrame) -> str:
    counts = rows["outcome"].value_counts()
    return "/".join(str(counts.get(one, 0)) for one in ("better", "not significant", "worse"))


def _notes(view: View, frame: pd.DataFrame, is_t: bool) -> list[str]:
    asked, first = view.results.choices.tests, frame.iloc[0]
    compared = COMPARED | {"fronts": INDICATORS[asked.indicator]}
    what = " or ".join(compared[question] for question in view.cells["question"].unique())
    family = family_of(view.results, first["budget"], (first["contender"], first["against"]), True)
    scope = "on each instance" if asked.family == "instance" else "on all instances together"
    found = [
        f"Two-sided, on independent runs. p is corrected by {family.correction}'s method, for"
        f" {counted(family.size, 'pair')} {scope}.",
        f"+ and −: the first is significantly better and worse at the level {asked.level:g}.",
        f"t is negative if the first has the lower mean {what}."
        if is_t
        else f"A (Vargha and Delaney) is the chance that a run of the first has the higher {what},"
        " ties counting half.",
    ]
    cases = frame["note"][frame["note"] != ""].value_counts()
    found += [f"In {counted(count, 'test')}: {note}." for note, count in cases.items()]
    return found + notes.too_few_runs(frame)
