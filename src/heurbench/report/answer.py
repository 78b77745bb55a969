"""What the report opens with: who won, by how much, and whether that is significant.

A conclusion's claim is all that the terminal shows, so it carries its own caveats.
"""

from collections import Counter

import numpy as np

from heurbench.analysis import differences as measures
from heurbench.analysis.caveats import LONGER, WITHOUT_A_SOLUTION, caveats_of
from heurbench.analysis.comparison import Comparison, PairTest, Standings, standings
from heurbench.analysis.differences import Difference, speedup_of
from heurbench.analysis.instance_tests import instance_tests
from heurbench.analysis.measures.speedup import baseline_of
from heurbench.analysis.published.verdicts import conclusions, verdicts
from heurbench.analysis.quoted import quoted_comparisons
from heurbench.analysis.results import Results
from heurbench.analysis.view import View, common
from heurbench.report import notes
from heurbench.report.notes import name_of
from heurbench.report.tables.published import tally
from heurbench.report.wording import counted, decimals, fixed, listed, p_phrase

Conclusion = tuple[str, str]
"""A claim, and the sentences that support it."""
MOST_SPEEDUPS = 4
"""The most conclusions on speedups that are given for one budget."""
MOST_QUOTED = 4
"""The most tests against quoted results that are told for one budget."""
UNCHECKED = " (unchecked)"
BROKEN = {"late", "unkept"}
"""The caveats of a contender that broke its budget."""
OUTCOME_VERBS = {
    "holds": ("holds", "hold"),
    "fails": ("fails", "fail"),
    "unclear": ("is unclear", "are unclear"),
    "untested": ("is untested", "are untested"),
}
MEANS = {
    measures.RPD: "a mean RPD of {}%",
    measures.OBJECTIVE: "a mean of {}",
    measures.VEHICLES: "a mean fleet of {}",
    measures.DISTANCE: "equal fleets and a mean distance of {}%",
    measures.HYPERVOLUME: "a mean hypervolume of {}%",
    measures.IGD_PLUS: "a mean IGD+ of {}",
    measures.EPSILON: "a mean additive epsilon of {}",
    measures.UNSOLVED: "a share of runs without a solution of {}%",
    measures.REACHED: "a success rate of {}%",
    measures.TIME: "an expected time of {} s",
    measures.FAULTY: "a share of faulty runs of {}%",
}


def answer(view: View) -> list[Conclusion]:
    """The report's conclusions for each budget.

    If the study reproduces a paper, a last one says how that paper's conclusions fare.
    """
    findings = []
    for name, budget in view.each("budget"):
        prefix = f"Budget {name}: " if len(view.budgets) > 1 else ""
        found = _speedups(budget.with_target())
        if not found or budget.cells["algorithm"].nunique() > 1:
            found.append(_standing(budget))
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
    quick = " This is a quick run, far smaller than the paper's." if results.outline.quick else ""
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


def _standing(view: View) -> Conclusion:
    """Say which contender gave the best results, under one budget."""
    if not view.runs["ok"].any():
        why = "The failures are listed below." if view.runs["faulty"].any() else "All gave a bound."
        return "No run gave a solution.", why
    results, found, count = view.results, standings(view), len(view.instances)
    where = view.instances[0] if count == 1 else f"{count:,} instances"
    first, named, sentences = name_of(results, found.leader), [found.leader], []
    if not found.leads:
        claim = f"{first} has {_own_mean(found, found.leader) or 'results'} on {where}."
        sentences = [] if _quoted(found) else ["It has nothing to be compared with."]
    elif not (duel := _main_duel(found)).instances:
        claim = "There is no winner: the algorithms share no instance."
    else:
        if duel.ties == duel.instances:
            named += [one.against for one in found.leads if one.ties == one.instances]
            claim = f"{listed([name_of(results, name) for name in named], 4)} tie on {where}."
        else:
            named.append(duel.against)
            is_local = found.winner and any(one.verdict != "better" for one in found.leads)
            start = "On" if count == 1 else "On these" if is_local else "Over"
            claim = f"{start} {where}, {_clause(found, duel)}."
            sentences = _evidence(found, duel)
        means = ((name_of(results, name), _own_mean(found, name)) for name in named[:4])
        sentences += [f"{name} has {mean}." for name, mean in means if mean]
        sentences += _times(view, named[:2])
    sentences += _proofs(view) + _quoted(found)
    caveats = caveats_of(view)
    near, far = ([c for c in caveats if (c.name in named) == wanted] for wanted in (True, False))
    claims = [claim, *notes.caveat_notes(results, near)]
    return " ".join(claims), " ".join([*sentences, *notes.caveat_notes(results, far)])


