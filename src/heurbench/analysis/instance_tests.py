"""Tests of two contenders' runs on each instance, and the verdict that any test gives."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import chain, repeat
from typing import Literal

import numpy as np
import pandas as pd

from heurbench.analysis import significance
from heurbench.analysis.caveats import counts, independent_rows, outlasting
from heurbench.analysis.fair_time import advantage
from heurbench.analysis.families import Family, Pair, family_of
from heurbench.analysis.results import LABELS, Floats, Results, cached_per_results
from heurbench.analysis.scores import Cells, mean_differences, run_scores
from heurbench.analysis.significance import (
    SignificanceResult,
    least_rank_sum_p,
    places,
    runs_needed,
)
from heurbench.analysis.view import View

Verdict = Literal["better", "worse", "not significant", "split", "withheld", "untested"]


def verdict(
    p: float, level: float, shift: float, mean_shift: float = 0, unfair: Sequence[bool] = ()
) -> Verdict:
    """What the first of two contenders is. Both shifts are positive if it is the worse.

    A significant test is `split` if the means point the other way, and `withheld` if it favours a
    side that is `unfair`: one that was late, did not keep its budget, or was served faster.
    """
    if np.isnan(p):
        return "untested"
    if p >= level:
        return "not significant"
    if unfair and unfair[int(shift > 0)]:
        return "withheld"
    if shift * mean_shift < 0:
        return "split"
    return "worse" if shift > 0 else "better"


def instance_tests(view: View, pairs: Sequence[Pair], test: str = "mann-whitney") -> pd.DataFrame:
    """A row for each of these pairs on each instance of a view of one budget.

    The columns are those of `run_tests` and of the first side's `cell`, with `against`, `other`
    (its cell), `p_adjusted`, `runs_needed` and `outcome`.
    """
    results, budget = view.results, view.budgets[0]
    by_family = defaultdict(list)
    for pair in pairs:
        by_family[family_of(results, budget, pair, of_runs=True)].append(pair)
    frame = pd.concat(
        _of_family(results, budget, test, family, tuple(some)) for family, some in by_family.items()
    )
    return frame[frame["instance"].isin(view.instances)].reset_index(drop=True)


def run_tests(
    results: Results, cells: Cells, others: Cells, test: str, values: Floats | None = None
) -> pd.DataFrame:
    """Test the runs of each cell against those of another: by their scores, or by `values`.

    Beside the test's result stand Vargha and Delaney's `effect`, and a `shift` that is positive if
    the first has the worse score. The statistic and the effect are of the values as people know
    them, such as profits.
    """
    scores, rows = run_scores(results), independent_rows(results)
    signs = results.cells["direction"].to_numpy()[cells]
    if values is not None:
        values, signs = np.where(results.runs["ok"], values, np.nan), np.ones(len(cells))
        place = places(np.isnan(values), np.nan_to_num(values))
        scores = pd.DataFrame({"fleet": 0, "value": values, "place": place})
    place, sides = scores["place"].to_numpy(), list(zip(cells, others, signs, strict=True))
    ranked = [(sign * place[rows[one]], sign * place[rows[other]]) for one, other, sign in sides]
    if test == "mann-whitney":
        found = significance.mann_whitney(ranked)
    else:
        taken = np.concatenate(rows)
        by_cell = scores.iloc[taken].groupby(results.runs["cell"].to_numpy()[taken])
        mean, deviation, size, count = (
            by_cell["value"].agg(["mean", "std", "size", "count"]).to_numpy().T
        )
        mean = np.where(count == size, mean, np.nan)
        moments = ((signs * mean[side], deviation[side], size[side]) for side in (cells, others))
        found = significance.student_t(*chain(*moments))
        fleets = by_cell["fleet"].agg(["min", "max"]).to_numpy()
        for at in np.flatnonzero(np.ptp(np.hstack([fleets[cells], fleets[others]]), axis=1) > 0):
            found[at] = SignificanceResult(note="the fleets differ")
    frame = pd.DataFrame(found, columns=SignificanceResult._fields)
    effects = [significance.vargha_delaney(*pair) for pair in ranked]
    return frame.assign(effect=effects, shift=signs * frame["shift"])


@cached_per_results
def _of_family(
    results: Results, budget: str, test: str, family: Family, asked: tuple[Pair, ...]
) -> pd.DataFrame:
    """Test the `asked` pairs on all the budget's instances, and correct them within the family."""
    view = View(results, results.cells).where("budget", [budget])
    pairs = [*asked, *(p for p in family.pairs if p not in asked and p[::-1] not in asked)]
    grid = view.cell_matrix()
    cells, others = (grid[list(side)].to_numpy().ravel() for side in zip(*pairs, strict=True))
    both = (cells >= 0) & (others >= 0)
    is_asked = np.tile(np.arange(len(pairs)) < len(asked), len(grid))[both]
    cells, others = cells[both], others[both]
    frame = results.cells.loc[cells, [*LABELS, "contender"]].reset_index(names="cell")
    frame = frame.assign(other=others, against=results.cells["contender"].to_numpy()[others])
    frame = frame.join(run_tests(results, cells, others, test)).assign(test=test)
    frame["p_adjusted"], needed = _corrected(results, frame, family)
    copies, late = (counts(results)[kind].to_numpy() > 0 for kind in ("copies", "late"))
    # A t test can be significant with any two runs a side, and more copies of a run do not help.
    is_short = (needed > 0) & ~copies[cells] & ~copies[others] & (test == "mann-whitney")
    frame["runs_needed"] = pd.Series(needed, dtype="Int64").where(is_short)
    level, slower = results.choices.tests.level, outlasting(results)
    shown = list(zip(frame["contender"], frame["against"], strict=True))
    unfair = zip(
        late[cells] | np.array([(budget, one, other) in slower for one, other in shown], bool),
        late[others] | np.array([(budget, other, one) in slower for one, other in shown], bool),
        strict=True,
    )
    shifts = frame["shift"], mean_differences(results, cells, others)[1]
    frame["outcome"] = list(map(verdict, frame["p_adjusted"], repeat(level), *shifts, unfair))
    for at in np.flatnonzero(is_asked & frame["outcome"].isin(["better", "worse", "split"])):
        ahead, behind = (others, cells) if frame.at[at, "shift"] > 0 else (cells, others)
        if advantage(results, ahead[[at]], behind[[at]]):
            frame.at[at, "outcome"] = "withheld"
    return frame[is_asked]


