"""The `tests` table: two algorithms' runs compared on each instance.

A contender is an algorithm at one of its process counts.
"""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heurbench.analysis.measures.ranking import (
    direction,
    leaders,
    lexicographic,
    run_values,
)
from heurbench.analysis.results import LABELS, Floats, Results, cached_per_results
from heurbench.analysis.statistics.exact import least_rank_sum_p, runs_needed
from heurbench.analysis.statistics.significance import (
    SignificanceResult,
    holm,
    mann_whitney,
    student_t,
    vargha_delaney,
)
from heurbench.analysis.view import View
from heurbench.study.presentation.choices import Comparisons

MOST_FOR_ALL_PAIRS = 6
COLUMNS = [*LABELS, "against", "test", "statistic", "p", "p_adjusted", "effect", "outcome", "note"]
COLUMNS += ["runs_needed"]
TOO_FEW = "too few runs for any significance"
Pairs = Sequence[tuple[str, str]]


def chosen_pairs(view: View) -> list[tuple[str, str]]:
    """The pairs of contenders to test, under one budget.

    They are the study's `pairs`, or its `reference` against each other contender. Otherwise all
    pairs are tested if contenders are few, and the leader against the rest if they are many.
    """
    asked, names = view.results.choices.tests, view.contenders
    label = dict(zip(view.cells["contender"], view.cells["algorithm"], strict=True))
    of = {one: [name for name in names if label[name] == one] for one in set(label.values())}
    if asked.pairs:
        return [pair for a, b in asked.pairs for pair in product(of.get(a, []), of.get(b, []))]
    if asked.reference in of:
        first = of[asked.reference][0]
    elif len(names) <= MOST_FOR_ALL_PAIRS:
        return list(combinations(names, 2))
    else:
        first = (leaders(view) or names)[0]
    return [(first, other) for other in names if other != first]


def follows_the_leader(view: View) -> bool:
    """Whether `chosen_pairs` depend on the results, because they are those of the leader."""
    asked = view.results.choices.tests
    planned = asked.pairs or asked.reference in set(view.cells["algorithm"])
    return not planned and len(view.contenders) > MOST_FOR_ALL_PAIRS


def compare(view: View, test: str, leader: str | None = None) -> pd.DataFrame:
    """Test the chosen pairs, or else `leader` against the rest, on each instance of one budget.

    A leader is chosen from the very runs that it is tested on, and any other contender might have
    been chosen. So Holm's correction then counts all pairs, and not only the leader's.

    Besides `COLUMNS`, the result has `contender`, the name of the pair's first side.
    """
    if leader is None:
        pairs, selected = chosen_pairs(view), follows_the_leader(view)
    else:
        pairs, selected = [(leader, other) for other in view.contenders if other != leader], True
    return _compared(view.results, tuple(view.cells.index), test, tuple(pairs), selected)


