"""The names of contenders, the marks of tables, and the sentences that explain their numbers.

The answer, the tables, the macros and the figures all take their words from here. CSV files keep
the contenders' labels, and not their names.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from heurbench.analysis.caveats import KINDS, Caveat, caveats_of, counts_in
from heurbench.analysis.comparison import Comparison
from heurbench.analysis.families import Family
from heurbench.analysis.intervals import Estimate
from heurbench.analysis.measures.fronts import reference_point_text, without_snapshots
from heurbench.analysis.measures.traces import late_reporters
from heurbench.analysis.provenance import facts, kept_runs, mixed_versions
from heurbench.analysis.reference import reference_of
from heurbench.analysis.results import Results, cached_per_results
from heurbench.analysis.view import View
from heurbench.report.wording import Typeset, counted, fixed, listed, phrase
from heurbench.study.outline import Outline
from heurbench.study.presentation.quoted import QUOTED
from heurbench.study.presentation.vocabulary import INDICATORS

FAULTY, OWN_BEST, FEWER, UNCHECKED, RECORD = "†", "‡", "§", "?", "*"
MARKS = {"failed": FAULTY, "missed": FAULTY, "late": "L", "unkept": "U", "unequal": "S"}
MARKS |= {"bound_only": FAULTY, "own_best": OWN_BEST, "unchecked": UNCHECKED}
"""The sign of each column that flags a row."""
FLAGS = ("failed", "bound_only", "missed", "late", "unkept", "unequal", "unchecked")
SIGNS = {"better": "+", "worse": "−", "split": "±", "withheld": "!"}
"""The sign of each verdict."""
SIGNS |= dict.fromkeys(["not significant", "untested"], "")
LEGEND = {
    OWN_BEST: "No value is known: the study's own best.",
    FEWER: "Over fewer instances: those on which this value exists.",
    SIGNS["split"]: "The test is significant, but the means disagree with the ranks.",
    SIGNS["withheld"]: "The test is significant, but favours runs that did not keep their budget,"
    " or that the machine served faster.",
}
_CAVEATS = {
    "failed": "† Faulty, and so ranked last and left out of means: ",
    "bound_only": "† Gave a bound but no solution, and so ranked last and left out of means: ",
    "missed": "† Missed the target, and so ranked last: ",
    "late": "L Reported after a limit of the budget and its grace, which bars a win: ",
    "unkept": "U Never consulted the budget and took longer than a rival, which bars a win: ",
    "unchecked": "? Unchecked, as they were imported without a solution: ",
    "copies": "Copies of one run whatever the seed, which tests count once: ",
}
METHODS = {
    "mann-whitney": "Mann-Whitney test",
    "stratified": "Mann-Whitney test, stratified by instance",
    "wilcoxon": "Wilcoxon's signed-rank test",
    "friedman": "Friedman's test, then Nemenyi's",
}


def flags(view: View) -> pd.DataFrame:
    """Each cell's labels, with the columns that `MARKS` reads, and its caveats for a CSV file."""
    found = counts_in(view)
    has = zip(*(found[kind] for kind in KINDS), strict=True)
    return view.cells[["instance", "contender"]].assign(
        **found[["runs", *FLAGS]],
        own_best=view.cells["instance"].map(view.results.references["own"]),
        caveats=[
            "; ".join(w for w, n in zip(KINDS.values(), row, strict=True) if n) for row in has
        ],
    )


def marks_of(caveats: Iterable[Caveat], name: str) -> str:
    return "".join(dict.fromkeys(MARKS.get(one.kind, "") for one in caveats if one.name == name))


def caveat_notes(results: Results, caveats: Sequence[Caveat]) -> list[str]:
    """A sentence for each kind of caveat."""
    notes = []
    for kind, start in _CAVEATS.items():
        whose = [
            phrase(
                f"{one.affected:,} of {counted(one.runs, 'run')} of ", name_of(results, one.name)
            )
            for one in caveats
            if one.kind == kind
        ]
        if whose:
            notes.append(phrase(start, listed(whose, 6), "."))
    if faster := [one for one in caveats if one.kind == "unequal"]:
        notes.append(_unequal_note(results, faster))
    return notes


def _unequal_note(results: Results, caveats: Sequence[Caveat]) -> str:
    whose = [
        phrase(name_of(results, one.name), f" ({fixed(one.ratio or 1)} times as fast)")
        for one in caveats
    ]
    # Without a tuning, what is set aside is a pair of versions, of which one cannot be redone.
    are_versions = caveats[0].name in results.aside and not results.outline.tunings
    command = "race --revision" if are_versions else "redo --unequal"
    return phrase(
        "S Served faster by the machine than a rival, which bars a win: ",
        listed(whose, 6),
        f". To run them side by side, use heurbench {command}. If it recurs, leave a core free.",
    )


def view_notes(view: View) -> list[str]:
    """The warnings that must stay with a table when it is pasted into a manuscript."""
    return caveat_notes(view.results, caveats_of(view)) + _doubts(view) + origin_notes(view)


