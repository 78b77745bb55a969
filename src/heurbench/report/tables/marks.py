"""The marks of contenders that have faulty or late runs, in tables that compare them.

A contender is an algorithm at one of its process counts.
"""

from heurbench.analysis.measures.ranking import run_counts
from heurbench.analysis.view import View
from heurbench.report.tables.notes import FAULTY, LATE
from heurbench.report.wording import listed


def mark(failed: float, late: float) -> str:
    return FAULTY * bool(failed) + LATE * bool(late)


def contender_marks(view: View) -> dict[str, str]:
    return {row.Index: mark(row.failed, row.late) for row in run_counts(view).itertuples()}


def cell_marks(view: View) -> dict[tuple[str, str], str]:
    """The marks by instance and contender, under one budget."""
    keys = zip(view.cells["instance"], view.cells["contender"], strict=True)
    return dict(zip(keys, map(mark, view.values("failed"), view.values("late")), strict=True))


def mostly_faulty(view: View, names: list[str] | None = None) -> str:
    """A sentence on the contenders, of all or of `names`, most of whose runs were faulty."""
    found = [
        f"{row.Index} ({row.failed:,} of {row.runs:,})"
        for row in run_counts(view).itertuples()
        if row.mostly_faulty and (names is None or row.Index in names)
    ]
    return f"Most runs of {listed(found, 6)} were faulty." if found else ""


def faulty_notes(view: View) -> list[str]:
    """The note on the mark of faulty runs. That on late runs is among every table's caveats."""
    note = f"{FAULTY} Some runs were faulty, and are left out. {mostly_faulty(view)}".strip()
    return [note] if view.values("failed").any() else []
