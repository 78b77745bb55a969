"""The figures that lead the report's answer, as plain data.

A contender is an algorithm at one of its process counts. RPD is the relative percentage deviation.
"""

from dataclasses import dataclass, replace
from typing import Literal

import pandas as pd

from heurbench.analysis.measures.ranking import (
    leaders,
    lexicographic,
    mean_matrix,
    ranks_of,
    rounded_for_ties,
    run_counts,
)
from heurbench.analysis.results import Results, cached_per_results
from heurbench.analysis.statistics.comparisons import compare, seen_from
from heurbench.analysis.statistics.intervals import Estimate, MeanGaps
from heurbench.analysis.statistics.standings import reference_among, standings
from heurbench.analysis.view import View

Verdict = Literal["alone", "tie", "late", "split", "leads", "wins"]


@dataclass(frozen=True)
class Contender:
    name: str
    mean_rank: float
    rpd: Estimate
    """The mean RPD, in percent."""
    runs: int
    failed: int
    late: int
    mostly_faulty: bool


@dataclass(frozen=True)
class Duel:
    """The contender `name` set against another. Wins, ties and losses count instances."""

    name: str
    against: str
    wins: int
    ties: int
    losses: int
    difference: Estimate
    """Its mean RPD less the other's, in percentage points."""
    p: float
    p_adjusted: float
    outcome: str
    """better, worse or not significant."""
    needed: int | None
    """If no result could be significant, the instances that it takes; on one, the runs a side."""


@dataclass(frozen=True)
class Headline:
    """The comparison under one budget, over the instances on which all contenders have results."""

    instances: list[str]
    contenders: list[Contender]
    """Those that have results, best first. The first is the leader."""
    verdict: Verdict
    """The leader wins if it is significantly better than every other contender, and otherwise
    leads. But it may be alone, tie with the second on every instance, or rest on late runs. The
    verdict is split if another has the better mean, or is favoured by the test. A leader whose
    runs are mostly faulty never wins."""
    winner: str | None
    best_mean: str
    """The contender with the least mean RPD, or mean vehicles and distance; else the leader."""
    test: str
    """wilcoxon or friedman (with Nemenyi's) across instances, and mann-whitney on a single one."""
    level: float
    leads: list[Duel]
    """The leader against each other contender, in their order."""
    better_on_each: bool
    """Whether the win rests on the tests of every single instance, not on the test across them."""
    against: str
    """The study's reference, or else the leader."""
    duels: list[Duel]
    """Each other contender against `against`, in their order."""


def headline(view: View) -> Headline | None:
    """The headline figures of a view of one budget. None if no instance has all results.

    `dataclasses.asdict` turns them into dicts, lists, texts and numbers.
    """
    return _headline(view.results, tuple(view.cells.index))


@cached_per_results
def _headline(results: Results, cells: tuple[int, ...]) -> Headline | None:
    view = View(results, results.cells.loc[list(cells)])
    order, ranks = leaders(view), ranks_of(view)
    if ranks.empty:
        return None
    first, instances, across = order[0], list(ranks.index), standings(view)
    gaps, counts = MeanGaps(view, instances, order), run_counts(view).to_dict("index")
    contenders = [Contender(n, float(ranks[n].mean()), gaps.of(n), **counts[n]) for n in order]
    against = reference_among(view, order) or first
    leads = _duels(view, ranks, gaps, first, order)
    duels = [_turned(duel) for duel in _duels(view, ranks, gaps, against, order)]
    best_mean, on_each = _best_mean(view, instances, contenders), False
    verdict: Verdict = "leads"
    if not leads:
        verdict = "alone"
    elif leads[0].ties == len(instances):
        verdict = "tie"
    elif view.where("contender", [first]).where("instance", instances).values("late").any():
        verdict = "late"
    elif best_mean != first or any(duel.outcome == "worse" for duel in leads):
        verdict = "split"
    elif not contenders[0].mostly_faulty:
        if all(duel.outcome == "better" for duel in leads):
            verdict = "wins"
        elif across and all(duel.wins == len(instances) for duel in leads):
            tests = _tests_of(view, first, order[1:], instances)
            on_each = bool((tests["outcome"] == "better").all())
            verdict = "wins" if on_each else "leads"
    return Headline(
        instances=instances,
        contenders=contenders,
        verdict=verdict,
        winner=first if verdict == "wins" else None,
        best_mean=best_mean,
        test=across.test if across else "mann-whitney",
        level=results.choices.tests.level,
        leads=leads,
        better_on_each=on_each,
        against=against,
        duels=duels,
    )


def _duels(
    view: View, ranks: pd.DataFrame, gaps: MeanGaps, name: str, order: list[str]
) -> list[Duel]:
    """Set `name` against each other contender."""
    others, tests = [other for other in order if other != name], {}
    if across := standings(view):
        for other in others:
            pair = across.pairs[name, other]
            tests[other] = pair.result.p, pair.p_adjusted, pair.outcome, pair.instances_needed
    elif others:
        for row in _tests_of(view, name, others, list(ranks.index)).itertuples():
            needed = None if pd.isna(row.runs_needed) else int(row.runs_needed)
            tests[row.against] = float(row.p), float(row.p_adjusted), row.outcome, needed
    duels = []
    for other in others:
        ahead = ranks[other] - ranks[name]
        wins, ties, losses = (int(where.sum()) for where in (ahead > 0, ahead == 0, ahead < 0))
        difference = gaps.difference(name, other)
        duels.append(Duel(name, other, wins, ties, losses, difference, *tests[other]))
    return duels


def _turned(duel: Duel) -> Duel:
    """The same duel, seen from its other side."""
    gap = duel.difference
    return replace(
        duel,
        name=duel.against,
        against=duel.name,
        wins=duel.losses,
        losses=duel.wins,
        difference=Estimate(0.0 - gap.value, 0.0 - gap.high, 0.0 - gap.low),
        outcome={"better": "worse", "worse": "better"}.get(duel.outcome, duel.outcome),
    )


def _tests_of(view: View, name: str, others: list[str], instances: list[str]) -> pd.DataFrame:
    """The Mann-Whitney tests of `name`: those of the table `tests`, and any that it lacks."""
    tests = seen_from(compare(view, "mann-whitney"), name)
    if lacking := set(others) - set(tests["against"]):
        further = seen_from(compare(view, "mann-whitney", leader=name), name)
        further = further[further["against"].isin(lacking)]
        tests = pd.concat([tests, further]) if len(tests) else further
    return tests[tests["against"].isin(others) & tests["instance"].isin(instances)]


def _best_mean(view: View, instances: list[str], contenders: list[Contender]) -> str:
    names = [one.name for one in contenders]
    if view.vehicles_first:
        fleets, values = (
            mean_matrix(view, key).loc[instances, names].mean() for key in ("fleet", "value")
        )
        places = lexicographic(rounded_for_ties(fleets), values.to_numpy())
    else:
        places = rounded_for_ties([one.rpd.value for one in contenders])
    return names[0 if pd.isna(places).any() else int(places.argmin())]