def _doubts(view: View) -> list[str]:
    """An unchecked value that beats an optimum is no error of the study, but cannot be right."""
    runs, names = view.runs[view.runs["unchecked"]], dict[str, None]()
    for name, cost, vehicles in runs[["instance", "cost", "vehicles"]].itertuples(index=False):
        instance = view.results.instances[name]
        is_settled = instance.best_known and instance.best_known.proven_optimal
        if is_settled and reference_of(instance).side_of(cost, vehicles) == -1:
            names[name] = None
    note = (
        f"Unchecked values beat the proven optimum on {listed(list(names))}, so they are wrong, or"
        " are for another convention."
    )
    return [note] if names else []


def origin_notes(view: View) -> list[str]:
    """Say so if the runs are only some of the study's, or were made in different ways."""
    notes = subset_notes(view.results.outline)
    mixed = {key: values for key, values in facts(view).items() if len(values) > 1}
    if mixed := mixed | mixed_versions(view):
        kinds = [f"{key} ({listed(values, 3)})" for key, values in mixed.items()]
        notes.append(f"Mixed provenance: the runs differ in {listed(kinds)}.")
    if kept := kept_runs(view):
        notes.append(f"{counted(kept, 'run')} of earlier code kept after an edit (heurbench keep).")
    return notes


def subset_notes(outline: Outline) -> list[str]:
    """Say so if the results are from the quick form, or from what the command line chose."""
    notes = ["From the quick form of the study."] if outline.quick else []
    if chosen := outline.chosen:
        notes.append(f"From a subset of the study: {chosen}.")
    return notes + provisional_notes(outline)


def provisional_notes(outline: Outline) -> list[str]:
    """Say so if the study is unfinished, or has changed since its runs."""
    notes = [f"Partial results: {outline.partial}. {outline.compared}"] if outline.partial else []
    return notes + ([f"Stale results: {outline.stale}."] if outline.stale else [])


def reference_words(view: View) -> str:
    """What the view's RPDs are measured from, to follow a word such as `above`."""
    own = view.references["own"][view.references["value"].notna()]
    if not own.any():
        return "the best known"
    if own.all():
        return "the study's own best"
    return f"the best known, or the study's own best on {counted(int(own.sum()), 'instance')}"


def gap_note(view: View) -> str:
    side = "below" if view.maximise else "above"
    fleets = ", given only between equal fleets" if view.vehicles_first else ""
    zero = "; there is none against 0" if (view.references["value"] == 0).any() else ""
    return f"RPD: percent {side} {reference_words(view)}{fleets}{zero}."


def best_note(view: View) -> str:
    """Say how many runs are behind our bests, where they are set against quoted ones."""
    least, most = (int(count) for count in view.values("runs").agg(["min", "max"]))
    runs = ("" if least == most else f"{least:,} to ") + counted(most, "run")
    return f"A best depends on the number of runs: ours are of {runs}."


def hypervolume_note(view: View) -> str:
    points = {n: reference_point_text(view.results, n, view.budgets[0]) for n in view.instances}
    keys, sentences = view.results.choices.fronts, []
    starts = {
        True: "The hypervolume is in the objectives' own units, up to the reference point",
        False: "The hypervolume's reference point lies a tenth of the range past the worst values"
        " of the budget's non-dominated points:",
    }
    for is_fixed, start in starts.items():
        some = {n: p for n, p in points.items() if bool(keys.point_of(n)) == is_fixed}
        named = [f"{point} on {name}" for name, point in some.items() if point]
        if is_fixed and len(set(some.values())) == 1:
            named = list(filter(None, set(some.values())))
        sentences += [f"{start} {listed(named, 12) or 'there are none'}."] if some else []
    return " ".join(sentences)


def indicator_notes(view: View, indicators: Collection[str]) -> list[str]:
    """What those of these measures that are indicators are measured against."""
    keys = view.results.choices.fronts
    found = [hypervolume_note(view)] if "hypervolume" in indicators else []
    if names := [INDICATORS[one] for one in ("igd_plus", "epsilon") if one in indicators]:
        front = "the non-dominated points of all the budget's runs"
        scale = "in the objectives' own units"
        if keys.reference_front:
            file = keys.file_of(view.instances[0]) if len(view.instances) == 1 else ""
            front = f"the points in {Path(file).name}" if file else "the study's reference fronts"
        if keys.normalise:
            scale = "with each objective divided by its range there"
        verb = "are" if names[1:] else "is"
        found.append(f"The {listed(names)} {verb} measured against {front}, {scale}.")
    return found


def snapshot_notes(view: View) -> list[str]:
    """Name the contenders some of whose fronts have no history."""
    runs = view.runs[view.runs.index.isin(without_snapshots(view.results))]
    names = listed([name_of(view.results, name) for name in runs["contender"].unique()], 4)
    note = phrase(
        f"No snapshots of fronts were stored for {counted(len(runs), 'run')} of ",
        names,
        ", so there is no curve and no checkpoint for them. heurbench redo repeats runs.",
    )
    return [note] if len(runs) else []


