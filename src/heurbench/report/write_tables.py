"""Writes a study's tables and solutions, and saves the text and tables that its page will show."""

import textwrap
from collections.abc import Callable
from functools import partial
from pathlib import Path

from heurbench.analysis.features import feature_table
from heurbench.analysis.results import Results
from heurbench.analysis.view import View
from heurbench.report import trouble
from heurbench.report.answer import answer
from heurbench.report.citations import citations
from heurbench.report.files import (
    PageProse,
    PageTable,
    TablesState,
    keep_only,
    save_state,
    write_faults,
)
from heurbench.report.formats.csv_text import csv_text
from heurbench.report.formats.latex import breakable, latex
from heurbench.report.formats.markdown import markdown
from heurbench.report.freshness import Output, RunningStep, files_of_own_problem, stamps
from heurbench.report.macros import numbers_tex
from heurbench.report.notes import view_notes
from heurbench.report.own_functions import OwnFunctions
from heurbench.report.setup import parameters_table, setup_paragraph
from heurbench.report.sheet import for_page
from heurbench.report.solutions import own_records, write_solutions
from heurbench.report.table import Tables, lay_out
from heurbench.report.tables import (
    bounds,
    checkpoints,
    comparisons,
    features,
    fronts,
    own,
    published,
    records,
    speedup,
    summary,
    tests,
    tuning,
    vehicles,
)
from heurbench.study.presentation.choices import ALWAYS, ON_REQUEST, TABLES, ByFeature, TableChoice

Maker = Callable[[View, TableChoice], Tables | None]
MAKERS: dict[str, Maker] = {
    "summary": summary.summary,
    "vehicles": vehicles.vehicles,
    "fronts": fronts.fronts,
    "bounds": bounds.bounds,
    "grid": fronts.grid,
    "speedup": speedup.speedup,
    "ranks": comparisons.ranks,
    "tests": tests.tests,
    "features": features.features,
    "anytime": summary.anytime,
    "counters": summary.counters,
    "checkpoints": checkpoints.checkpoints,
    "tuning": tuning.tuning,
    "defaults": comparisons.defaults,
    "ablation": comparisons.ablation,
    "published": published.published,
    "records": records.records,
}
"""The function that makes each kind of table. It returns None if the kind does not apply."""
MOST_ENTRIES = 10_000
"""How much of a table the page holds. The table's own files have the rest."""


def write_tables(folder: Path) -> None:
    """From `folder/runs.parquet`, make `tables/` and `solutions/`.

    A table is made only if something that it rests on has changed.
    """
    results = Results(folder)
    whole, outline = View.of(results), results.outline
    step, asked = RunningStep(folder, "tables", outline), results.choices.tables or []
    written, shown, warnings = [], [], trouble.warnings(whole)
    functions = OwnFunctions(results.choices.folder, folder)
    warnings += _groups_without_a_feature(results)
    store = records.store_of(folder) if any(one.kind == "records" for one in asked) else None
    stored = stamps([store / "parts", store / "journals"] if store else [])  # a new file dates them
    for choice in _chosen(results):
        copy = step.copy_of(choice.model_dump(), stored if choice.kind == "records" else None)
        if choice.function:
            with functions.guarding(choice):
                copy.save(_formatted(results, choice, partial(own.own_table, functions)))
            if choice.name in functions.errors:
                continue
        sheets, files = copy.load_or_make(partial(_formatted, results, choice))
        for suffix, content in files.items():
            written.append(copy.put_out(folder / "tables" / f"{choice.name}.{suffix}", content))
        if files:
            shown.append(PageTable(name=choice.name, sheets=sheets))
        elif choice in asked:
            warnings.append(f"The table {choice.name} does not apply to these runs.")
    if asked and all(choice.name != "summary" for choice in asked):  # it was made for its files
        shown = [table for table in shown if table["name"] != "summary"]

    copy = step.copy_of(sorted({choice.test for choice in asked if choice.test}))
    prose, texts = copy.load_or_make(partial(_prose, whole))
    taken = {path.name.lower() for path in written}
    for name, text in texts.items():
        if name in taken:
            warnings.append(f"tables/{name} holds a table, and not heurbench's file of that name.")
        else:
            written.append(copy.put_out(folder / "tables" / name, text))
    keep_only(folder / "tables", written, [".csv", ".tex", ".md"])

    with files_of_own_problem(outline, folder) as users_files:
        solutions = write_solutions(results)
    overruns, beaten = trouble.overrun_table(whole), own_records(results, solutions)
    state = TablesState(
        name=outline.name,
        title=outline.title,
        quick=outline.quick,
        partial=outline.partial,
        chosen=outline.chosen,
        marks=outline.marks,
        extent=outline.extent,
        runs=len(whole.runs),
        faulty=int(whole.runs["faulty"].sum()),
        errors=trouble.errors(results),
        failures=trouble.failures(whole),
        warnings=warnings,
        overruns=for_page(lay_out(results, overruns)) if overruns else None,
        tables=shown,
        records=for_page(lay_out(results, beaten)) if beaten else None,
        answer=prose["answer"],
        setup=prose["setup"],
        parameters=prose["parameters"],
        faults=trouble.faults(results),
        own=functions.state,
    )
    written.append(write_faults(folder, state["faults"] + state["own"]["errors"]))
    written.append(save_state(folder, "tables", state))
    step.finish([*written, *solutions.values()], users_files | stored | functions.files)


