"""Draws a study's figures as PDF and PNG, and says which may stand under the answer."""

import io
import textwrap
import warnings
from collections.abc import Callable, Iterator

import matplotlib as mpl

from heurbench.analysis.caveats import caveats_of
from heurbench.analysis.results import Results
from heurbench.analysis.view import View
from heurbench.report.figures import (
    anytime,
    canvas,
    curve,
    fronts,
    heatmap,
    quality,
    ranks,
    scatter,
    solutions,
    speedup,
    tuning,
)
from heurbench.report.figures.canvas import Drawing, theme
from heurbench.report.figures.fit import column_inches, fit
from heurbench.report.figures.styles import COLOURS
from heurbench.report.files import PageFigure
from heurbench.report.freshness import Output
from heurbench.report.notes import caveat_notes, subset_notes
from heurbench.study.presentation.choices import FigureChoice
from heurbench.study.presentation.vocabulary import SOLVED

Maker = Callable[[View, FigureChoice], Iterator[Drawing]]
MAKERS: dict[str, Maker] = {
    maker.__name__: maker
    for maker in (
        *(quality.boxplot, quality.size, quality.profile, ranks.critical_difference),
        *(anytime.convergence, anytime.time_to_target, anytime.series, speedup.speedup),
        *(fronts.fronts, fronts.attainment, fronts.attainment_difference),
        *(scatter.scatter, curve.curve, heatmap.heatmap, solutions.solutions),
        *(tuning.tuning, tuning.effects),
    )
}
OF_ALL_BUDGETS = ("solutions", "tuning", "effects")
DPI = 200
PIXELS_AN_INCH = 130
"""The scale in the HTML report, at which a figure's letters are about as large as the text's."""
BYTES_OF_SOLUTIONS = 1_000_000
"""The HTML report embeds pages of solutions until they pass this size. It links to the others."""


def draw(results: Results, choice: FigureChoice, own: Maker | None = None) -> Output:
    """Draw one of the study's figures. Its drawings' files are `0.png`, `0.pdf`, `1.png`...

    `own` draws it if it is the user's.
    """
    inches, shown, files, size = column_inches(results.choices.latex), [], {}, 0
    with mpl.rc_context(theme(inches)), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        parts = _own_drawings(results, choice, own) if own else _drawings_by_part(results, choice)
        for number, (part, drawing) in enumerate(parts):
            _stamp(drawing, results.outline.marks, inches)
            fit(drawing.figure, inches, may_hide_ticks=not own)
            shown.append(
                PageFigure(
                    name="-".join(filter(None, [choice.name, drawing.suffix])),
                    caption=drawing.caption,
                    width=round(drawing.figure.get_figwidth() * PIXELS_AN_INCH),
                    embedded=choice.kind != "solutions" or size < BYTES_OF_SOLUTIONS,
                    priority=priority_under_answer(part, choice),
                )
            )
            files[f"{number}.png"], files[f"{number}.pdf"] = _saved(drawing)
            size += len(files[f"{number}.png"])
    return Output(shown, files)


def drawings(results: Results, choice: FigureChoice) -> Iterator[Drawing]:
    """Draw one of the study's figures, separately for each budget and kind of objective."""
    return (drawing for _, drawing in _drawings_by_part(results, choice))


def _drawings_by_part(results: Results, choice: FigureChoice) -> Iterator[tuple[View, Drawing]]:
    view = View.of(results, choice).pooled()
    title = f"{choice.title.rstrip('.')}. " if choice.title else ""
    by_budget = choice.kind not in OF_ALL_BUDGETS and results.cells["budget"].nunique() > 1
    for name, budget in view.each("budget") if by_budget else [("", view)]:
        whole = choice.kind in (*OF_ALL_BUDGETS, "critical_difference")
        families = [
            one for one in ([budget] if whole else budget.families()) if one.values(SOLVED).any()
        ]
        for family in families:
            kind = "fronts" if family.has_fronts else "vehicles" if family.vehicles_first else ""
            parts = [name] if len(view.budgets) > 1 else []
            if len(families) > 1:
                parts.append(kind)
            notes = [f"Budget {name}."] if by_budget else []
            if choice.kind not in OF_ALL_BUDGETS:
                notes += caveat_notes(results, caveats_of(family))
            for figure, caption, suffix in MAKERS[choice.kind](family, choice):
                caption = " ".join([title + caption, *notes, *subset_notes(results.outline)])
                yield family, Drawing(figure, caption, "-".join(filter(None, [*parts, suffix])))


def _own_drawings(
    results: Results, choice: FigureChoice, own: Maker
) -> Iterator[tuple[View, Drawing]]:
    """A user's function gets all the runs that its entry selects at once."""
    view = View.of(results, choice)
    for figure, caption, _ in own(view, choice) if view else ():
        title = f"{choice.title.rstrip('.')}." if choice.title else caption
        notes = [*caveat_notes(results, caveats_of(view)), *subset_notes(results.outline)]
        yield view, Drawing(figure, " ".join([title, *notes]))


def _stamp(drawing: Drawing, marks: list[str], inches: float | None) -> None:
    """Write on a figure that its results are partial or stale, as its file travels alone."""
    if marks:
        letters = int(13 * (inches or drawing.figure.get_figwidth()))
        text = textwrap.fill(f"These results are {' and '.join(marks)}.", letters, max_lines=3)
        drawing.figure.suptitle(text, color="#a3283c", fontsize=7.5)


def _saved(drawing: Drawing) -> tuple[bytes, bytes]:
    """A drawing as PNG and as PDF. They have no date, so that the same runs give the same bytes."""
    png, pdf = io.BytesIO(), io.BytesIO()
    drawing.figure.savefig(png, format="png", dpi=DPI)
    drawing.figure.savefig(pdf, format="pdf", dpi=DPI, metadata={"CreationDate": None})
    return png.getvalue(), pdf.getvalue()


def priority_under_answer(part: View, choice: FigureChoice) -> tuple[int, int, int] | None:
    """How well a drawing of `part` shows what the answer says. The lowest value is the best.

    Earlier budgets come first, as they do in the answer, and then drawings of more instances. There
    is no value if the study's entry leaves out algorithms or instances, or shows a measure or a
    target of its own.
    """
    whole = View.of(part.results)
    budget = whole.where("budget", part.budgets[:1])
    chosen = View.of(part.results, choice).where("budget", budget.budgets)
    if len(chosen.cells) < len(budget.cells) or choice.show or choice.within is not None:
        return None
    if choice.kind not in (kinds := _answering(budget)):
        return None
    return whole.budgets.index(budget.budgets[0]), -len(part.instances), kinds.index(choice.kind)


def _answering(budget: View) -> list[str]:
    """The kinds of figure that can show the answer under one budget, the best first."""
    kinds = ["speedup", "time_to_target"] if budget.with_target() else []
    entries = {budget.results.algorithms[label].name for label in set(budget.cells["algorithm"])}
    if len(entries) == 1 and len(budget.contenders) > len(COLOURS):
        kinds += ["heatmap", "curve"]  # no other figure shows the whole of a large grid
    if len(budget.instances) > canvas.MOST_PANELS or len(budget.families()) > 1:
        kinds.append("critical_difference")
    if budget.results.with_fronts:
        kinds.append("attainment")
    return [*kinds, "boxplot", "critical_difference", "fronts", "convergence"]
