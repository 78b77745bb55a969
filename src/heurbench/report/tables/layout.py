"""What every table consists of, and the two usual arrangements of measures in a sheet.

A contender is an algorithm at one of its process counts.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import pandas as pd

from heurbench.analysis.measures.reference import references
from heurbench.analysis.view import View
from heurbench.report.sheet import MISSING, ReportColumn, ReportEntry, ReportSheet
from heurbench.report.tables.block import Block, QuotedResults, block, means_wanted, quoted_results
from heurbench.report.tables.notes import FAULTY, FEWER, LATE, OWN_BEST, Show, sheet_notes
from heurbench.report.wording import decimals, fixed, listed, number_entry
from heurbench.study.presentation.choices import Choice, TableChoice
from heurbench.study.presentation.vocabulary import term

MOST_ACROSS = 12
MOST_MEASURES_ACROSS = 10
Marks = Mapping[tuple[str, str], str]


@dataclass
class ReportTable:
    """A table of the study: its data, and the sheets that present it to readers."""

    frame: pd.DataFrame
    """The data that the CSV file holds."""
    sheets: list[ReportSheet]


def caption(choice: Choice, default: str, view: View, *details: str) -> str:
    """The study's title or the default, with details, and the budget if the study has several."""
    several = view.results.cells["budget"].nunique() > 1 and len(view.budgets) == 1
    budget = f"budget {view.budgets[0]}" if several else ""
    return ", ".join(filter(None, [choice.title or default, *details, budget]))


def pivot(
    view: View,
    show: Show,
    title: str,
    marks: Marks | None = None,
    choice: TableChoice | None = None,
) -> ReportSheet:
    """Instances or their groups down, and algorithms across; or the reverse if those are too many.

    `marks` go on the first mean that is shown, by instance and contender.
    """
    grouped = by_group(view, choice)
    means, quoted = means_wanted(view, grouped), quoted_results(view, choice)
    blocks = _blocks(view, show, means, quoted, choice)
    for (instance, name), mark in (marks or {}).items():
        if heading := mean_heading(show):
            blocks[heading].rows[instance][name].mark += mark
    instances, labels = [] if grouped else view.instances, _total_labels(means, blocks)
    known = {} if grouped else _known(view, show, choice)
    pairs = [
        (name, heading)
        for name in [*view.contenders, *quoted]
        for heading, one in blocks.items()
        if name not in quoted or any(row[name].value is not None for row in one.rows.values())
    ]
    if is_transposed(view, choice):
        names = list(dict.fromkeys(name for name, _ in pairs))
        sheet = _algorithms_down(names, instances, blocks, labels, known)
    else:
        lead = [
            ReportColumn("Group" if grouped else "Instance", align="left"),
            *[ReportColumn("Instances" if grouped else "Best known")] * bool(grouped or known),
        ]
        across = [
            ReportColumn(h, name) if len(show) > 1 else ReportColumn(name) for name, h in pairs
        ]
        rows = [
            [
                ReportEntry(i),
                *([known[i]] if known else []),
                *(blocks[h].rows[i][c] for c, h in pairs),
            ]
            for i in instances
        ]
        totals = [
            [
                label,
                *[number_entry(len(means[key]), 0) if grouped else ReportEntry("")] * len(lead[1:]),
                *(blocks[h].totals[key][c] for c, h in pairs),
            ]
            for key, label in labels.items()
        ]
        if grouped:
            rows, totals = (totals[:-1], totals[-1:]) if totals[1:] else (totals, [])
        sheet = ReportSheet("", lead + across, rows, totals, label_columns=len(lead))
    sheet.caption = title if len(show) > 1 else f"{title}: {next(iter(show))}"
    absent = [name for name in quoted if name not in dict(pairs)]
    sheet.notes = sheet_notes(view, show, sheet, len(absent) < len(quoted), grouped)
    sheet.notes += [f"None of these measures is given for {listed(absent)}."] if absent else []
    return sheet


def listing(view: View, show: Show, title: str, choice: TableChoice | None = None) -> ReportSheet:
    """A row for each algorithm and a column for each measure.

    Instances are set side by side if they fit, and below one another if not.
    """
    means, several = means_wanted(view), len(view.instances) > 1
    blocks = _blocks(view, show, means, {}, choice)
    if (
        several
        and len(view.instances) * len(show) <= MOST_MEASURES_ACROSS
        and len(view.contenders) > 1
    ):
        sheet = _algorithms_down(view.contenders, view.instances, blocks, {}, {})
        title += "" if len(show) > 1 else f": {next(iter(show))}"
        return replace(sheet, caption=title, notes=sheet_notes(view, show, sheet, False))
    labels, here = _total_labels(means, blocks), view.cells[["instance", "contender"]]
    rows = [
        [
            *[ReportEntry(i)] * several,
            ReportEntry(name),
            *(one.rows[i][name] for one in blocks.values()),
        ]
        for i, name in here.itertuples(index=False)
    ]
    totals = [
        [label, ReportEntry(name), *(one.totals[key][name] for one in blocks.values())]
        for key, label in list(labels.items())[-1:]  # means by group would double its length
        for name in view.contenders
    ]
    lead = [
        *[ReportColumn("Instance", align="left")] * several,
        ReportColumn("Algorithm", align="left"),
    ]
    title += "" if several else f", on {view.instances[0]}"
    sheet = ReportSheet(
        title, lead + [ReportColumn(h) for h in show], rows, totals, label_columns=len(lead)
    )
    sheet.notes = sheet_notes(view, show, sheet, False)
    return sheet


