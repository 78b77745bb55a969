"""A table laid out for readers, before it becomes Markdown, LaTeX or HTML. Its text is plain."""

from dataclasses import dataclass, field, replace

MISSING = "–"


class Typeset(str):
    """Plain text that also has a form in LaTeX, because it holds a name that the study gave."""

    tex: str

    def __new__(cls, text: str, tex: str) -> "Typeset":
        typeset = super().__new__(cls, text)
        typeset.tex = tex
        return typeset


@dataclass(slots=True)
class ReportEntry:
    text: str
    value: float | None = None
    """The number by which the HTML report sorts this entry."""
    bold: bool = False
    mark: str = ""
    """A superscript that a note explains."""
    tone: str = ""
    """good, bad or dim: a tint in the report, which never says more than the text does."""


@dataclass(slots=True)
class ReportColumn:
    heading: str
    group: str = ""
    """A heading above this column and its neighbours of the same group."""
    align: str = "right"
    """right for numbers, left for names, wrap for sentences."""


@dataclass
class ReportSheet:
    """One captioned table as it is printed. A table of the study may take several sheets."""

    caption: str
    columns: list[ReportColumn]
    rows: list[list[ReportEntry]]
    totals: list[list[ReportEntry]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    label_columns: int = 1
    """How many leading columns each part repeats, if the sheet is too wide for one."""

    def with_columns(self, places: list[int]) -> "ReportSheet":
        """A copy that has only the columns at these places."""
        return replace(
            self,
            columns=[self.columns[place] for place in places],
            rows=[[row[place] for place in places] for row in self.rows],
            totals=[[row[place] for place in places] for row in self.totals],
        )


def spans(columns: list[ReportColumn]) -> list[tuple[str, int]]:
    """Each stretch of neighbouring columns in one group, as the group's name and its length."""
    found: list[tuple[str, int]] = []
    for column in columns:
        if found and column.group and found[-1][0] == column.group:
            found[-1] = (column.group, found[-1][1] + 1)
        else:
            found.append((column.group, 1))
    return found


def as_data(sheet: ReportSheet, most_entries: int | None = None) -> dict[str, object]:
    """Convert a sheet to JSON data for the page's template.

    With `most_entries`, only the first rows are kept: as many as hold that many, and at least 50.
    """
    kept = most_entries and max(50, most_entries // len(sheet.columns))

    def plain(rows: list[list[ReportEntry]]) -> list[list[tuple[object, ...]]]:
        return [
            [
                (c.text, None if c.value is None else float(c.value), bool(c.bold), c.mark, c.tone)
                for c in row
            ]
            for row in rows
        ]

    return {
        "caption": sheet.caption,
        "groups": spans(sheet.columns) if any(column.group for column in sheet.columns) else [],
        "columns": [(column.heading, column.align) for column in sheet.columns],
        "rows": plain(sheet.rows[:kept]),
        "all_rows": len(sheet.rows),
        "totals": plain(sheet.totals),
        "notes": sheet.notes,
    }