def seen_from(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """The comparisons that `name` is part of, turned so that it is their first side."""
    turned = frame[frame["against"] == name]
    turned = turned.assign(
        against=turned["contender"],
        outcome=turned["outcome"].replace({"better": "worse", "worse": "better"}),
    )
    columns = ["instance", "against", "outcome", "p", "p_adjusted", "runs_needed"]
    return pd.concat([frame[frame["contender"] == name], turned], ignore_index=True)[columns]


def run_tests(
    results: Results, cells: Sequence[tuple[int, int]], test: str, values: Floats | None = None
) -> list[tuple[SignificanceResult, float, float]]:
    """Test pairs of cells.

    For each pair it returns the test's result, the Vargha-Delaney effect size, and a number that is
    positive if the first cell's values are higher. Runs are compared by their objective, unless
    `values` gives another value for each run.
    """
    fleets = results.runs["fleet"].to_numpy() * (values is None)
    values = run_values(results) if values is None else values
    rows = {cell: results.rows_of_cell[cell] for pair in cells for cell in pair}
    rows = {cell: own[~np.isnan(values[own])] for cell, own in rows.items()}
    used, order = np.concatenate([np.empty(0, int), *rows.values()]), np.empty(len(values))
    order[used] = lexicographic(fleets[used], values[used])
    places = {cell: order[own] for cell, own in rows.items()}
    ranked = [(places[cell], places[other]) for cell, other in cells]
    effects = [vargha_delaney(*pair) for pair in ranked]
    if test == "mann-whitney":
        outcomes = mann_whitney(ranked)
        return [(o, effect, effect - 0.5) for o, effect in zip(outcomes, effects, strict=True)]
    constant = {cell for cell, own in places.items() if len(set(own.tolist())) == 1}
    fleets_of = {cell: set(fleets[own].tolist()) for cell, own in rows.items()}
    plain = [  # constant samples go by their places, so that rounding errors are no difference
        pair if {cell, other} <= constant else (values[rows[cell]], values[rows[other]])
        for (cell, other), pair in zip(cells, ranked, strict=True)
    ]
    outcomes = [
        SignificanceResult(note="the fleets differ")
        if len(fleets_of[cell] | fleets_of[other]) > 1
        else outcome
        for outcome, (cell, other) in zip(student_t(plain), cells, strict=True)
    ]
    return [(o, effect, o.statistic) for o, effect in zip(outcomes, effects, strict=True)]


def verdict(p: float, worse_if_positive: float, level: float) -> str:
    if np.isnan(p):
        return "untested"
    if p >= level:
        return "not significant"
    return "worse" if worse_if_positive > 0 else "better"


@cached_per_results
def _compared(
    results: Results, cells: tuple[int, ...], test: str, pairs: Pairs, selected: bool
) -> pd.DataFrame:
    here, asked = results.cells.loc[list(cells)], results.choices.tests
    cell_at = {
        (name, who): cell for cell, name, who in here[["instance", "contender"]].itertuples()
    }
    wanted = [
        (cell_at[name, one], cell_at[name, other])
        for name in here["instance"].unique()
        for one, other in pairs
        if (name, one) in cell_at and (name, other) in cell_at
    ]
    found = run_tests(results, wanted, test)
    frame = here.loc[[one for one, _ in wanted], [*LABELS, "contender"]].reset_index(drop=True)
    frame["against"] = here["contender"][[other for _, other in wanted]].to_numpy()
    frame["test"] = test
    for field in SignificanceResult._fields:
        frame[field] = [getattr(outcome, field) for outcome, _, _ in found]
    sizes = [[len(results.rows_of_cell[cell]) for cell in pair] for pair in wanted]
    least = np.array([least_rank_sum_p(*pair) for pair in sizes])
    frame["p_adjusted"], needed = _corrected(frame, least, asked, selected)
    needed *= test == "mann-whitney"  # a t test can be significant with any two runs a side
    frame["runs_needed"] = pd.Series(needed, dtype="Int64").mask(needed == 0)
    frame["note"] = [
        "; ".join(filter(None, [note, f"{TOO_FEW}: it takes {runs} a side"])) if runs else note
        for note, runs in zip(frame["note"], needed, strict=True)
    ]
    frame["effect"] = [effect for _, effect, _ in found]
    frame["outcome"] = [
        verdict(p, shift * direction(results, name), asked.level)
        for p, name, (_, _, shift) in zip(
            frame["p_adjusted"], frame["instance"], found, strict=True
        )
    ]
    return frame


def _corrected(
    frame: pd.DataFrame, least: Floats, asked: Comparisons, selected: bool
) -> tuple[Floats, NDArray[np.int_]]:
    """Apply Holm's correction to each family of tests.

    `least` is the least p that each test's sizes allow. If a test would not be significant even if
    all had that p, the second array holds the runs a side that it takes. Elsewhere it holds 0.
    """
    p, instance = frame["p"].to_numpy(float), frame["instance"].factorize()[0]
    adjusted, needed = np.full(len(p), np.nan), np.zeros(len(p), int)
    for members in frame.groupby(asked.family).indices.values():
        rows = members[~np.isnan(p[members])]
        rivals = np.bincount(instance[rows])
        unseen = selected * int((rivals * (rivals - 1) // 2).sum())  # the pairs of two rivals
        adjusted[rows] = holm(p[rows], unseen)
        hopeless = holm(np.minimum(least[rows], p[rows]), unseen) >= asked.level
        needed[rows[hopeless]] = runs_needed(len(rows) + unseen, asked.level)
    return adjusted, needed