def by_group(view: View, choice: TableChoice | None) -> bool:
    """Whether `pivot` shows only the means of groups. A single instance keeps its own row."""
    return choice is not None and choice.rows == "groups" and len(view.instances) > 1


def is_transposed(view: View, choice: TableChoice | None = None) -> bool:
    """Whether `pivot` gives the algorithms rows, because they are too many for columns."""
    alone = len(view.instances) == 1 and len(view.contenders) > 3
    down = len(means_wanted(view, True) if by_group(view, choice) else view.instances)
    return alone or len(view.contenders) > max(MOST_ACROSS, down)


def mean_heading(show: Show) -> str | None:
    means = (h for h, formula in show.items() if formula in ("mean", "rpd_mean", "hypervolume"))
    return next(means, None)


def _blocks(
    view: View,
    show: Show,
    means: Mapping[str, list[str]],
    quoted: QuotedResults,
    choice: TableChoice | None,
) -> dict[str, Block]:
    blocks = {
        h: block(
            view, f, means, quoted, choice.decimals_of(f, h) if choice else None, len(show) == 1
        )
        for h, f in show.items()
    }
    first = next(iter(blocks.values()))
    for count, mark in (("failed", FAULTY), ("late", LATE)):
        marked = view.cells[view.values(count) > 0]
        for instance, name in marked[["instance", "contender"]].itertuples(index=False):
            first.rows[instance][name].mark += mark
        for label, members in means.items() if by_group(view, choice) else ():
            for name in marked["contender"][marked["instance"].isin(members)].unique():
                first.totals[label][name].mark += mark
    return blocks


def _total_labels(
    means: Mapping[str, list[str]], blocks: Mapping[str, Block]
) -> dict[str, ReportEntry]:
    """Label the rows of means, and mark the means that cover only part of their group."""
    labels = {}
    for key, members in means.items():
        counts = [one.covered[key] for one in blocks.values() if key in one.covered]
        most = max(counts, default=len(members))
        labels[key] = ReportEntry(
            key if most == len(members) else f"{key} ({most} of {len(members)})"
        )
        for one in blocks.values():
            for entry in one.totals[key].values() if one.covered.get(key, most) < most else ():
                entry.mark += FEWER if entry.value is not None else ""
    return labels


def _known(view: View, show: Show, choice: TableChoice | None) -> dict[str, ReportEntry]:
    """The column of best-known values, if costs or gaps are shown."""
    known = references(view.results).loc[view.instances]
    units = {term(formula).unit for formula in show.values()}
    if not units & {"cost", "percent"} or known["value"].isna().all():
        return {}
    asked = choice.decimals_of("best_known") if choice else None
    places = decimals("cost", known["value"]) if asked is None else asked
    return {
        name: ReportEntry(
            (f"{fixed(fleet, 0)}/" if view.vehicles_first else "") + fixed(value, places),
            value,
            mark=OWN_BEST * own,
        )
        if value == value
        else ReportEntry(MISSING)
        for name, value, fleet, own in known.itertuples()
    }


def _algorithms_down(
    names: list[str],
    instances: list[str],
    blocks: Mapping[str, Block],
    labels: Mapping[str, ReportEntry],
    known: Mapping[str, ReportEntry],
) -> ReportSheet:
    def titled(name: str) -> str:
        return f"{name} (best known {known[name].text}{known[name].mark})" if known else name

    parts = [(titled(i), {h: one.rows[i] for h, one in blocks.items()}) for i in instances]
    parts += [
        (label.text, {h: one.totals[key] for h, one in blocks.items()})
        for key, label in labels.items()
    ]
    columns = [ReportColumn(heading, title) for title, entries in parts for heading in entries]
    if len(blocks) == 1 and len(parts) > 1:
        columns = [replace(column, heading=column.group, group="") for column in columns]
    rows = [
        [ReportEntry(name), *(row[name] for _, entries in parts for row in entries.values())]
        for name in names
    ]
    return ReportSheet("", [ReportColumn("Algorithm", align="left"), *columns], rows)