def _quoted(found: Standings) -> list[str]:
    """Sentences on the tests against quoted results, which have no part in who wins."""
    results, compared = found.results, quoted_comparisons(found.view, found.against)
    sentences = []
    for statistic, duel in compared[:MOST_QUOTED]:
        start = f"By their {statistic}s on {duel.instances:,} instances"
        sentences += [verdict_sentences(results, duel, start)[0]]
    if compared[MOST_QUOTED:]:
        sentences.append(f"The table ranks has all {len(compared)} tests of quoted results.")
    sentences += dict.fromkeys(filter(None, (notes.too_few(duel) for _, duel in compared)))
    if any(statistic == "best" for statistic, _ in compared[:MOST_QUOTED]):
        sentences.append(notes.best_note(found.view.where("contender", [found.against])))
    return sentences


def _main_duel(found: Standings) -> Comparison:
    """The leader against a contender that some measure favours, or else against the second."""
    doubtful = (
        one
        for one in found.leads
        if one.verdict in ("worse", "split") or (one.deciding and one.deciding.worse_by.value > 0)
    )
    return next(doubtful, found.leads[0])


def _clause(found: Standings, duel: Comparison) -> str:
    """The clause that names the leader. It says so if the measures favour different contenders."""
    first, rival = (name_of(found.results, name) for name in (duel.name, duel.against))
    shares = found.ranks.iloc[0] == found.ranks.iloc[1]
    best = f"{'shares' if shares else 'has'} the best mean rank"
    if duel.instances == 1 and not found.view.is_timed:
        best = "has the best mean"
    if barring := [one for one in found.leads if duel.name in one.barred]:
        kinds = {c.kind for one in barring for c in one.caveats if c.name == duel.name}
        why = "did not keep its budget" if kinds & BROKEN else "the machine served it faster"
        return f"there is no winner: {first} {best}, but {why}"
    deciding = duel.deciding
    if deciding and deciding.worse_by.value > 0:
        return f"{first} {best}, but {rival} has {_margin(found, duel, deciding)}"
    if duel.test.result.shift > 0 and duel.verdict != "not significant":
        return f"{first} {best}, but the test favours {rival}"
    verb = "wins" if found.winner else best if shares else "leads"
    return f"{first} {verb}" + (f", with {_margin(found, duel, deciding)}" if deciding else "")


def _margin(found: Standings, duel: Comparison, difference: Difference) -> str:
    """Such as `a mean RPD of 1.00% against 6.00% for old`. The better side comes first."""
    names, values = [duel.name, duel.against], [difference.mean, difference.other_mean]
    measure, places = difference.measure, 2
    if measure == measures.TIME:
        values = np.exp(np.log(found.view.matrix("seconds")[names].dropna()).mean()).tolist()
    if measure in (measures.TIME, measures.OBJECTIVE, measures.IGD_PLUS, measures.EPSILON):
        places = decimals("seconds" if measure == measures.TIME else "cost", values)
    while fixed(values[0], places) == fixed(values[1], places) and places < 12:
        places += 1
    form = MEANS[measure]
    faulty = {one.name for one in duel.caveats if one.kind in WITHOUT_A_SOLUTION}
    unchecked = {one.name for one in duel.caveats if one.kind == "unchecked"}
    texts = [
        fixed(value, places)
        + form.partition("{}")[2]
        + (notes.FAULTY if name in faulty and measure not in measures.OF_EVERY_RUN else "")
        + (UNCHECKED if name in unchecked else "")
        for name, value in zip(names, values, strict=True)
    ]
    ahead, behind = (0, 1) if difference.worse_by.value < 0 else (1, 0)
    text = f"{form.partition('{}')[0]}{texts[ahead]} against {texts[behind]} for "
    text += name_of(found.results, names[behind])
    return text + _scope(found.view, measure, difference.instances)


def _scope(view: View, measure: str, covered: int) -> str:
    """What a mean is relative to, unless that is the best known, and which instances it lacks."""
    remarks = []
    if measure == measures.DISTANCE or (measure == measures.RPD and view.references["own"].any()):
        remarks.append(f"relative to {notes.reference_words(view)}")
    if measure == measures.HYPERVOLUME:
        remarks.append("relative to that of all runs together")
    if measure == measures.TIME and covered > 1:
        remarks.append("as a geometric mean")
    if covered < len(view.instances):
        remarks.append(f"on only {covered:,} of the {len(view.instances):,} instances")
    return f" ({'; '.join(remarks)})" if remarks else ""


def _own_mean(found: Standings, name: str) -> str:
    """A contender's mean RPD over all its own instances; or under a target, its arrivals."""
    own = found.view.where("contender", [name])
    if own.is_timed:
        reached = f"{own.values('reached').sum():,.0f} of {counted(len(own.runs), 'run')}"
        return f"reached the target in {reached}"
    if not (covered := found.with_rpd(name)):
        return ""
    mean, mark = found.mean_rpd(name), "" if own.runs["ok"].all() else notes.FAULTY
    mark += UNCHECKED if own.runs["unchecked"].any() else ""
    text = f"a mean RPD of {fixed(mean.value)}%{mark}{notes.interval(mean)}"
    return text + _scope(found.view, measures.RPD, covered)