def own_runs(results: Results, *cells: int) -> int | None:
    """If just one of two cells has seeds of its own, its runs. The study's seeds add none."""
    own = [cell for cell in cells if _has_own_seeds(results)[cell]]
    return len(results.rows_of_cell[own[0]]) if len(own) == 1 else None


@cached_per_results
def _has_own_seeds(results: Results) -> list[bool]:
    return [bool(results.algorithms[label].seeds) for label in results.cells["algorithm"]]


def _corrected(results: Results, frame: pd.DataFrame, family: Family) -> tuple[Floats, Floats]:
    """The corrected p of each test, and the runs a side that it takes if its runs are too few."""
    asked, rows = results.choices.tests, independent_rows(results)
    sides = zip(frame["cell"], frame["other"], strict=True)
    least = np.array([least_rank_sum_p(len(rows[one]), len(rows[other])) for one, other in sides])
    p, adjusted, needed = frame["p"].to_numpy(float), *np.zeros((2, len(frame)))
    fixed = list(map(partial(own_runs, results), frame["cell"], frame["other"]))
    repeats = frame["instance"].nunique() if asked.family == "budget" else 1
    for members in frame.groupby(asked.family).indices.values():
        adjusted[members] = family.corrected(p[members], repeats)
        hopeless = family.corrected(np.minimum(least, p)[members], repeats) >= asked.level
        for at in members[hopeless]:
            needed[at] = runs_needed(family.size * repeats, asked.level, fixed[at])
    return adjusted, needed
