"""`numbers.tex`: a macro for each headline figure, so that a manuscript's prose never goes stale.

To add a figure, add a line to `_of_study`, `_of_budget` or `_of_contender`. A figure that does not
exist gets no macro, so a manuscript that uses it stops compiling.
"""

import hashlib
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from heurbench.analysis.caveats import WITHOUT_A_SOLUTION
from heurbench.analysis.comparison import Comparison, standings
from heurbench.analysis.differences import EPSILON, IGD_PLUS, OF_EVERY_RUN
from heurbench.analysis.measures.bounds import has_bounds
from heurbench.analysis.quoted import quoted_comparisons
from heurbench.analysis.view import View
from heurbench.common.latex_text import escape
from heurbench.report.formats.latex import breakable
from heurbench.report.notes import (
    UNCHECKED,
    gap_note,
    name_of,
    reference_words,
    seeds_of,
    view_notes,
)
from heurbench.report.wording import decimals, fixed, p_phrase
from heurbench.study.presentation.vocabulary import OF_SOLVED_RUNS

DIGITS = ("Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine")
OF_NO_COST = ("Name", "Failed", "Seeds", "Covered", "CpuSeconds", "CpuSecondsPartial")
"""A contender's figures that do not rest on the costs of its runs."""


class Macro(NamedTuple):
    """A headline figure: the start of its macro's name, what it means, and its value."""

    name: str
    meaning: str
    value: Any
    unit: str = "count"
    """A unit of the vocabulary, which decides the decimals; or `text`, or `p`."""
    lacks_runs: bool = False
    """Whether it is a mean that leaves out faulty runs, and so carries a dagger."""
    is_unchecked: bool = False
    """Whether it rests on runs without a checked solution, and so carries a question mark."""

    def over(self, covered: int, instances: int) -> "Macro":
        """A mean that covers fewer instances than the study must not pass for the whole."""
        if covered == instances:
            return self
        meaning = f"{self.meaning}, on only {covered} of the {instances} instances"
        return self._replace(name=f"{self.name}Partial", meaning=meaning)


def _of_study(view: View) -> list[Macro]:
    hours = view.runs["cpu_seconds"][~view.runs["imported"]].sum() / 3600
    return [
        Macro("Algorithms", "algorithms", len(view.contenders)),
        Macro("Instances", "instances", len(view.instances)),
        Macro("Seeds", "seeds", len(next(iter(seeds_of(view)), view.results.outline.seeds))),
        Macro("Runs", "runs in all", len(view.runs)),
        Macro("LateRuns", "late runs", view.runs["late"].sum()),
        Macro("FaultyRuns", "faulty runs", view.runs["faulty"].sum()),
        Macro("CpuHours", "CPU hours in all", hours, "number"),
    ]


def _of_budget(view: View) -> Iterator[Macro]:
    found = standings(view)
    yield Macro("Compared", "instances that are compared", len(view.instances))
    named = {
        ("Leader", "best by mean rank"): found.leader,
        ("Winner", "significantly better than every other"): found.winner,
        ("Against", "what differences are from"): found.against,
    }
    for key, name in named.items():
        if name and view.runs["ok"].any():
            yield Macro(*key, name_of(view.results, name), "text")


