"""Draws a study's figures, and saves each as PDF and PNG."""

import io
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import matplotlib as mpl

from heurbench.analysis.results import Results
from heurbench.analysis.view import View
from heurbench.common.files import write
from heurbench.report.figures import (
    anytime,
    fronts,
    heatmap,
    quality,
    ranks,
    solutions,
    speedup,
)
from heurbench.report.figures.canvas import Drawing, theme
from heurbench.report.files import FileNames
from heurbench.report.tables.notes import subset_notes
from heurbench.study.presentation.choices import FIGURES, FigureChoice

MAKERS: dict[str, Callable[[View, FigureChoice], Iterator[Drawing]]] = {
    "boxplot": quality.boxplot,
    "size": quality.size,
    "profile": quality.profile,
    "critical_difference": ranks.critical_difference,
    "convergence": anytime.convergence,
    "time_to_target": anytime.time_to_target,
    "series": anytime.series,
    "fronts": fronts.fronts,
    "attainment": fronts.attainment,
    "heatmap": heatmap.heatmap,
    "speedup": speedup.speedup,
    "solutions": solutions.solutions,
}
DPI = 200
PIXELS_AN_INCH = 130
"""The scale in the HTML report, at which a figure's letters are about as large as the text's."""
MOST_PAGES_OF_SOLUTIONS = 3
"""How many pages of solutions the HTML report embeds. It links to the others."""


def draw_all(folder: Path) -> dict[str, Any]:
    """Draw and save every figure. Returns the figures' details and warnings for the page."""
    results, names, drawn, notes = Results(folder), FileNames(), [], []
    asked = results.choices.figures
    with mpl.rc_context(theme()), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        for choice in [FigureChoice(figure=kind) for kind in FIGURES] if asked is None else asked:
            count = 0
            for count, drawing in enumerate(drawings(results, choice), 1):
                name = names("-".join(filter(None, [choice.name, drawing.suffix])))
                _save(drawing, folder / "figures", name)
                embedded = choice.kind != "solutions" or count <= MOST_PAGES_OF_SOLUTIONS
                width = round(drawing.figure.get_figwidth() * PIXELS_AN_INCH)
                drawn.append(
                    {"name": name, "caption": drawing.caption, "width": width, "embedded": embedded}
                )
            if asked and not count:
                notes.append(f"The figure {choice.name} does not apply to these runs.")
    return {"figures": drawn, "warnings": notes}


def drawings(results: Results, choice: FigureChoice) -> Iterator[Drawing]:
    """Draw one of the study's figures, separately for each budget and kind of objective."""
    view = View.of(results, choice).pooled()
    title = f"{choice.title.rstrip('.')}. " if choice.title else ""
    subset = "".join(f" {note}" for note in subset_notes(results.outline))
    by_budget = choice.kind != "solutions" and results.cells["budget"].nunique() > 1
    for name, budget in view.each("budget") if by_budget else [("", view)]:
        whole = choice.kind in ("solutions", "critical_difference")
        families = [
            one
            for one in ([budget] if whole else budget.families())
            if one.values("runs - failed").any()
        ]
        for family in families:
            kind = "fronts" if family.has_fronts else "vehicles" if family.vehicles_first else ""
            parts = [name] * (len(view.budgets) > 1) + [kind] * (len(families) > 1)
            for figure, caption, suffix in MAKERS[choice.kind](family, choice):
                caption = f"{title}{caption}{f' Budget {name}.' * by_budget}{subset}"
                yield Drawing(figure, caption, "-".join(filter(None, [*parts, suffix])))


def _save(drawing: Drawing, folder: Path, name: str) -> None:
    """Save as PNG and PDF, without a date, so that the same runs give the same bytes."""
    for suffix, metadata in (("png", {}), ("pdf", {"CreationDate": None})):
        drawing.figure.savefig(file := io.BytesIO(), format=suffix, dpi=DPI, metadata=metadata)
        write(folder / f"{name}.{suffix}", file.getvalue())
        drawing.figure.set_layout_engine(None)  # once is enough, and it is slow
