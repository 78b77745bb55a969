"""What the report opens with: who won, by how much, and whether that is significant.

Each function takes a `View`, which is a selection of the study's results. It compares contenders:
a contender is an algorithm at one of its process counts. They are ordered by their mean rank over
the instances. RPD is the relative percentage deviation from the best-known value, or else from the
study's best. A faulty run is one that crashed, hung, or gave no solution or an infeasible one.
"""

from collections import Counter

import numpy as np

from heurbench.analysis.measures.ranking import direction, leaders, mean_matrix
from heurbench.analysis.published.conclusions import conclusions
from heurbench.analysis.published.verdicts import verdicts
from heurbench.analysis.results import Results
from heurbench.analysis.statistics.headline import Headline, headline
from heurbench.analysis.view import View
from heurbench.report.evidence import evidence, intervals, main_duel
from heurbench.report.tables.marks import mostly_faulty
from heurbench.report.tables.notes import late_runs
from heurbench.report.tables.published import tally
from heurbench.report.tables.speedup import speedup_frame, with_target
from heurbench.report.wording import counted, decimals, fixed, listed

Conclusion = tuple[str, str]
"""A headline, and the sentences that support it."""
MOST_SPEEDUPS = 4
"""The most conclusions on speedups that are given for one budget."""
OUTCOME_VERBS = {
    "holds": ("holds", "hold"),
    "fails": ("fails", "fail"),
    "unclear": ("is unclear", "are unclear"),
    "untested": ("is untested", "are untested"),
}
UNEQUAL_TIMES = 1.2
"""The ratio of the longest mean CPU time to the shortest above which the report warns."""


def answer(view: View) -> list[Conclusion]:
    """The report's conclusions for each budget.

    If the study reproduces a paper, a last one says how that paper's conclusions fare.
    """
    findings = []
    for name, budget in view.each("budget"):
        prefix = f"Budget {name}: " if len(view.budgets) > 1 else ""
        timed = speed_findings(with_target(budget))
        arrived = timed and (budget.values("reached") == budget.values("runs")).all()
        # If every run reached the target and stopped there, costs differ only by chance. So only
        # the times are compared.
        found = timed if arrived else [*timed, _quality(budget)]
        findings += [(prefix + claim, text) for claim, text in found]
    if (paper := view.results.choices.published) and paper.claims:
        findings.append(_reproduction(view.results, paper.title or "the printed results"))
    if marks := view.results.outline.marks:
        findings = [
            (f"{claim} These results are {listed(marks)}.", text) for claim, text in findings
        ]
    return findings or [("There are no runs.", "")]


def _reproduction(results: Results, paper: str) -> Conclusion:
    values = tally(verdicts(results)["verdict"])
    quick = " This is a quick run, far smaller than the paper's." * results.outline.quick
    if not (main := conclusions(results)):
        return f"Against {paper}: {values}.", f"Each is a printed value or claim.{quick}"
    counts = Counter(one.outcome for one in main)
    said = [
        f"{counts[outcome]} {verbs[counts[outcome] > 1]}"
        for outcome, verbs in OUTCOME_VERBS.items()
        if counts[outcome]
    ]
    each = " ".join(f"{one.outcome.capitalize()}: {one.text.rstrip('.')}." for one in main)
    return (
        f"Of the main conclusions of {paper}, {listed(said)}.",
        f"{each} Of its single values and claims: {values}.{quick}",
    )


def _quality(view: View) -> Conclusion:
    """Say which contender gave the best results, under one budget."""
    if not (found := headline(view)):
        if leaders(view):
            return "There is no winner.", "No instance has a result from every algorithm."
        return "No run gave a solution.", "The failures are listed below."
    order, instances = [one.name for one in found.contenders], found.instances
    first, where = order[0], instances[0] if len(instances) == 1 else f"{len(instances)} instances"
    named, sentences = [first, found.best_mean], []
    if found.verdict == "late":
        late = late_runs(view.where("contender", [first]).where("instance", instances))
        claim, named = "There is no winner.", []
        sentences = [f"The best results rest on {late} that reported after the time limit."]
    elif found.verdict == "alone":
        what, values = _margin(view, found, [first])
        claim = f"{first} has {f'{what} of {values[0]}' if what else 'results'} on {where}."
        sentences = ["It has nothing to be compared with.", *intervals(found, None)]
    elif found.verdict == "tie":
        named = [first, *(duel.against for duel in found.leads if duel.ties == len(instances))]
        what, values = _margin(view, found, [first])
        claim = f"{listed(named, 4)} tie on {where}."
        sentences = [f"They have {what} of {values[0]}."] if what else []
    else:
        claim = f"{'On' if len(instances) == 1 else 'Over'} {where}, {_standing(view, found)}."
        sentences = ["Runs are compared by hypervolume."] * (view.has_fronts and len(instances) > 1)
        sentences += evidence(view, found)
    sentences += _times(view, order, instances) + _left_out(view, order, instances)
    sentences.append(mostly_faulty(view, [name for name in order if name not in named]))
    return f"{claim} {mostly_faulty(view, named)}".strip(), " ".join(sentences).strip()


