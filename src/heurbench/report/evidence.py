"""The sentences that support the answer's headline: tests, wins and intervals.

A contender is an algorithm at one of its process counts.
"""

from heurbench.analysis.statistics.comparisons import compare, seen_from
from heurbench.analysis.statistics.headline import Duel, Headline
from heurbench.analysis.view import View
from heurbench.report.methods import (
    METHODS,
    interval,
    too_few_instances,
    too_few_runs,
    too_few_seeds,
)
from heurbench.report.wording import counted, listed, p_phrase

OUTCOMES = {
    "better": "significantly better",
    "worse": "significantly worse",
    "not significant": "not significantly different",
}


def main_duel(found: Headline) -> Duel:
    """The leader against the contender that the headline names beside it."""
    rivals = [duel for duel in found.leads if duel.against == found.best_mean]
    rivals += [duel for duel in found.leads if duel.outcome == "worse"]
    return (rivals or found.leads)[0]


def evidence(view: View, found: Headline) -> list[str]:
    """Sentences on the tests, the wins and the intervals behind the headline."""
    duel, several = main_duel(found), len(found.instances) > 1
    first, rival, across = duel.name, duel.against, " across instances" * several
    detail = f"{METHODS[found.test]}, {p_phrase(duel.p_adjusted)}"
    if found.test == "friedman":
        detail = f"Friedman's test of all {len(found.contenders)}, {p_phrase(duel.p)}"
        detail += f"; Nemenyi's of these two, {p_phrase(duel.p_adjusted)}"
    beaten = [one.against for one in found.leads if one.outcome == "better"]
    if found.better_on_each:
        sentences = [
            f"It is significantly better on each of them ({METHODS['mann-whitney']}).",
            f"The test across instances does not extend the win to other instances ({detail}"
            f" against {rival}).",
        ]
    elif found.verdict == "split":
        favoured = {"better": first, "worse": rival}.get(duel.outcome)
        result = f"significant, in favour of {favoured}" if favoured else "not significant"
        sentences = [f"The difference{across} between {first} and {rival} is {result} ({detail})."]
    else:
        result = "significant" if rival in beaten else "not significant"
        over = f" over {rival}" * (len(found.leads) > 1)
        sentences = [f"The lead{over} is {result}{across} ({detail})."]
    if len(found.leads) > 1:
        sentences.append(
            f"{first} is significantly better{across} than {len(beaten)} of the"
            f" {len(found.leads)} others."
        )
    if several:
        sentences.append(
            f"Against {rival}, {first} has {counted(duel.wins, 'win')},"
            f" {counted(duel.ties, 'tie')} and {counted(duel.losses, 'loss', 'losses')}."
        )
    sentences += intervals(found, duel)
    for other in found.leads:
        if other.against == found.against != rival:
            sentences.append(
                f"Against the reference, {other.against}, {first} is"
                f" {OUTCOMES[other.outcome]} ({p_phrase(other.p_adjusted)})."
            )
    if not several:
        return sentences + too_few_seeds(duel.needed)
    return sentences + too_few_instances(duel.needed) + _one_by_one(view, found, duel)


def intervals(found: Headline, duel: Duel | None) -> list[str]:
    gaps = {one.name: one.rpd for one in found.contenders}
    names = [duel.name, duel.against] if duel else list(gaps)
    parts = [f"{interval(gaps[name])} for {name}" for name in names if interval(gaps[name])]
    if duel and interval(duel.difference):
        parts.append(f"{interval(duel.difference)} for their difference")
    return [f"The mean RPD's 95% bootstrap interval is {listed(parts)}."] if parts else []


def _one_by_one(view: View, found: Headline, duel: Duel) -> list[str]:
    """Count the instances on which the table `tests` finds the two to differ, if it tests them."""
    tests = seen_from(compare(view, "mann-whitney"), duel.name)
    tests = tests[(tests["against"] == duel.against) & tests["instance"].isin(found.instances)]
    if found.better_on_each or tests["runs_needed"].notna().all():
        return too_few_runs(tests)
    better, worse = ((tests["outcome"] == outcome).sum() for outcome in ("better", "worse"))
    return [
        f"Taken one by one, {duel.name} is significantly better than {duel.against} on {better}"
        f" and worse on {worse} ({METHODS['mann-whitney']}).",
        *too_few_runs(tests),
    ]
