"""The `speedup` table."""

import numpy as np
import pandas as pd

from heurbench.analysis.measures.speedup import COLUMNS, arrivals, predicted_speedup, speedups
from heurbench.analysis.view import View
from heurbench.report.sheet import MISSING, ReportColumn, ReportEntry, ReportSheet
from heurbench.report.tables.layout import ReportTable, caption
from heurbench.report.tables.notes import FAULTY
from heurbench.report.wording import decimals, fixed, number_entry
from heurbench.study.presentation.choices import TableChoice

PREDICTION = (
    "Predicted is not measured: it is the speedup that as many independent runs would give, the"
    " first to arrive stopping all, by the times of one process."
)


def with_target(view: View) -> View:
    """Keep the single-objective cells whose budget has a target."""
    known = speedups(view.results)["reached"][view.cells.index].notna()
    return View(view.results, view.cells[known]).single_objective()


def speedup_frame(view: View) -> pd.DataFrame:
    frame = view.frame(["runs"]).join(speedups(view.results)[COLUMNS])
    return frame.astype({"runs": int, "reached": int, "baseline_missed": int})


def speedup(view: View, choice: TableChoice) -> ReportTable | None:
    view, sheets = with_target(view), []
    for _, budget in view.each("budget"):
        title = caption(choice, "Time to the target", budget)
        sheets += [_measured(budget, title), *_predicted(budget, f"{title}: predicted speedups")]
    return ReportTable(speedup_frame(view), sheets) if sheets else None


def _measured(view: View, title: str) -> ReportSheet:
    frame = speedup_frame(view)
    places, missed = decimals("seconds", frame["seconds"]), frame["reached"] < frame["runs"]
    biased = missed | (frame["baseline_missed"] > 0)
    rows = []
    for row in frame.itertuples():
        interval = f"{fixed(row.speedup_low)} to {fixed(row.speedup_high)}"
        rows.append(
            [
                ReportEntry(row.instance),
                ReportEntry(row.algorithm),
                ReportEntry(str(row.processes), row.processes),
                ReportEntry(
                    f"{row.reached}/{row.runs}", row.reached, tone="bad" * bool(missed[row.Index])
                ),
                _entry(row.seconds, places, missed[row.Index]),
                *[_entry(row.expected_seconds, places)] * bool(missed.any()),
                _entry(row.speedup, 2, biased[row.Index]),
                ReportEntry(MISSING if np.isnan(row.speedup_low) else interval),
                _entry(row.efficiency),
                _entry(row.predicted),
            ]
        )
    headings = [
        "Processes",
        "Reached",
        "Seconds",
        *["Expected"] * bool(missed.any()),
        "Speedup",
        "95% interval",
        "Efficiency",
        "Predicted",
    ]
    columns = [ReportColumn("Instance", align="left"), ReportColumn("Algorithm", align="left")]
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
    return ReportSheet(
        title, columns + list(map(ReportColumn, headings)), rows, notes=notes, label_columns=3
    )


def _predicted(view: View, title: str) -> list[ReportSheet]:
    """Predict speedups for process counts that were not run, up to the number of timed runs."""
    alone = view.where("processes", [1])
    times = {cell: arrivals(view.results, cell) for cell in alone.cells.index}
    most = max(map(len, times.values()), default=0)
    counts = [2**power for power in range(1, 11) if 2**power <= most]
    if set(counts) <= set(view.cells["processes"]):
        return []
    runs = alone.values("runs")
    rows = [
        [ReportEntry(instance), ReportEntry(label)]
        + [
            _entry(
                predicted_speedup(times[cell], n) if n <= len(times[cell]) else np.nan, 2, missed
            )
            for n in counts
        ]
        for cell, instance, label in alone.cells[["instance", "algorithm"]].itertuples()
        for missed in [len(times[cell]) < runs[cell]]
    ]
    columns = [
        ReportColumn("Instance", align="left"),
        ReportColumn("Algorithm", align="left"),
        *(ReportColumn(str(count), "Processes") for count in counts),
    ]
    marked = any(entry.mark for row in rows for entry in row)
    notes = [PREDICTION, *[f"{FAULTY} From the runs that reached the target alone."] * marked]
    return [ReportSheet(title, columns, rows, notes=notes, label_columns=2)]


def _entry(value: float, places: int = 2, biased: bool = False) -> ReportEntry:
    return number_entry(value, places, mark=FAULTY if biased and not np.isnan(value) else "")