def seeds_of(view: View) -> dict[tuple[int, ...], list[str]]:
    """The labels of the algorithms by their seeds. Those that have the study's come first."""
    usual = tuple(view.results.outline.seeds)
    found: dict[tuple[int, ...], list[str]] = {usual: []}
    for label in view.cells["algorithm"].unique():
        found.setdefault(tuple(view.results.algorithms[label].seeds or usual), []).append(label)
    return {seeds: labels for seeds, labels in found.items() if labels}


def pool_note(view: View) -> str:
    members = View.of(view.results).where("budget", view.budgets).where("instance", view.instances)
    members = members.in_pool(view.pool) if view.pool else members
    named = f"the pool {view.pool}" if view.pool else "the study"
    faulty = int(members.values("failed").sum())
    turns = " An algorithm's own seeds take turns." if len(seeds_of(members)) > 1 else ""
    return (
        "Non-dominated: solutions that none from the same seed dominates, among the"
        f" {counted(len(members.contenders), 'algorithm')} of {named}.{turns}"
        + (f" The pool lacks {counted(faulty, 'faulty run')}." if faulty else "")
    )


def late_reporting_notes(view: View) -> list[str]:
    """Name the solvers that report only their final result, and so look slower than they are."""
    here = view.with_traces().contenders
    names = [name_of(view.results, name) for name in late_reporters(view.results) if name in here]
    note = phrase("Solutions of ", listed(names, 4), " arrived only at the end of each run.")
    return [note] if names else []


def method(name: str, family: Family) -> str:
    """Such as `Wilcoxon's signed-rank test with Holm's correction over 3 pairs`."""
    if name == "friedman" or family.size == 1:
        return METHODS[name]
    return f"{METHODS[name]} with {family.correction}'s correction over {family.size:,} pairs"


def test_notes(comparisons: Sequence[Comparison], level: float) -> list[str]:
    """What the p-values and the intervals of these comparisons are."""
    methods = listed(
        list(dict.fromkeys(method(one.test.method, one.test.family) for one in comparisons))
    )
    notes = [
        f"p: {methods}, two-sided. + and −: significantly better and worse at the level {level:g}.",
        "In brackets are 95% intervals. Those of differences hold for all those pairs at once."
        if any(one.test.family.size > 1 for one in comparisons)
        else "In brackets are 95% intervals.",
    ]
    notes += dict.fromkeys(filter(None, map(too_few, comparisons)))
    if on_these := next((one.on_these for one in comparisons if one.on_these), None):
        notes.append(
            f"p on these: {method(on_these.method, on_these.family)}, which holds for these"
            " instances only."
        )
    return notes


def too_few(comparison: Comparison) -> str:
    """A sentence if its test could not have been significant, whatever the results."""
    if not (needed := comparison.test.needed):
        return ""
    if comparison.instances == 1:
        return _too_few_seeds("There", needed)
    return f"There are too few instances for any significance across them: it takes {needed}."


def too_few_runs(tests: pd.DataFrame) -> list[str]:
    """A sentence on those of these tests that could not have been significant, if there are any."""
    if (needed := tests["runs_needed"].dropna()).empty:
        return []
    some = f"In {len(needed):,} of {counted(len(tests), 'test')}, there"
    return [_too_few_seeds(some if len(needed) < len(tests) else "There", int(needed.max()))]


def _too_few_seeds(start: str, needed: int) -> str:
    return (
        f"{start} are too few runs for any significance on a single instance: it takes {needed}"
        " seeds."
    )


def interval(estimate: Estimate, places: int = 2) -> str:
    """Such as ` (95% interval 1.20 to 1.90)`, or nothing if there is none."""
    if pd.isna(estimate.low):
        return ""
    return f" (95% interval {fixed(estimate.low, places)} to {fixed(estimate.high, places)})"


def name_of(results: Results, contender: str) -> str:
    """The name that the study gives a contender, an algorithm or a quoted one; else its label."""
    return _given_names(results).get(contender, contender)


@cached_per_results
def _given_names(results: Results) -> dict[str, str]:
    names = {
        label: Typeset(name.text or label, name.tex) if name.tex else name.text or label
        for label, name in results.choices.names.items()
    }
    sides = [(label, label + QUOTED) for label in names]
    sides += results.cells[["algorithm", "contender"]].drop_duplicates().to_numpy().tolist()
    longer = {
        side: phrase(names[label], side.removeprefix(label))
        for label, side in sides
        if label in names
    }
    return longer | names | _cited_names(results, names)


def _cited_names(results: Results, names: Mapping[str, str]) -> dict[str, str]:
    """The names of the quoted algorithms that have a citation."""
    keys: dict[str, dict[str, None]] = {}
    for one in results.choices.quoted:
        if one.cite:
            keys.setdefault(one.algorithm, {})[one.cite] = None
    return {
        label + QUOTED: phrase(names.get(label, label), " ", _citation(",".join(own)), QUOTED)
        for label, own in keys.items()
    }


def _citation(keys: str) -> str:
    """What could not be a list of BibTeX keys stays text in LaTeX too."""
    if not re.fullmatch(r"[\w:./+-]+(, ?[\w:./+-]+)*", keys, re.ASCII):
        return f"[{keys}]"
    return Typeset(f"[{keys}]", rf"\cite{{{keys.replace(' ', '')}}}")