def _of_contender(view: View, name: str) -> Iterator[Macro]:
    own, found, count = view.where("contender", [name]), standings(view), len(view.instances)
    failed, gap = own.values("failed").sum(), f"RPD in percent from {reference_words(view)}"

    def of(figure: str, meaning: str, formula: str, unit: str, how: str = "mean") -> Macro:
        values = own.values(formula).dropna()
        value = values.agg(how) if len(values) else math.nan
        lacks_runs = not own.runs["ok"].all() and formula in OF_SOLVED_RUNS
        return Macro(figure, meaning, value, unit, lacks_runs).over(len(values), count)

    yield Macro("Name", "name", name_of(view.results, name), "text")
    yield Macro("MeanRank", "mean rank", found.ranks[name], "share")
    yield Macro("Failed", "faulty runs", failed)
    if len(seeds_of(View.of(view.results))) > 1:
        yield Macro("Seeds", "seeds", own.runs["seed"].nunique())
    if has_bounds(view.results):
        yield of("MeanGap", "mean gap in percent to the best bound", "gap", "percent")
        yield of("OwnGap", "mean gap in percent to its own bounds", "own_gap", "percent")
        proofs = own.values("own_proven").clip(upper=1).sum(min_count=1)
        yield Macro("Proofs", "instances on which a run proved its solution optimal", proofs)
    hits = own.values("hits_best_known").clip(upper=1).sum(min_count=1)
    yield Macro("Hits", "instances on which a run reached the best known", hits)
    yield of("MeanRpd", f"mean {gap}", "rpd_mean", "percent")
    yield of("BestRpd", f"the best runs' mean {gap}", "rpd_min", "percent")
    yield of("WorstRpd", f"the worst runs' mean {gap}", "rpd_max", "percent")
    yield of("CpuSeconds", "mean CPU seconds", "cpu_seconds", "seconds")
    yield Macro("Covered", "instances that its mean RPD covers", found.with_rpd(name))
    for end, value in zip(("Low", "High"), found.mean_rpd(name)[1:], strict=True):
        macro = Macro(f"MeanRpd{end}", "an end of the mean RPD's 95% interval", value, "percent")
        yield macro.over(found.with_rpd(name), count)
    if view.vehicles_first:
        yield of(
            "Vehicles", "cumulative vehicles of the best runs", "vehicles_best", "count", "sum"
        )
        yield of("Distance", "cumulative distance of the best runs", "best", "cost", "sum")
    if count == 1:
        yield of("MeanCost", "mean cost", "mean", "cost")
        yield of("BestCost", "best cost", "best", "cost")
        yield of("Hypervolume", "mean hypervolume", "hypervolume", "number")
        if view.has_fronts:
            yield of("IgdPlus", "mean IGD+", "igd_plus", "number")
            yield of("Epsilon", "mean additive epsilon", "epsilon", "number")
        yield of("Speedup", "speedup", "speedup", "share")


def _marked(view: View, name: str) -> Iterator[Macro]:
    """A contender's figures and those of its comparison, marked if they are unchecked."""
    found, runs = standings(view), view.where("contender", [name]).runs
    for macro in _of_contender(view, name):
        yield macro._replace(is_unchecked=macro.name not in OF_NO_COST and runs["unchecked"].any())
    if name != found.against:
        yield from _of_comparison(found.compare(name, found.against), len(view.instances))


def _of_quoted(view: View) -> Iterator[tuple[str, Macro]]:
    """The figures of each quoted algorithm's comparisons, such as `WinsOfMeans`."""
    for statistic, one in quoted_comparisons(view, standings(view).against):
        covered = Macro("Compared", "instances that are compared", one.instances)
        for macro in (covered, *_of_comparison(one, one.instances)):
            name, meaning = (
                f"{macro.name}Of{statistic.title()}s",
                f"{macro.meaning}, by {statistic}s",
            )
            yield one.name, macro._replace(name=name, meaning=meaning)


def _of_comparison(one: Comparison, count: int) -> Iterator[Macro]:
    is_unchecked = any(caveat.kind == "unchecked" for caveat in one.caveats)
    return (macro._replace(is_unchecked=is_unchecked) for macro in _of_pair(one, count))


