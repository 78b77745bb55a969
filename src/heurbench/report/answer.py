"""What the report opens with: who won, by how much, and whether that is significant.

Each function takes a `View`, which is a selection of the study's results. It compares contenders:
a contender is an algorithm at one of its process counts. They are ordered by their mean rank over
the instances. RPD is the relative percentage deviation from the best-known value, or else from the
study's best. A faulty run is one that crashed, hung, or gave no solution or an infeasible one.
"""

import numpy as np

from heurbench.analysis.measures.ranking import leaders, mean_matrix, ranks_of
from heurbench.analysis.published.verdicts import verdicts
from heurbench.analysis.view import View, common
from heurbench.report.tables.notes import late_runs
from heurbench.report.tables.published import tally
from heurbench.report.tables.speedup import speedup_frame, with_target
from heurbench.report.wording import counted, decimals, fixed, listed, p_phrase

Conclusion = tuple[str, str]
"""A headline, and the sentences that support it."""
MOST_SPEEDUPS = 4
"""The most conclusions on speedups that are given for one budget."""
UNEQUAL_TIMES = 1.2
"""The ratio of the longest mean CPU time to the shortest above which the report warns."""
LEAST_FOR_A_TEST = 4
"""With fewer runs of each of two contenders, the exact Mann-Whitney p is never below 0.1."""


def answer(view: View) -> list[Conclusion]:
    """The report's conclusions for each budget.

    If the study reproduces a paper, a last one counts the verdicts on that paper's results.
    """
    findings = []
    for name, budget in view.each("budget"):
        prefix = f"Budget {name}: " if len(view.budgets) > 1 else ""
        timed = speed_findings(with_target(budget))
        arrived = timed and (budget.values("reached") == budget.values("runs")).all()
        # If every run reached the target and stopped there, costs differ only by chance. So only
        # the times are compared.
        found = timed if arrived else [*timed, _quality(budget)]
        findings += [(prefix + headline, text) for headline, text in found]
    paper = view.results.choices.published
    if paper and len(frame := verdicts(view.results)):
        quick = " This is a quick run, far smaller than the paper's." * view.results.outline.quick
        headline = f"Against {paper.title or 'the printed results'}: {tally(frame['verdict'])}."
        findings.append((headline, f"Each is a printed value or claim.{quick}"))
    return findings or [("There are no runs.", "")]


def _quality(view: View) -> Conclusion:
    """Say which contender gave the best results, under one budget."""
    order, instances = leaders(view), list(ranks_of(view).index)
    if not order:
        return "No run gave a solution.", "The failures are listed below."
    if not instances:
        return "There is no winner.", "No instance has a result from every algorithm."
    first, where = order[0], instances[0] if len(instances) == 1 else f"{len(instances)} instances"
    caveats = _times(view, order, instances) + _left_out(view, order, instances)
    what, values = _margin(view, instances, order[:2])
    if len(order) == 1:
        has = f"has {what} of {values[0]}" if what else "has results"
        return f"{first} {has} on {where}.", " ".join(
            ["It has nothing to be compared with.", *caveats]
        )
    second, ranks = order[1], ranks_of(view)
    if (ranks[first] == ranks[second]).all():
        tied = [name for name in order if (ranks[name] == ranks[first]).all()]
        have = [f"They have {what} of {values[0]}."] if what else []
        return f"{listed(tied, 4)} tie on {where}.", " ".join(have + caveats)
    if late := late_runs(view.where("contender", [first]).where("instance", instances)):
        cause = f"The best results rest on {late} that reported after the time limit."
        return "There is no winner.", " ".join([cause, *caveats])
    significant, evidence = _significance(view, first, second, instances)
    verb = "leads" if ranks[first].mean() < ranks[second].mean() else "shares the best mean rank"
    headline = f"{first} wins" if significant else f"{first} {verb}"
    margin = f", with {what} of {values[0]} against {values[1]} for {second}" if what else ""
    basis = ["Runs are compared by hypervolume."] * (view.has_fronts and len(instances) > 1)
    return f"{'On' if len(instances) == 1 else 'Over'} {where}, {headline}{margin}.", " ".join(
        basis + evidence + caveats
    )


def _margin(view: View, instances: list[str], names: list[str]) -> tuple[str, list[str]]:
    """The name of the measure that shows the size of the lead, and its value for each name."""
    fleets, values = (mean_matrix(view, key).loc[instances, names] for key in ("fleet", "value"))
    gaps = view.matrix("rpd_mean").loc[instances, names]
    if view.vehicles_first:
        pairs = zip(fleets.mean(), values.mean(), strict=True)
        return "mean vehicles/distance", [f"{fixed(v)}/{fixed(d)}" for v, d in pairs]
    if gaps.notna().all(axis=None):
        means = gaps.mean()
        places = 2 if means.round(2).is_unique or not means.round(4).is_unique else 4
        return "a mean RPD", [f"{fixed(gap, places)}%" for gap in means]
    if len(instances) == 1:
        places = decimals("cost", values.iloc[0])
        what = "a mean hypervolume" if instances[0] in view.results.with_fronts else "a mean"
        return what, [fixed(value, places) for value in values.iloc[0]]
    if len(names) == 1:
        return "", []
    return "a mean rank", [fixed(rank) for rank in ranks_of(view)[names].mean()]


