"""Demšar's critical-difference diagram.

A contender is an algorithm at one of its process counts.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from heurbench.analysis.statistics.standings import Standings, standings
from heurbench.analysis.view import View
from heurbench.report.figures import canvas
from heurbench.report.figures.canvas import Drawing
from heurbench.report.methods import METHODS, too_few_instances
from heurbench.report.tables.marks import contender_marks, faulty_notes
from heurbench.report.tables.notes import LATE, late_runs
from heurbench.report.wording import counted, p_phrase
from heurbench.study.presentation.choices import FigureChoice


def cliques(names: Sequence[str], differ: Callable[[str, str], bool]) -> list[tuple[str, str]]:
    """The ends of the maximal stretches of `names` within which no two differ."""
    found, reached = [], 0
    for start in range(len(names)):
        end = start + 1
        while end < len(names) and not any(differ(one, names[end]) for one in names[start:end]):
            end += 1
        if end > max(reached, start + 1):
            found.append((names[start], names[end - 1]))
            reached = end
    return found


def _joined(found: Standings, names: list[str]) -> tuple[list[tuple[str, str]], str]:
    """The ends of the bars, and what a bar means.

    Wilcoxon's tests against a reference say nothing of other pairs, so only its bar is drawn.
    """
    if found.test == "friedman" or found.reference is None:
        return cliques(names, found.differs), "algorithms of which no two differ significantly"
    stretches = [list(stretch) for _, stretch in groupby(names, found.differs)]
    bars = [(one[0], one[-1]) for one in stretches if found.reference in one and len(one) > 1]
    return bars, f"{found.reference} and its neighbours that do not differ significantly from it"


def critical_difference(view: View, choice: FigureChoice) -> Iterator[Drawing]:
    if len(view.contenders) < 3 or not (found := standings(view)) or len(found.ranks) < 3:
        return
    shown, omitted_note = canvas.featured(view)
    ranks, last = found.ranks[found.ranks.index.isin(shown.contenders)], len(found.ranks)
    ends, meaning = _joined(found, list(ranks.index))
    bars, marks = [(ranks[low], ranks[high]) for low, high in ends], contender_marks(view)
    half, top = canvas.named_on_the_left(len(ranks)), 0.8 + 0.45 * len(bars)
    figure = Figure((canvas.WIDTH, 0.9 + 0.2 * (top + half)), layout="constrained")
    axes = figure.subplots()
    for place, (name, rank) in enumerate(ranks.items()):
        left, style = place < half, canvas.line_style(view.results, name)
        depth = top + (place if left else len(ranks) - 1 - place)
        edge = 1 if left else last
        style |= {"linestyle": "-", "linewidth": 0.9, "markevery": [0], "clip_on": False}
        axes.plot([rank, rank, edge], [0, depth, depth], zorder=3, **style)
        axes.annotate(
            f"{canvas.side_label(view.results, name)} ({rank:.2f})"
            f"{'*' * found.differs(name)}{marks[name]}",
            (edge, depth),
            (-4 if left else 4, 0),
            textcoords="offset points",
            ha="right" if left else "left",
            va="center",
            annotation_clip=False,
        )
    for place, (low, high) in enumerate(bars):
        axes.plot([low, high], [0.55 + 0.45 * place] * 2, "k", lw=3, zorder=4, clip_on=False)
    axes.set(xlim=(1, last), ylim=(top + half - 0.5, 0), yticks=[])
    axes.xaxis.set_ticks_position("top")
    axes.xaxis.set_major_locator(MaxNLocator(12, integer=True))
    reach = f" (critical difference {found.critical_difference:.2f})" * (found.test == "friedman")
    axes.set_title(f"Mean rank{reach}")
    axes.grid(False)
    for side, spine in axes.spines.items():
        spine.set_visible(side == "top")
    yield Drawing(figure, _caption(view, found, meaning) + omitted_note)


def _caption(view: View, found: Standings, meaning: str) -> str:
    overall = f" (Friedman's test, {p_phrase(found.friedman.p)})" * (found.test == "friedman")
    pair = next(pair for (_, other), pair in found.pairs.items() if other == found.against)
    sentences = [
        f"Mean ranks on {counted(len(found.instances), 'instance')}{overall}.",
        f"A bar joins {meaning}, and * marks those that differ from {found.against}"
        f" ({METHODS[found.test]}, level {found.level:g}).",
        *too_few_instances(pair.instances_needed),
        *faulty_notes(view),
    ]
    if late := late_runs(view):
        sentences.append(f"{LATE}, late: {late}.")
    return " ".join(sentences)
