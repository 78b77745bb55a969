"""What a race says of each candidate: after a round, at its end, and as JSON."""

import math
from dataclasses import dataclass, field
from typing import Any

from heurbench.analysis.caveats import Caveat
from heurbench.analysis.sequential import FAILURES, FLEET, InterimResult, RaceVerdict
from heurbench.common.terminal import rough_time
from heurbench.report.wording import counted, listed
from heurbench.study.outline import Outline

_BY_TIER = {FAILURES: "faulty runs or missed targets", FLEET: "vehicles"}


@dataclass
class Duel:
    """One candidate against one other algorithm, under one budget."""

    name: str
    against: str
    budget: str
    reading: InterimResult | None = None
    """Of the latest look."""
    verdict: RaceVerdict | None = None
    """That of the reading, or `undecided` if the runs were not fair."""
    runs: int = 0
    cpu_seconds: float = 0.0
    """With `runs`, of both sides."""
    has_bound_only: bool = False
    """Whether some of those runs have a bound in place of a solution."""
    notes: list[str] = field(default_factory=list)

    def as_json(self) -> dict[str, Any]:
        assert self.reading
        numbers = (None if math.isnan(one) else one for one in self.reading.worse_by)
        return {
            "algorithm": self.name,
            "against": self.against,
            "budget": self.budget,
            "verdict": self.verdict,
            **dict(zip(("difference", "low", "high"), numbers, strict=True)),
            "runs": self.runs,
            "cpu_seconds": self.cpu_seconds,
        }


def progress_line(duel: Duel, number: int, with_budget: bool) -> str:
    budget = f", budget {duel.budget}" if with_budget else ""
    state = f"{_difference(duel)} after {counted(duel.runs, 'run')}"
    verdict = f": {duel.verdict}" if duel.verdict else ""
    return f"Round {number}, {duel.name} less {duel.against}{budget}: {state}{verdict}"


def closing_lines(duels: list[Duel], outline: Outline, is_margin_ours: bool) -> list[str]:
    """A sentence for each duel, and last what the verdicts cover."""
    lines = []
    for duel in duels:
        assert duel.reading
        margin = f"{duel.reading.margin:.3g}"
        if is_margin_ours:
            margin += ", three quarters of a run's standard deviation"
        time = rough_time(duel.cpu_seconds).replace(" ", " CPU ")
        lines.append(
            f"{_verdict(duel)} under the budget {duel.budget}. The difference is"
            f" {_difference(duel)}, and lower is better. The margin is {margin}."
            f" It took {counted(duel.runs, 'run')} and {time}."
        )
        lines += duel.notes
    names = [one.name for one in outline.instances]
    instances = names[0] if len(names) == 1 else f"these {len(names)} instances"
    budgets = list(dict.fromkeys(duel.budget for duel in duels))
    under = f"the budget{'s' if len(budgets) > 1 else ''} {listed(budgets)}"
    return [*lines, f"This covers the mean result on {instances} under {under}, and no others."]


def unequal_note(caveat: Caveat) -> str:
    return (
        f"The machine served {caveat.name} {caveat.ratio:.2f} times as fast, which bars a win."
        " The same command then starts the race anew. If this recurs, leave a core free."
    )


def _verdict(duel: Duel) -> str:
    assert duel.reading
    if duel.verdict in ("better", "worse"):
        tier = _BY_TIER.get(duel.reading.tier)
        if duel.has_bound_only and duel.reading.tier == FAILURES:
            tier = "runs that lack a solution or miss a target"
        cause = f", with {'fewer' if duel.verdict == 'better' else 'more'} {tier}," if tier else ""
        return f"{duel.name} is {duel.verdict} than {duel.against}{cause}"
    if duel.verdict == "negligible":
        return f"The difference between {duel.name} and {duel.against} is negligible"
    why = "at the last seed" if duel.reading.verdict == "undecided" else "as its runs were not fair"
    return f"The race of {duel.name} against {duel.against} is undecided, {why},"


def _difference(duel: Duel) -> str:
    assert duel.reading
    value, low, high = duel.reading.worse_by
    if math.isnan(low):
        return "not known in points"
    places = 2 if high - low > 0.05 or high == low else 4
    return f"{value:+.{places}f} points ({low:+.{places}f} to {high:+.{places}f})"