def _significance(
    view: View, first: str, second: str, instances: list[str]
) -> tuple[bool, list[str]]:
    """Whether `first` is significantly better than `second`, and sentences with the evidence.

    On one instance, the Mann-Whitney test of their runs decides. On several, the test across
    instances does, but a lead also counts if it is significant on every single instance.
    """
    from heurbench.analysis.statistics import comparisons, standings

    pairs = comparisons.chosen_pairs(view)
    if not {(first, second), (second, first)} & set(pairs):
        pairs = [(first, other) for other in view.contenders if other != first]
    tests = comparisons.seen_from(comparisons.compare(view, "mann-whitney", pairs), first)
    duel = tests[(tests["against"] == second) & tests["instance"].isin(instances)]
    method = "Mann-Whitney test with Holm's correction"
    others = len(view.contenders) - 1
    if (across := standings.standings(view)) is None:
        significant = bool((duel["outcome"] == "better").all())
        detail = f"{method}, {p_phrase(duel['p_adjusted'].iloc[0])}"
        beaten = f"It is significantly better than {(tests['outcome'] == 'better').sum()} of the"
        return significant, [
            _lead(significant, detail),
            *[f"{beaten} {others} others."] * (others > 1),
        ]
    significant, detail = across.differs(second), f"Wilcoxon's test, {p_phrase(across.outcome.p)}"
    if across.test == "friedman":
        detail = f"Friedman's test of all {len(across.ranks)}, {p_phrase(across.outcome.p)}"
        detail += f"; Nemenyi's of these two, {p_phrase(across.against_best[second])}"
    ranks, outcomes = ranks_of(view), duel["outcome"]
    sentences = [
        _lead(significant, detail, " across instances"),
        f"It has the better mean on {(ranks[first] < ranks[second]).sum()} of them.",
        f"Taken one by one, it is significantly better on {(outcomes == 'better').sum()} and worse"
        f" on {(outcomes == 'worse').sum()} ({method}).",
    ]
    if not significant and len(duel) == len(instances) and (outcomes == "better").all():
        significant = True
        sentences = [
            f"It is significantly better on each of them ({method}), but for other instances"
            f" that proves nothing ({detail})."
        ]
    gaps = common(view.matrix("rpd_mean")).mean()
    if first in gaps and gaps.min() < gaps[first] - 0.005:  # half of the last printed decimal
        sentences.append(f"The order is by mean rank: {gaps.idxmin()} has the lowest mean RPD.")
    return significant, sentences


def _lead(significant: bool, detail: str, where: str = "") -> str:
    return f"The lead is {'' if significant else 'not '}significant{where} ({detail})."


def _times(view: View, order: list[str], instances: list[str]) -> list[str]:
    """Warn if mean CPU times differ much, since a lead may then be due to the extra time."""
    seconds = view.matrix("cpu_seconds").loc[instances, order].mean()
    if len(order) < 2 or not seconds.max() > UNEQUAL_TIMES * seconds.min():
        return []
    names = dict.fromkeys([*order[:2], seconds.idxmin()])
    times = [f"{fixed(seconds[n], decimals('seconds', [seconds[n]]))} for {n}" for n in names]
    least = ", the quickest" * (len(names) > 2)
    return [f"Times differ: mean CPU seconds are {listed(times)}{least}."]


def _left_out(view: View, order: list[str], instances: list[str]) -> list[str]:
    """Warn of contenders, instances and runs that the comparison lacks, and of too few runs."""
    sentences = []
    if absent := [name for name in view.contenders if name not in order]:
        sentences.append(f"There is no result from {listed(absent, 4)}.")
    if partial := [name for name in view.instances if name not in instances]:
        sentences.append(f"Left out, since an algorithm has no result there: {listed(partial, 4)}.")
    if len(order) > 1 and (most := int(view.values("runs - failed").max())) < LEAST_FOR_A_TEST:
        sentences.append(f"With {counted(most, 'run')} a side, tests on one instance say little.")
    if late := late_runs(view):
        sentences.append(f"Late: {late}.")
    if failed := int(view.where("contender", order).values("failed").sum()):
        sentences.append(f"The means leave out {counted(failed, 'faulty run')}.")
    return sentences


def speed_findings(view: View) -> list[Conclusion]:
    """Conclusions on runs with a target.

    They give the speedups at the largest process counts or, if there are none, the contender that
    reaches the target first.
    """
    if not view:
        return []
    frame, findings = speedup_frame(view), []
    total = f"{frame['reached'].sum():,} of {counted(int(frame['runs'].sum()), 'run')}"
    parallel = frame[(frame["processes"] > 1) & frame["speedup"].notna()]
    for row in parallel.groupby(["algorithm", "instance"]).tail(1)[:MOST_SPEEDUPS].itertuples():
        headline = f"{row.algorithm} has a speedup of {row.speedup:.2f} with {row.processes}"
        text = "There are too few runs for an interval."
        if not np.isnan(row.speedup_low):
            differs = "does not differ" if row.speedup_low <= 1 <= row.speedup_high else "differs"
            text = (
                f"Its 95% interval is {row.speedup_low:.2f} to {row.speedup_high:.2f}, so it"
                f" {differs} significantly from 1."
            )
        text += f" The target was reached in {row.reached} of {row.runs} runs"
        text += (
            f"; with one process, {row.baseline_missed} missed it." if row.baseline_missed else "."
        )
        if baseline := view.results.choices.baselines.get(row.algorithm):
            text += f" The time of one process is that of {baseline}."
        findings.append((f"{headline} processes on {row.instance}.", text))
    if findings:
        return findings
    complete = view.values("seconds").where(view.values("reached") == view.values("runs"))
    seconds = view.matrix(complete).dropna(axis="columns").mean().sort_values()
    if seconds.empty:
        return [(f"{total} reached the target.", "No algorithm reached it in every run.")]
    times = [f"{value:.3g} s for {name}" for name, value in seconds.items()]
    soonest = f"{seconds.index[0]} reaches the target in {seconds.iloc[0]:.3g} s on average"
    rival = f", against {times[1]}" if len(times) > 1 else ""
    return [(f"{soonest}{rival}.", f"{total} reached it. Times are not tested for significance.")]
