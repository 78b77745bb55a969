"""Writes a study's tables and solutions, and leaves the report's words and tables for the page."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from heurbench.analysis.faults import impossible_costs
from heurbench.analysis.results import Results
from heurbench.analysis.view import View
from heurbench.common.files import write
from heurbench.report import trouble
from heurbench.report.answer import answer
from heurbench.report.files import keep_only, save_state
from heurbench.report.formats.csv_text import csv_text
from heurbench.report.formats.latex import latex
from heurbench.report.formats.markdown import markdown
from heurbench.report.setup import parameters_sheet, setup_paragraph
from heurbench.report.sheet import Sheet, as_data
from heurbench.report.solutions import records, write_solutions
from heurbench.report.tables.notes import caveats
from heurbench.report.tables.table import Table
from heurbench.study.presentation.choices import TABLES, TableChoice

# Where each kind's maker is, if not in the module of its own name.
MODULES = {"anytime": "summary", "counters": "summary", "grid": "fronts"}
MODULES |= {"tests": "significance", "ranks": "significance"}


def write_tables(folder: Path) -> None:
    """From `folder/runs.parquet`, make `tables/` and `solutions/`."""
    results = Results(folder)
    whole, outline = View.of(results), results.outline
    written, shown, warnings = [], [], trouble.warnings(whole)
    for choice in _chosen(results):
        view = View.of(results, choice)
        if (table := _make(view, choice)) is None:
            if results.choices.tables is not None:
                warnings.append(f"The table {choice.name} does not apply to these runs.")
            continue
        notes = caveats(view)
        for sheet in table.sheets:
            sheet.notes += notes
        written += _write(folder / "tables", choice.name, table)
        shown.append({"name": choice.name, "sheets": [as_data(sheet) for sheet in table.sheets]})
    keep_only(folder / "tables", written, [".csv", ".tex", ".md"])
    asked = {choice.name for choice in results.choices.tables or []}
    state = {
        "name": outline.name,
        "title": outline.title,
        "quick": outline.quick,
        "runs": len(results.runs),
        "faulty": int((~results.runs["ok"]).sum()),
        "answer": answer(whole),
        "errors": impossible_costs(results.file),
        "failures": trouble.failures(whole),
        "warnings": warnings,
        "overruns": _optional(trouble.overrun_sheet(whole)),
        "tables": [table for table in shown if not asked or table["name"] in asked],
        "setup": setup_paragraph(whole),
        "parameters": as_data(parameters_sheet(whole)),
        "records": _optional(records(results, write_solutions(results))),
    }
    save_state(folder, "tables", state)


def _chosen(results: Results) -> list[TableChoice]:
    chosen = results.choices.tables
    if chosen is None:
        return [TableChoice(table=kind) for kind in TABLES]
    named = any(choice.name == "summary" for choice in chosen)
    return chosen if named else [*chosen, TableChoice(table="summary")]


def _make(view: View, choice: TableChoice) -> Table | None:
    """Makers are imported when they are needed, since SciPy takes longer than a small study."""
    if choice.kind not in ("summary", "published") and not view:
        return None
    if choice.kind in ("tests", "ranks") and len(view.contenders) < 2:
        return None
    if choice.name != choice.kind == "summary" and not view:
        return None
    module = import_module(f"heurbench.report.tables.{MODULES.get(choice.kind, choice.kind)}")
    maker: Callable[[View, TableChoice], Table | None] = getattr(module, choice.kind)
    return maker(view, choice)


def _write(folder: Path, name: str, table: Table) -> list[Path]:
    return [
        write(folder / f"{name}.csv", csv_text(table.frame)),
        write(folder / f"{name}.tex", latex(name, table.sheets)),
        write(folder / f"{name}.md", markdown(table.sheets)),
    ]


def _optional(sheet: Sheet | None) -> dict[str, object] | None:
    return None if sheet is None else as_data(sheet)
