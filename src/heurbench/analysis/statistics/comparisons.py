"""The `tests` table: two algorithms' runs compared on each instance.

A contender is an algorithm at one of its process counts.
"""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np
import pandas as pd

from heurbench.analysis.measures.ranking import (
    direction,
    leaders,
    lexicographic,
    rounded_for_ties,
    run_values,
)
from heurbench.analysis.results import LABELS, Floats, Results, cached_per_results
from heurbench.analysis.statistics.significance import (
    Pair,
    SignificanceResult,
    holm,
    mann_whitney,
    student_t,
    vargha_delaney,
)
from heurbench.analysis.view import View

MOST_FOR_ALL_PAIRS = 6
COLUMNS = [*LABELS, "against", "test", "statistic", "p", "p_adjusted", "effect", "outcome", "note"]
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


def compare(view: View, test: str, pairs: Pairs | None = None) -> pd.DataFrame:
    """Test each pair on each instance, under one budget.

    Besides `COLUMNS`, the result has `contender`, the name of the pair's first side.
    """
    pairs = chosen_pairs(view) if pairs is None else pairs
    return _compared(view.results, tuple(view.cells.index), test, tuple(pairs))


def seen_from(frame: pd.DataFrame, name: str) -> pd.DataFrame:
    """The comparisons that `name` is part of, turned so that it is their first side."""
    turned = frame[frame["against"] == name]
    turned = turned.assign(
        against=turned["contender"],
        outcome=turned["outcome"].replace({"better": "worse", "worse": "better"}),
    )
    columns = ["instance", "against", "outcome", "p_adjusted"]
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
    ranked: list[Pair] = []
    plain: list[Pair] = []
    unequal = []
    for cell, other in cells:
        rows = np.r_[results.rows_of_cell[cell], results.rows_of_cell[other]]
        cut = len(results.rows_of_cell[cell])
        unequal.append(len(set(fleets[rows])) > 1)
        order = (
            lexicographic(fleets[rows], values[rows])
            if unequal[-1]
            else rounded_for_ties(values[rows])
        )
        ranked.append((order[:cut], order[cut:]))
        constant = len(set(order[:cut])) == len(set(order[cut:])) == 1
        plain.append(ranked[-1] if constant else (values[rows[:cut]], values[rows[cut:]]))
    effects = [vargha_delaney(*pair) for pair in ranked]
    if test == "mann-whitney":
        outcomes = mann_whitney(ranked)
        return [(o, effect, effect - 0.5) for o, effect in zip(outcomes, effects, strict=True)]
    outcomes = [
        SignificanceResult(note="the fleets differ") if differ else outcome
        for outcome, differ in zip(student_t(plain), unequal, strict=True)
    ]
    return [(o, effect, o.statistic) for o, effect in zip(outcomes, effects, strict=True)]


def verdict(p: float, worse_if_positive: float, level: float) -> str:
    if np.isnan(p):
        return "untested"
    if p >= level:
        return "not significant"
    return "worse" if worse_if_positive > 0 else "better"


@cached_per_results
def _compared(results: Results, cells: tuple[int, ...], test: str, pairs: Pairs) -> pd.DataFrame:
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
    frame["p_adjusted"] = frame.groupby(asked.family)["p"].transform(holm)
    frame["effect"] = [effect for _, effect, _ in found]
    frame["outcome"] = [
        verdict(p, shift * direction(results, name), asked.level)
        for p, name, (_, _, shift) in zip(
            frame["p_adjusted"], frame["instance"], found, strict=True
        )
    ]
    return frame