def verdict_sentences(results: Results, duel: Comparison, start: str = "") -> list[str]:
    """What the tests of a comparison say, with their methods and their p."""
    first, rival = (name_of(results, name) for name in (duel.name, duel.against))

    def sentence(start: str, test: PairTest, verdict: str | None) -> str:
        favoured = rival if test.result.shift > 0 else first
        ahead = duel.against if test.result.shift > 0 else duel.name
        has_broken = any(one.name == ahead and one.kind in BROKEN for one in duel.caveats)
        why = "broke its budget" if has_broken else "the machine served faster"
        said = {
            "split": f"the mean and the ranks disagree, as only the ranks favour {favoured}",
            "withheld": f"there is no verdict: the test favours {favoured}, which {why}",
            "not significant": f"the difference between {first} and {rival} is not significant",
        }.get(verdict or "", f"{first} is significantly {verdict} than {rival}")
        method = notes.method(test.method, test.family)
        return f"{start}, {said} ({method}, {p_phrase(test.p_adjusted)})."

    start = start or ("On this instance" if duel.instances == 1 else "Across instances")
    sentences = [sentence(start, duel.test, duel.verdict), notes.too_few(duel)]
    if duel.on_these:
        sentences.append(sentence("On these instances alone", duel.on_these, duel.verdict_on_these))
    return list(filter(None, sentences))


def _evidence(found: Standings, duel: Comparison) -> list[str]:
    """Sentences on the tests, the wins and the intervals behind the claim."""
    results, sentences = found.results, verdict_sentences(found.results, duel)
    first, rival = (name_of(results, name) for name in (duel.name, duel.against))
    if found.leads[1:]:
        beaten = sum(one.is_won for one in found.leads)
        sentences.append(f"{first} beats {beaten} of the {len(found.leads)} others.")
    if duel.instances > 1:
        tests = instance_tests(found.view, [(duel.name, duel.against)])
        better, worse = ((tests["outcome"] == outcome).sum() for outcome in ("better", "worse"))
        sentences.append(
            f"Against {rival}, {first} has {counted(duel.wins, 'win')},"
            f" {counted(duel.ties, 'tie')} and {counted(duel.losses, 'loss', 'losses')}."
        )
        if tests["runs_needed"].isna().any():
            sentences.append(
                f"Taken one by one, it is significantly better on {better}, and worse on {worse}."
            )
        sentences += notes.too_few_runs(tests)
    for other in found.leads:
        if other.against == found.reference != duel.against:
            sentences += verdict_sentences(results, other)[:1]
    return sentences


def _proofs(view: View) -> list[str]:
    """Say on how many instances each contender with bounds of its own proved a solution optimal."""
    if view.runs["bound"].isna().all():
        return []
    proofs = view.matrix("own_proven").dropna(axis="columns", how="all")
    return [
        f"{name_of(view.results, name)} proved its solution optimal on {(own > 0).sum():,} of"
        f" {counted(own.count(), 'instance')}."
        for name, own in proofs.iloc[:, :4].items()
    ]


def _times(view: View, named: list[str]) -> list[str]:
    """Warn if mean CPU times differ much, since a lead may then be due to the extra time."""
    seconds = common(view.matrix("cpu_seconds")).mean()
    if view.is_timed or not seconds.max() > LONGER * seconds.min():
        return []
    remarks = {name: "" for name in named if name in seconds}
    remarks.setdefault(seconds.idxmin(), " (the quickest)")
    remarks.setdefault(seconds.idxmax(), " (the slowest)")
    times = [
        f"{fixed(seconds[name], decimals('seconds', [seconds[name]]))} for"
        f" {name_of(view.results, name)}{remark}"
        for name, remark in remarks.items()
    ]
    return [f"Times differ: mean CPU seconds are {listed(times)}."]


def _speedups(view: View) -> list[Conclusion]:
    """The speedups at the largest process counts. One is claimed only if the runs show it."""
    results, bases, findings = view.results, baseline_of(view.results), []
    cells = view.cells[view.values("speedup").notna()]
    cells = cells[np.array([bases[cell] != cell for cell in cells.index], bool)]
    for row in cells.groupby(["algorithm", "instance"]).tail(1)[:MOST_SPEEDUPS].itertuples():
        base, speedup = bases[row.Index], speedup_of(results, row.Index, bases[row.Index])
        alone = results.cells.at[base, "contender"]
        duel = standings(view.where("instance", [row.instance])).compare(row.contender, alone)
        what = f"with {counted(row.processes, 'process', 'processes')} on {row.instance}"
        if (label := results.cells.at[base, "algorithm"]) != row.algorithm:
            what += f", against one of {name_of(results, label)}"
        name, value = name_of(results, row.algorithm), fixed(speedup.value)
        value += notes.interval(speedup)
        if duel.verdict in ("better", "worse") and (speedup.low > 1 or speedup.high < 1):
            claim = f"{name} has a speedup of {value} {what}."
        else:
            claim = f"The runs show no clear speedup of {name} {what}: the estimate is {value}."
        claims = [claim, *notes.caveat_notes(results, duel.caveats)]
        findings.append((" ".join(claims), " ".join(verdict_sentences(results, duel))))
    return findings
