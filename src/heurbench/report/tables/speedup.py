"""The `speedup` table."""

import numpy as np
import pandas as pd

from heurbench.analysis.measures.speedup import COLUMNS, arrivals, predicted_speedup, speedups
from heurbench.analysis.view import View
from heurbench.report.sheet import MISSING, Cell, Column, Sheet
from heurbench.report.tables.notes import FAULTY
from heurbench.report.tables.table import Table, caption
from heurbench.report.wording import decimals, fixed
from heurbench.study.presentation.choices import TableChoice

PREDICTION = (
    "Predicted is not measured: it is the speedup that as many independent runs would give, the"
    " first to arrive stopping all, by the times of one process."
)


def aimed(view: View) -> View:
    """The cells whose budget has a target."""
    known = speedups(view.results)["reached"][view.cells.index].notna()
    return View(view.results, view.cells[known]).single_objective()


def speedup_frame(view: View) -> pd.DataFrame:
    frame = view.frame(["runs"]).join(speedups(view.results)[COLUMNS])
    return frame.astype({"runs": int, "reached": int, "baseline_missed": int})


def speedup(view: View, choice: TableChoice) -> Table | None:
    view, sheets = aimed(view), []
    for _, budget in view.each("budget"):
        sheets.append(_measured(budget, caption(choice, "Time to the target", budget)))
        title = caption(choice, "Time to the target", budget) + ": predicted speedups"
        sheets += _predicted(budget, title)
    return Table(speedup_frame(view), sheets) if sheets else None


def _measured(view: View, title: str) -> Sheet:
    frame = speedup_frame(view)
    places, missed = decimals("seconds", frame["seconds"]), frame["reached"] < frame["runs"]
    biased = missed | (frame["baseline_missed"] > 0)
    rows = []
    for row in frame.itertuples():
        interval = f"{fixed(row.speedup_low)} to {fixed(row.speedup_high)}"
        rows.append(
            [
                Cell(row.instance),
                Cell(row.algorithm),
                Cell(str(row.processes), row.processes),
                Cell(
                    f"{row.reached}/{row.runs}", row.reached, tone="bad" * bool(missed[row.Index])
                ),
                _cell(row.seconds, places, missed[row.Index]),
                *[_cell(row.expected_seconds, places)] * bool(missed.any()),
                _cell(row.speedup, 2, biased[row.Index]),
                Cell(MISSING if np.isnan(row.speedup_low) else interval),
                _cell(row.efficiency),
                _cell(row.predicted),
            ]
        )
    headings = ["Processes", "Reached", "Seconds", *["Expected"] * bool(missed.any()), "Speedup"]
    headings += ["95% interval", "Efficiency", "Predicted"]
    columns = [Column("Instance", align="left"), Column("Algorithm", align="left")]
    notes = [
        "Seconds: the mean wall time to the target. Speedup: that of one process over this; its"
        " interval is from a bootstrap.",
        PREDICTION,
    ]
    named, here = view.results.choices.baselines, view.cells["algorithm"].unique()
    notes += [f"{a} is compared with one process of {named[a]}." for a in here if a in named]
    if biased.any():
        notes.append(
            f"{FAULTY} Some runs missed the target, and this figure is from the others alone."
            " Expected: the time of all runs over the number that arrived."
        )
    return Sheet(title, columns + list(map(Column, headings)), rows, notes=notes, stub=3)


def _predicted(view: View, title: str) -> list[Sheet]:
    """For process counts that were not run, up to as many as there are times to draw from."""
    alone = view.where("processes", [1])
    times = {cell: arrivals(view.results, cell) for cell in alone.cells.index}
    most = max(map(len, times.values()), default=0)
    counts = [2**power for power in range(1, 11) if 2**power <= most]
    if set(counts) <= set(view.cells["processes"]):
        return []
    runs = alone.values("runs")
    rows = [
        [Cell(instance), Cell(label)]
        + [
            _cell(predicted_speedup(times[cell], n) if n <= len(times[cell]) else np.nan, 2, missed)
            for n in counts
        ]
        for cell, instance, label in alone.cells[["instance", "algorithm"]].itertuples()
        for missed in [len(times[cell]) < runs[cell]]
    ]
    columns = [Column("Instance", align="left"), Column("Algorithm", align="left")]
    columns += [Column(str(count), "Processes") for count in counts]
    marked = any(cell.mark for row in rows for cell in row)
    notes = [PREDICTION, *[f"{FAULTY} From the runs that reached the target alone."] * marked]
    return [Sheet(title, columns, rows, notes=notes, stub=2)]


def _cell(value: float, places: int = 2, biased: bool = False) -> Cell:
    if np.isnan(value):
        return Cell(MISSING)
    return Cell(fixed(value, places), value, mark=FAULTY * bool(biased))