def _groups_without_a_feature(results: Results) -> list[str]:
    return [
        f"The group {name} is empty, as no instance has the feature {group.by}."
        for name, group in (results.choices.groups or {}).items()
        if isinstance(group, ByFeature) and group.by not in feature_table(results)
    ]


def _formatted(results: Results, choice: TableChoice, maker: Maker | None = None) -> Output:
    """A table's sheets for the page, and its files by suffix. It has none if it does not apply."""
    choice = trouble.without_unknown_names(results, choice)
    view = View.of(results, choice)
    needs_no_runs = choice.kind == "published" or choice.name == choice.kind == "summary"
    made = (maker or MAKERS[choice.kind])(view, choice) if view or needs_no_runs else None
    if not made or not made.shown:
        return Output([], {})
    sheets, budgets = [], []
    for table in made.shown:
        sheets.append(sheet := lay_out(results, table))
        part = table.view or view
        if choice.kind != "records":  # a checked solution needs no caveat
            sheet.notes += view_notes(part)
        is_of_one = len(part.budgets) == 1 and choice.kind != "published"
        budgets.append(part.budgets[0] if is_of_one else "")
    texts = {
        "csv": csv_text(made.data, results.outline.subset),
        "tex": latex(choice.name, sheets, budgets, results.choices.latex),
        "md": markdown(sheets),
    }
    files = {suffix: text.encode() for suffix, text in texts.items()}
    return Output([for_page(sheet, MOST_ENTRIES) for sheet in sheets], files)


def _prose(whole: View) -> Output:
    """The answer, the set-up and the files for a manuscript.

    Of the study's tables, they rest only on which tests these use.
    """
    setup, parameters = setup_paragraph(whole), lay_out(whole.results, parameters_table(whole))
    sentences, entries = citations(whole)
    lines = textwrap.wrap(breakable(setup), 100, break_long_words=False, break_on_hyphens=False)
    # Long names cannot be hyphenated, so the paragraph may have loose lines.
    lines = [r"{\setlength{\emergencystretch}{8em}%", *lines, rf"{sentences}\par}}"]
    texts = {
        "numbers.tex": numbers_tex(whole),
        "setup.tex": "\n".join(["% Its citations are in references.bib.", *lines, ""]),
        "parameters.tex": latex("parameters", [parameters], [""], whole.results.choices.latex),
        "references.bib": entries,
    }
    prose = PageProse(answer=answer(whole), setup=setup, parameters=for_page(parameters))
    return Output(prose, {name: text.encode() for name, text in texts.items()})


def _chosen(results: Results) -> list[TableChoice]:
    """The tables that the study asks for, always with the summary. By default, all tables."""
    chosen = results.choices.tables
    if chosen is None:
        return [TableChoice(table=kind) for kind in TABLES if kind not in ON_REQUEST]
    taken = {choice.name.lower() for choice in chosen}
    taken |= {choice.kind for choice in chosen if choice.kind in ALWAYS}
    return [*chosen, *(TableChoice(table=k) for k in (*ALWAYS, "summary") if k not in taken)]
