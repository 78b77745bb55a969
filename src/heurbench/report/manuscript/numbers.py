"""`numbers.tex`: a macro for each headline figure, so that a manuscript's prose never goes stale.

To add a figure, add a line to `_of_study`, `_of_budget` or `_of_contenders`. A figure that does not
exist gets no macro, so a manuscript that uses it stops compiling. A contender is an algorithm at
one of its process counts.
"""

import hashlib
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from operator import attrgetter
from typing import Any, NamedTuple

import pandas as pd

from heurbench.analysis.measures.ranking import ranks_of
from heurbench.analysis.statistics.headline import Headline, headline
from heurbench.analysis.view import View
from heurbench.common.latex_text import escape
from heurbench.report.formats.latex import breakable
from heurbench.report.naming import Names
from heurbench.report.tables.notes import caveats
from heurbench.report.wording import decimals, fixed, p_phrase

DIGITS = ("Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine")


class Figure(NamedTuple):
    """A figure's name in its macro, what it means, and its value or each contender's value."""

    name: str
    meaning: str
    value: Any
    unit: str = "count"
    """A unit of the vocabulary, which decides the decimals; or `text`, or `p`."""


def _of_study(view: View) -> list[Figure]:
    return [
        Figure("Algorithms", "algorithms", len(view.contenders)),
        Figure("Instances", "instances", len(view.instances)),
        Figure("Seeds", "seeds", len(view.results.outline.seeds)),
        Figure("Runs", "runs in all", len(view.runs)),
        Figure("LateRuns", "late runs", view.runs["late"].sum()),
        Figure("FaultyRuns", "faulty runs", (~view.runs["ok"]).sum()),
        Figure("CpuHours", "CPU hours in all", view.runs["cpu_seconds"].sum() / 3600, "number"),
    ]


def _of_budget(view: View) -> list[Figure]:
    figures = [Figure("Compared", "instances that the means cover", len(ranks_of(view)))]
    if found := _comparison(view):
        named = {
            ("Leader", "best by mean rank"): found.contenders[0].name,
            ("Winner", "significantly better than every other"): found.winner,
            ("Against", "what differences are from"): found.against,
        }
        names = Names(view.results)
        figures += [Figure(*key, names(name), "text") for key, name in named.items() if name]
    return figures


def _comparison(view: View) -> Headline | None:
    """The answer's figures, unless all runs stopped at a target, so that costs tell nothing."""
    return None if (view.values("reached") == view.values("runs")).all() else headline(view)


def _of_comparison(found: Headline) -> list[Figure]:
    def of_gaps(field: str) -> dict[str, float]:
        return {one.name: getattr(one.rpd, field) for one in found.contenders}

    def of_duels(field: str) -> dict[str, float]:
        return {duel.name: attrgetter(field)(duel) for duel in found.duels}

    versus, interval = f"against {found.against}", "end of the 95% interval of the"
    return [
        Figure("MeanRpdLow", f"lower {interval} mean RPD", of_gaps("low"), "percent"),
        Figure("MeanRpdHigh", f"upper {interval} mean RPD", of_gaps("high"), "percent"),
        Figure("Wins", f"instances won {versus}", of_duels("wins")),
        Figure("Ties", f"instances tied {versus}", of_duels("ties")),
        Figure("Losses", f"instances lost {versus}", of_duels("losses")),
        Figure("Difference", f"mean RPD {versus}", of_duels("difference.value"), "percent"),
        Figure(
            "DifferenceLow", f"lower {interval} difference", of_duels("difference.low"), "percent"
        ),
        Figure(
            "DifferenceHigh", f"upper {interval} difference", of_duels("difference.high"), "percent"
        ),
        Figure("PValue", f"corrected p {versus}, with its relation", of_duels("p_adjusted"), "p"),
    ]


def _of_contenders(view: View) -> list[Figure]:
    ranks, names = ranks_of(view), Names(view.results)

    def mean(formula: str) -> pd.Series:
        return view.matrix(formula).loc[ranks.index].mean(skipna=False)

    def total(formula: str) -> pd.Series:
        return view.matrix(formula).loc[ranks.index].sum(skipna=False, min_count=1)

    hits = view.matrix("hits_best_known").loc[ranks.index].clip(upper=1).sum(min_count=1)
    figures = [
        Figure("Name", "name", {name: names(name) for name in view.contenders}, "text"),
        Figure("MeanRpd", "mean RPD in percent", mean("rpd_mean"), "percent"),
        Figure("BestRpd", "mean RPD of the best runs", mean("rpd_min"), "percent"),
        Figure("WorstRpd", "mean RPD of the worst runs", mean("rpd_max"), "percent"),
        Figure("MeanRank", "mean rank", ranks.mean(), "share"),
        Figure("Hits", "instances on which a run reached the best known", hits),
        Figure("CpuSeconds", "mean CPU seconds", mean("cpu_seconds"), "seconds"),
        Figure("Failed", "faulty runs, which means leave out", view.matrix("failed").sum()),
    ]
    if found := _comparison(view):
        figures += _of_comparison(found)
    if view.vehicles_first:
        figures += [
            Figure("Vehicles", "cumulative vehicles of the best runs", total("vehicles_best")),
            Figure("Distance", "cumulative distance of the best runs", total("best"), "cost"),
        ]
    if len(view.instances) == 1:
        figures += [
            Figure("MeanCost", "mean cost", mean("mean"), "cost"),
            Figure("BestCost", "best cost", mean("best"), "cost"),
            Figure("Hypervolume", "mean hypervolume", mean("hypervolume"), "number"),
            Figure("Speedup", "speedup", mean("speedup"), "share"),
        ]
    return figures


def numbers_tex(view: View) -> str:
    """Define `\\<prefix><figure><contender><budget>`. A lone budget is not named."""
    prefix = letters(view.results.choices.latex.prefix) or "hb"
    prefix = prefix[0].lower() + prefix[1:]
    figures = list(_figures(view))
    names = _distinct({key: "".join(map(letters, key)) for key, _ in figures})
    lines = [f"% {escape(note)}" for note in caveats(view)] if view else []
    for key, figure in figures:
        if text := _written(figure):
            about = escape(", ".join(filter(None, [figure.meaning, *key[1:]])))
            lines.append(rf"\newcommand{{\{prefix}{names[key]}}}{{{text}}}% {about}")
    return "\n".join(["% The study's headline figures. Input this in the preamble.", *lines, ""])


def _figures(view: View) -> Iterator[tuple[tuple[str, ...], Figure]]:
    """Each single value, with its figure's name, its contender and its budget."""
    yield from (((figure.name,), figure) for figure in _of_study(view))
    for budget, part in view.each("budget"):
        budget = budget if len(view.results.outline.budgets) > 1 else ""
        yield from (((figure.name, "", budget), figure) for figure in _of_budget(part))
        for figure in _of_contenders(part):
            for contender, value in figure.value.items():
                yield (figure.name, contender, budget), figure._replace(value=value)


def _written(figure: Figure) -> str:
    if figure.unit == "text":
        return breakable(figure.value)
    if not math.isfinite(value := float(figure.value)):
        return ""
    if figure.unit == "p":
        return rf"\ensuremath{{{p_phrase(value)}}}"
    text = (
        f"{value:,.0f}" if figure.unit == "count" else fixed(value, decimals(figure.unit, [value]))
    )
    return text.replace(",", "{,}").replace("-", r"\ensuremath{-}")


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