def _standing(view: View, found: Headline) -> str:
    """The clause that names the leader. It says so if the measures favour different contenders."""
    leader, second = found.contenders[:2]
    shares = leader.mean_rank == second.mean_rank
    best = f"{'shares' if shares else 'has'} the best mean{' rank' * (len(found.instances) > 1)}"
    if found.best_mean != leader.name:
        what, values = _margin(view, found, [found.best_mean, leader.name])
        margin = f", {values[0]} against {values[1]}" if what else ""
        measure = "vehicles/distance" if view.vehicles_first else "RPD"
        return f"{leader.name} {best}, but {found.best_mean} has the best mean {measure}{margin}"
    if found.verdict == "split":
        return f"{leader.name} {best}, but the test favours {main_duel(found).against}"
    verb = "wins" if found.winner else best if shares else "leads"
    what, values = _margin(view, found, [leader.name, second.name])
    if not what and not shares and len(found.instances) > 1:
        what, values = "a mean rank", _apart([[leader.mean_rank], [second.mean_rank]], 2)
    margin = f", with {what} of {values[0]} against {values[1]} for {second.name}" if values else ""
    return f"{leader.name} {verb}{margin}"


def _margin(view: View, found: Headline, names: list[str]) -> tuple[str, list[str]]:
    """The measure that shows by how much the first name is ahead, and its value for each name.

    Both are empty if there is no such measure, or if it does not show the first name ahead.
    """
    instances, gaps = found.instances, {one.name: one.rpd.value for one in found.contenders}
    fleets, values = (
        mean_matrix(view, key).loc[instances, names].mean() for key in ("fleet", "value")
    )
    if view.vehicles_first:
        what, texts = "mean vehicles/distance", _apart([[fleets[n], values[n]] for n in names], 2)
    elif not any(np.isnan(gaps[name]) for name in names):
        what, texts = "a mean RPD", [f"{text}%" for text in _apart([[gaps[n]] for n in names], 2)]
    elif len(instances) == 1 and fleets.nunique() == 1:
        what = "a mean hypervolume" if view.has_fronts else "a mean"
        sign = direction(view.results, instances[0])
        texts = _apart([[value] for value in values], decimals("cost", values), sign)
    else:
        return "", []
    return what if texts else "", texts


def _apart(rows: list[list[float]], least: int, sign: int = 1) -> list[str]:
    """Print rows as `a/b`, with as many decimals as show the first to be the best, if any do."""
    for places in range(least, least + 5):
        first, *others = ([sign * round(value, places) for value in row] for row in rows)
        if all(first < other for other in others):
            return ["/".join(fixed(value, places) for value in row) for row in rows]
    return []


def _times(view: View, order: list[str], instances: list[str]) -> list[str]:
    """Warn if mean CPU times differ much, since a lead may then be due to the extra time."""
    seconds = view.matrix("cpu_seconds").loc[instances, order].mean()
    if len(order) < 2 or not seconds.max() > UNEQUAL_TIMES * seconds.min():
        return []
    remarks = dict.fromkeys(order[:2], "")
    remarks.setdefault(seconds.idxmin(), " (the quickest)")
    remarks.setdefault(seconds.idxmax(), " (the slowest)")
    times = [
        f"{fixed(seconds[name], decimals('seconds', [seconds[name]]))} for {name}{remark}"
        for name, remark in remarks.items()
    ]
    return [f"Times differ: mean CPU seconds are {listed(times)}."]


def _left_out(view: View, order: list[str], instances: list[str]) -> list[str]:
    """Warn of contenders, instances and runs that the comparison lacks, and of late runs."""
    sentences = []
    if absent := [name for name in view.contenders if name not in order]:
        sentences.append(f"There is no result from {listed(absent, 4)}.")
    if partial := [name for name in view.instances if name not in instances]:
        sentences.append(f"Left out, since an algorithm has no result there: {listed(partial, 4)}.")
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
        claim = f"{row.algorithm} has a speedup of {row.speedup:.2f} with {row.processes}"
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
        findings.append((f"{claim} processes on {row.instance}.", text))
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
