"""Demšar's critical-difference diagram.

A contender is an algorithm at one of its process counts.
"""

from collections.abc import Iterator, Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from heurbench.analysis.statistics.standings import standings
from heurbench.analysis.view import View
from heurbench.report.figures import canvas
from heurbench.report.figures.canvas import Drawing
from heurbench.report.wording import counted, p_phrase
from heurbench.study.presentation.choices import FigureChoice


def cliques(ranks: Sequence[float], distance: float) -> list[tuple[float, float]]:
    """The maximal stretches of ascending ranks whose ends differ by at most `distance`."""
    found: list[tuple[float, float]] = []
    for place, low in enumerate(ranks):
        near = [rank for rank in ranks[place:] if rank - low <= distance]
        if len(near) > 1 and (not found or near[-1] > found[-1][1]):
            found.append((low, near[-1]))
    return found


def critical_difference(view: View, choice: FigureChoice) -> Iterator[Drawing]:
    if len(view.contenders) < 3 or not (found := standings(view)) or found.test != "friedman":
        return
    shown, omitted_note = canvas.featured(view)
    ranks, last = found.ranks[found.ranks.index.isin(shown.contenders)], len(found.ranks)
    differ = found.outcome.p < found.level
    bars = cliques(ranks.tolist(), found.critical_difference if differ else last)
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
            f"{canvas.side_label(view.results, name)} ({rank:.2f})",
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
    axes.set_title(f"Mean rank (critical difference {found.critical_difference:.2f})")
    axes.grid(False)
    for side, spine in axes.spines.items():
        spine.set_visible(side == "top")
    caption = (
        f"Mean ranks on {counted(len(found.instances), 'instance')} (Friedman's test,"
        f" {p_phrase(found.outcome.p)}). A bar joins algorithms that do not differ significantly"
        f" (Nemenyi's test, level {found.level:g})."
    )
    yield Drawing(figure, caption + omitted_note)
