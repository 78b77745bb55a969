"""The `ranks` table: mean ranks and mean RPDs, with intervals and tests across instances.

A contender is an algorithm at one of its process counts.
"""

from math import isnan, nan

import pandas as pd

from heurbench.analysis.measures.speedup import RESAMPLES
from heurbench.analysis.statistics.headline import Headline, headline
from heurbench.analysis.statistics.intervals import Estimate
from heurbench.analysis.statistics.standings import Standings, standings
from heurbench.analysis.view import View
from heurbench.report.methods import interval, too_few_instances
from heurbench.report.sheet import MISSING, ReportColumn, ReportEntry, ReportSheet
from heurbench.report.tables.layout import ReportTable, caption
from heurbench.report.tables.marks import faulty_notes, mark
from heurbench.report.tables.significance import p_entry
from heurbench.report.wording import counted, fixed, number_entry, p_phrase
from heurbench.study.presentation.choices import TableChoice

WHOLE = dict.fromkeys(("wins", "ties", "losses", "instances_needed"), "Int64")


def ranks(view: View, choice: TableChoice) -> ReportTable | None:
    frames, sheets = [], []
    for _, budget in view.each("budget"):
        if (found := standings(budget)) and (figures := headline(budget)):
            frames.append(_frame(budget, found, figures))
            sheets.append(_sheet(figures, caption(choice, "Mean ranks", budget)))
            sheets[-1].notes = _notes(budget, found, figures)
    return ReportTable(pd.concat(frames), sheets) if sheets else None


def _frame(view: View, found: Standings, figures: Headline) -> pd.DataFrame:
    duels, rows = {duel.name: duel for duel in figures.duels}, []
    some_pair = found.pairs[figures.duels[0].name, found.against]
    one_result = found.test == "friedman" or len(duels) == 1
    for one in figures.contenders:
        duel, pair = duels.get(one.name), found.pairs.get((one.name, found.against))
        result = (pair or some_pair).result if pair or one_result else None
        difference = duel.difference if duel else Estimate(nan, nan, nan)
        notes = [result.note if result else "", *too_few_instances(some_pair.instances_needed)]
        rows.append(
            {
                "instances": len(found.instances),
                "mean_rank": one.mean_rank,
                "test": found.test,
                "statistic": result.statistic if result else nan,
                "p": result.p if result else nan,
                "against": found.against,
                "p_adjusted": duel.p_adjusted if duel else nan,
                "critical_difference": found.critical_difference,
                "note": "; ".join(filter(None, notes)),
                **{key: getattr(duel, key, None) for key in ("outcome", "wins", "ties", "losses")},
                "rpd_mean": one.rpd.value,
                "rpd_low": one.rpd.low,
                "rpd_high": one.rpd.high,
                "difference": difference.value,
                "difference_low": difference.low,
                "difference_high": difference.high,
                "instances_needed": some_pair.instances_needed,
                "friedman_statistic": found.friedman.statistic,
                "friedman_p": found.friedman.p,
                **{key: getattr(one, key) for key in ("runs", "failed", "late")},
            }
        )
    labels = view.cells.drop_duplicates("contender").set_index("contender")
    labels = labels.loc[found.ranks.index, ["algorithm", "budget", "processes"]]
    return labels.join(pd.DataFrame(rows, found.ranks.index).astype(WHOLE))


def _sheet(figures: Headline, title: str) -> ReportSheet:
    duels, with_gaps = {duel.name: duel for duel in figures.duels}, _has_gaps(figures)
    rows, best = [], figures.contenders[0].mean_rank
    for one in figures.contenders:
        row = [
            ReportEntry(one.name, mark=mark(one.failed, one.late)),
            number_entry(one.mean_rank, bold=one.mean_rank == best),
            *[_estimate_entry(one.rpd)] * with_gaps,
        ]
        if duel := duels.get(one.name):
            row += [
                *[_estimate_entry(duel.difference)] * with_gaps,
                ReportEntry(f"{duel.wins}/{duel.ties}/{duel.losses}", duel.wins - duel.losses),
                p_entry(duel.p_adjusted, duel.outcome),
            ]
        else:
            row += [ReportEntry(MISSING) for _ in range(2 + with_gaps)]
        rows.append(row)
    compared = [*["Difference"] * with_gaps, "W/T/L", "p"]
    columns = [
        ReportColumn("Algorithm", align="left"),
        *map(ReportColumn, ["Mean rank", *["Mean RPD"] * with_gaps]),
        *(ReportColumn(heading, f"Against {figures.against}") for heading in compared),
    ]
    return ReportSheet(title, columns, rows)


def _has_gaps(figures: Headline) -> bool:
    return not any(isnan(one.rpd.value) for one in figures.contenders)


def _estimate_entry(estimate: Estimate) -> ReportEntry:
    return ReportEntry(f"{fixed(estimate.value)} {interval(estimate)}", estimate.value)


def _notes(view: View, found: Standings, figures: Headline) -> list[str]:
    used, pair = len(found.instances), found.pairs[figures.duels[0].name, found.against]
    some = f" of {len(view.instances)}, where all have results" * (used < len(view.instances))
    notes = [
        f"Algorithms are ranked by their mean on each of {counted(used, 'instance')}{some}.",
        "W/T/L: the instances on which the row's mean is better, equal and worse.",
    ]
    if _has_gaps(figures):
        notes.append(
            f"In brackets are 95% bootstrap intervals, from {RESAMPLES:,} samples of the instances."
            " They are not corrected for the number of comparisons."
        )
    if found.test == "friedman":
        overall = found.friedman
        result = overall.note or f"statistic {fixed(overall.statistic)}, {p_phrase(overall.p)}"
        notes.append(
            f"Friedman's test: {result}. p is from Nemenyi's test, by which mean ranks must differ"
            f" by {found.critical_difference:.2f}."
        )
    else:
        holm = f", with Holm's correction over {pair.family} pairs" * (pair.family > 1)
        notes.append(f"p is from Wilcoxon's two-sided signed-rank test{holm}.")
    notes.append(f"+ and −: significantly better and worse at the level {found.level:g}.")
    return notes + too_few_instances(pair.instances_needed) + faulty_notes(view)
