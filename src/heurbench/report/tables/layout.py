"""Blocks of cells arranged as a sheet."""

from collections.abc import Mapping
from dataclasses import replace

from heurbench.analysis.measures.reference import references
from heurbench.analysis.view import View
from heurbench.report.sheet import MISSING, Cell, Column, Sheet
from heurbench.report.tables.block import QUOTED, Block, block, means_wanted
from heurbench.report.tables.notes import FAULTY, FEWER, OWN, Show, sheet_notes
from heurbench.report.wording import decimals, fixed
from heurbench.study.presentation.vocabulary import term

MOST_ACROSS = 12
MOST_MEASURES_ACROSS = 10
Marks = Mapping[tuple[str, str], str]


def pivot(view: View, show: Show, caption: str, marks: Marks | None = None) -> Sheet:
    """Instances down and algorithms across; the other way round if algorithms are too many.

    `marks` go on the first mean that is shown, by instance and contender.
    """
    blocks = _blocks(view, show, quoted=marks is not None)
    for (instance, name), mark in (marks or {}).items():
        if heading := mean_heading(show):
            blocks[heading].rows[instance][name].mark += mark
    labels, known = _total_labels(view, blocks), _known(view, show)
    pairs = [
        (name, heading)
        for name in next(iter(blocks.values())).rows[view.instances[0]]
        for heading, one in blocks.items()
        if name in view.contenders or any(row[name].value is not None for row in one.rows.values())
    ]
    if turned(view):
        sheet = _algorithms_down(view, blocks, labels, known)
    else:
        lead = [Column("Instance", align="left"), *([Column("Best known")] if known else [])]
        across = [Column(h, name) if len(show) > 1 else Column(name) for name, h in pairs]
        rows = [
            [Cell(i), *([known[i]] if known else []), *(blocks[h].rows[i][c] for c, h in pairs)]
            for i in view.instances
        ]
        totals = [
            [label, *([Cell("")] if known else []), *(blocks[h].totals[key][c] for c, h in pairs)]
            for key, label in labels.items()
        ]
        sheet = Sheet("", lead + across, rows, totals, stub=len(lead))
    sheet.caption = caption if len(show) > 1 else f"{caption}: {next(iter(show))}"
    sheet.notes = sheet_notes(view, show, sheet, any(name.endswith(QUOTED) for name, _ in pairs))
    return sheet


def listing(view: View, show: Show, caption: str) -> Sheet:
    """Algorithms down and measures across; instances across too if that fits, else down."""
    blocks, several = _blocks(view, show), len(view.instances) > 1
    if (
        several
        and len(view.instances) * len(show) <= MOST_MEASURES_ACROSS
        and len(view.contenders) > 1
    ):
        sheet = _algorithms_down(view, blocks, {}, {})
        caption += "" if len(show) > 1 else f": {next(iter(show))}"
        return replace(sheet, caption=caption, notes=sheet_notes(view, show, sheet, False))
    labels, here = _total_labels(view, blocks), view.cells[["instance", "contender"]]
    rows = [
        [*[Cell(i)] * several, Cell(name), *(one.rows[i][name] for one in blocks.values())]
        for i, name in here.itertuples(index=False)
    ]
    totals = [
        [label, Cell(name), *(one.totals[key][name] for one in blocks.values())]
        for key, label in list(labels.items())[-1:]  # means by group would double its length
        for name in view.contenders
    ]
    lead = [*[Column("Instance", align="left")] * several, Column("Algorithm", align="left")]
    caption += "" if several else f", on {view.instances[0]}"
    sheet = Sheet(caption, lead + [Column(h) for h in show], rows, totals, stub=len(lead))
    sheet.notes = sheet_notes(view, show, sheet, False)
    return sheet


def turned(view: View) -> bool:
    alone = len(view.instances) == 1 and len(view.contenders) > 3
    return alone or len(view.contenders) > max(MOST_ACROSS, len(view.instances))


def mean_heading(show: Show) -> str | None:
    means = (h for h, formula in show.items() if formula in ("mean", "rpd_mean", "hypervolume"))
    return next(means, None)


def _blocks(view: View, show: Show, quoted: bool = False) -> dict[str, Block]:
    blocks = {h: block(view, formula, quoted, len(show) == 1) for h, formula in show.items()}
    faulty = view.cells[view.values("failed") > 0]
    for instance, name in faulty[["instance", "contender"]].itertuples(index=False):
        next(iter(blocks.values())).rows[instance][name].mark += FAULTY
    return blocks


def _total_labels(view: View, blocks: Mapping[str, Block]) -> dict[str, Cell]:
    """A mean over fewer instances than its group has says so."""
    labels = {}
    for key, members in means_wanted(view).items():
        counts = [one.covered[key] for one in blocks.values() if key in one.covered]
        most = max(counts, default=len(members))
        labels[key] = Cell(key if most == len(members) else f"{key} ({most} of {len(members)})")
        for one in blocks.values():
            for cell in one.totals[key].values() if one.covered.get(key, most) < most else ():
                cell.mark += FEWER if cell.value is not None else ""
    return labels


def _known(view: View, show: Show) -> dict[str, Cell]:
    """The column of best-known values, if costs or gaps are shown."""
    known = references(view.results).loc[view.instances]
    units = {term(formula).unit for formula in show.values()}
    if not units & {"cost", "percent"} or known["value"].isna().all():
        return {}
    places = decimals("cost", known["value"])
    return {
        name: Cell(
            (f"{fixed(fleet, 0)}/" if view.vehicles_first else "") + fixed(value, places),
            value,
            mark=OWN * own,
        )
        if value == value
        else Cell(MISSING)
        for name, value, fleet, own in known.itertuples()
    }


def _algorithms_down(
    view: View, blocks: Mapping[str, Block], labels: Mapping[str, Cell], known: Mapping[str, Cell]
) -> Sheet:
    def titled(name: str) -> str:
        return f"{name} (best known {known[name].text}{known[name].mark})" if known else name

    parts = [(titled(i), {h: one.rows[i] for h, one in blocks.items()}) for i in view.instances]
    parts += [
        (label.text, {h: one.totals[key] for h, one in blocks.items()})
        for key, label in labels.items()
    ]
    columns = [Column(heading, title) for title, cells in parts for heading in cells]
    if len(blocks) == 1 and len(parts) > 1:
        columns = [replace(column, heading=column.group, group="") for column in columns]
    rows = [
        [Cell(name), *(row[name] for _, cells in parts for row in cells.values())]
        for name in next(iter(parts[0][1].values()))
    ]
    return Sheet("", [Column("Algorithm", align="left"), *columns], rows)
