"""Chooses the instances that a figure shows, and which of them share a panel."""

from typing import Any

import numpy as np
import pandas as pd

from heurbench.analysis.results import Floats, Results, cached_per_results
from heurbench.analysis.view import View, common
from heurbench.report.figures.canvas import MOST_PANELS
from heurbench.report.notes import late_reporting_notes, name_of, reference_words, seeds_of
from heurbench.report.wording import counted, listed
from heurbench.study.presentation.vocabulary import SOLVED


def with_gaps(view: View) -> View:
    """The instances on which there is an RPD."""
    known = view.references
    return view.where("instance", known.index[(known["value"].abs() > 0) & known["fleet"].notna()])


def without_noise(view: View, gaps: Any, instances: Any) -> Floats:
    """Set to 0 the RPDs that the rounding of their instances' best-known values can explain.

    If all runs equal such a value, an axis would otherwise be scaled to that noise.
    """
    across = np.asarray(gaps, float).T  # a table has a row for each instance
    return np.where(np.abs(across) <= noise(view.results)[instances].to_numpy(), 0.0, across).T


@cached_per_results
def noise(results: Results) -> pd.Series:
    """The greatest RPD on each instance that still counts as equal to its best-known value.

    It is never more than a table would print as 0.00.
    """
    known = results.references
    return (100 * known["tolerance"] / known["value"].abs()).clip(upper=0.005).fillna(0)


def shared(view: View) -> View:
    """The instances on which all contenders have results."""
    solved = view.matrix(view.values(SOLVED).where(lambda count: count > 0))
    return view.where("instance", common(solved).index)


def sections(view: View) -> tuple[dict[str, View], str]:
    """Split into panels: one for each instance if they are few, else for groups and for all.

    Returns the panels by title, and a sentence on any instances that are left out.
    """
    if len(view.instances) <= MOST_PANELS:
        return dict(view.each("instance")), ""
    if not (pooled := shared(with_gaps(view))):
        return first_instances(view)
    groups = pooled.groups() if len(pooled.groups()) <= MOST_PANELS else {}
    if len(groups) < MOST_PANELS:
        groups = groups | {"All": pooled.instances}
    titled = {f"{name} ({counted(len(g), 'instance')})": g for name, g in groups.items()}
    lacking = len(view.instances) - len(pooled.instances)
    sentence = f" Left out: {counted(lacking, 'instance')} without an RPD for every algorithm."
    panels = {title: pooled.where("instance", group) for title, group in titled.items()}
    return panels, sentence if lacking else ""


def first_instances(view: View, most: int = MOST_PANELS) -> tuple[dict[str, View], str]:
    more = f" Shown are the first {most} of {len(view.instances)} instances."
    parts = {name: view.where("instance", [name]) for name in view.instances[:most]}
    return parts, more if len(view.instances) > most else ""


def of_one_seed(view: View, asked: int | None) -> tuple[pd.DataFrame, str]:
    """The runs with a seed, by default the least, and its name.

    An algorithm whose own seeds lack it gives the run with its first.
    """
    seed = min(next(iter(seeds_of(view)))) if asked is None else asked
    own = {label: view.results.algorithms[label].seeds for label in view.cells["algorithm"]}
    other = {label: seeds[0] for label, seeds in own.items() if seeds and seed not in seeds}
    runs = view.runs[view.runs["seed"] == view.runs["algorithm"].map(other).fillna(seed)]
    buts = listed([f"{one} for {name_of(view.results, label)}" for label, one in other.items()])
    return runs, f"seed {seed}" + (f" ({buts})" if other else "")


def reference_sentence(view: View) -> str:
    return f" RPD is against {reference_words(view)}." if view.references["own"].any() else ""


def late_reporting_sentence(view: View) -> str:
    return "".join(f" {note}" for note in late_reporting_notes(view))