def _of_pair(one: Comparison, count: int) -> Iterator[Macro]:
    versus = f"against {one.against}"
    yield Macro("Wins", f"instances won {versus}", one.wins)
    yield Macro("Ties", f"instances tied {versus}", one.ties)
    yield Macro("Losses", f"instances lost {versus}", one.losses)
    meaning = f"corrected p {versus} with its relation, whose verdict is: {one.verdict}"
    yield Macro("PValue", meaning, one.test.p_adjusted, "p")
    if main := one.main:
        lacks_runs = main.measure not in OF_EVERY_RUN and any(
            c.kind in WITHOUT_A_SOLUTION for c in one.caveats
        )
        meaning = f"by how much its {main.measure} is worse {versus}"
        value, low, high = main.worse_by
        unit = "number" if main.measure in (IGD_PLUS, EPSILON) else "percent"
        macros = [
            Macro("Difference", meaning, value, unit, lacks_runs),
            Macro("DifferenceLow", "an end of the difference's 95% interval", low, unit),
            Macro("DifferenceHigh", "an end of the difference's 95% interval", high, unit),
        ]
        yield from (macro.over(main.instances, count) for macro in macros)


def numbers_tex(view: View) -> str:
    """Define `\\<prefix><figure><contender><budget>`. A lone budget is not named."""
    prefix = letters(view.results.choices.latex.prefix) or "hb"
    prefix = prefix[0].lower() + prefix[1:]
    macros = [(key, macro) for key, macro in _macros(view) if _written(macro)]
    names = _distinct({key: "".join(map(letters, key)) for key, _ in macros})
    notes = [gap_note(view), *view_notes(view)] if view else []
    lines = [f"% {escape(note)}" for note in notes]
    for key, macro in macros:
        about = escape(", ".join(filter(None, [macro.meaning, *key[1:]])))
        lines.append(rf"\newcommand{{\{prefix}{names[key]}}}{{{_written(macro)}}}% {about}")
    return "\n".join(["% The study's headline figures. Input this in the preamble.", *lines, ""])


def _macros(view: View) -> Iterator[tuple[tuple[str, ...], Macro]]:
    """Each macro, with the parts of its name: its figure, its contender and its budget."""
    yield from (((macro.name,), macro) for macro in _of_study(view))
    for budget, part in view.each("budget"):
        budget = budget if len(view.results.outline.budgets) > 1 else ""
        yield from (((macro.name, "", budget), macro) for macro in _of_budget(part))
        for name in part.contenders:
            yield from (((one.name, name, budget), one) for one in _marked(part, name))
        yield from (((one.name, name, budget), one) for name, one in _of_quoted(part))


def _written(macro: Macro) -> str:
    if macro.unit == "text":
        return breakable(macro.value)
    if not math.isfinite(value := float(macro.value)):
        return ""
    marks = (r"\dag" if macro.lacks_runs else "") + (UNCHECKED if macro.is_unchecked else "")
    marks = marks and rf"\textsuperscript{{{marks}}}"
    if macro.unit == "p":
        return rf"\ensuremath{{{p_phrase(value)}}}{marks}"
    text = f"{value:,.0f}" if macro.unit == "count" else fixed(value, decimals(macro.unit, [value]))
    return text.replace(",", "{,}").replace("-", r"\ensuremath{-}") + marks


def letters(text: str) -> str:
    """Spell a label in letters, which are all that a macro's name may hold: `ga2` is `GaTwo`."""
    words: Iterable[str] = re.findall(r"[A-Za-z]+|[0-9]", unicodedata.normalize("NFKD", text))
    return "".join(DIGITS[int(w)] if w.isdigit() else w[0].upper() + w[1:] for w in words)


def _distinct(names: Mapping[tuple[str, ...], str]) -> dict[tuple[str, ...], str]:
    """Tell names that are spelled alike apart by their labels, and never by their order."""

    def code(key: tuple[str, ...]) -> str:
        digest = hashlib.sha256(repr(key[1:]).encode()).digest()
        return "X" + "".join(chr(ord("a") + byte % 26) for byte in digest[:6])

    counts = Counter(names.values())
    return {key: name if counts[name] == 1 else name + code(key) for key, name in names.items()}
