"""What went wrong in a study: the faults that make it fail, and the page's failures and warnings.

A fault is a faulty run, a cost that beats a bound or a proven optimum, or a name in `show` that
means nothing. They are found when the tables are made, so no run is lost to one.
"""

from typing import Any

import pandas as pd

from heurbench.analysis.measures.bounds import stated_bounds
from heurbench.analysis.measures.fronts import whole_volumes
from heurbench.analysis.measures.lookup import counter_means, is_a_counter
from heurbench.analysis.provenance import LIMITED, overruns, time_overruns
from heurbench.analysis.reference import reference_of, result_text
from heurbench.analysis.results import Results, best_first, cached_per_results
from heurbench.analysis.view import View
from heurbench.common.formulas import COUNTER, counter, names_in
from heurbench.common.mistakes import nearest
from heurbench.common.terminal import first_lines
from heurbench.problems.stated_cost import WRONG_COST
from heurbench.report.files import PageFailure
from heurbench.report.notes import name_of, seeds_of, snapshot_notes, view_notes
from heurbench.report.table import Column, Table
from heurbench.report.wording import counted, listed
from heurbench.study.outline import LEFT_OUT
from heurbench.study.presentation.choices import TableChoice
from heurbench.study.presentation.vocabulary import OF_BOUNDS, TERMS

ALLOWED_OVERRUN = 10
MOST_FAILURES = 50


def failures(view: View) -> list[PageFailure]:
    """Describe the faulty runs, grouped by cell and status, with the log of each group's first."""
    faulty = view.runs[view.runs["faulty"]]
    alike = [runs for _, runs in faulty.groupby(["cell", "status"])]
    shown = [runs.index[0] for runs in alike[:MOST_FAILURES]]
    messages, logs = (view.results.fetch(column, shown) for column in ("message", "log"))
    commands = view.results.fetch("command", shown)
    found = [
        PageFailure(
            status=runs["status"][row],
            which=name_of(view.results, runs["contender"][row])
            + " on {instance}, budget {budget}".format(**runs.loc[row])
            + (", seeds " if len(runs) > 1 else ", seed ")
            + listed([str(seed) for seed in runs["seed"]]),
            message=messages[row] or "",
            command=commands[row],
            seed=int(runs["seed"][row]),
            log=(logs[row] or "")[-4000:],
        )
        for row, runs in zip(shown, alike, strict=False)
    ]
    if rest := sum(map(len, alike[MOST_FAILURES:])):
        found.append(PageFailure(status="more", which=f"{counted(rest, 'run')}: see runs.parquet"))
    return found


def warnings(view: View) -> list[str]:
    outline, known = view.results.outline, view.results.references
    notes = [*outline.notices, *view_notes(view)]
    if outline.whole and set(outline.seeds) > set(outline.whole.seeds):
        notes.append("The command line added seeds to those of the study.")
    if own := list(known.index[known["own"]]):
        notes.append(f"RPD is against the study's own best on {listed(own)}: no value is known.")
    if zero := list(known.index[known["value"] == 0]):
        notes.append(f"There is no RPD on {listed(zero)}, where the reference value is 0.")
    if unknown := list(known.index[known["fleet"].isna() & known["value"].notna()]):
        notes.append(f"There is no RPD on {listed(unknown)}: the best-known fleet is not given.")
    notes += [
        f"{one.faulty:,} of the {counted(one.runs, 'run')} that tuned"
        f" {name_of(view.results, one.label)} were faulty: {one.file} has their messages."
        for one in outline.tunings
        if one.faulty
    ]
    if max(map(len, seeds_of(view)), default=0) == 1:
        notes.append("With a single seed there are no deviations, and tests of runs say nothing.")
    late = time_overruns(view.results)[view.runs.index]
    if count := int((late > ALLOWED_OVERRUN).sum()):
        notes.append(
            f"{counted(count, 'run')} overran a time budget by more than {ALLOWED_OVERRUN}%, the"
            f" worst by {late.max():.0f}%."
        )
    notes += _wrong_costs(view) + _of_fronts(view) + _doubtful_bounds(view.results)
    return notes + _doubtful_names(view)


def _of_fronts(view: View) -> list[str]:
    choices = view.results.choices
    kinds = {entry.kind for entry in (*(choices.tables or []), *(choices.figures or []))}
    shows_progress = choices.figures is None or kinds & {"convergence", "checkpoints"}
    notes = snapshot_notes(view) if shows_progress else []
    is_empty = whole_volumes(view.results)[view.cells.index] == 0
    if names := list(view.cells["instance"][is_empty].unique()):
        notes.append(
            f"Every hypervolume is 0 on {listed(names)}: no point is better than the reference"
            " point in all objectives. It is in their own units and signs, and is not normalised."
        )
    return notes


def _doubtful_bounds(results: Results) -> list[str]:
    """A best-known value was not checked here, so a bound that it beats is no error."""
    notes, found = [], stated_bounds(results)
    found = found[~found["is_refuted"] & (found["source"] != "optimum")]
    for bound in found.drop_duplicates(["instance", "fleet"]).itertuples():
        known = reference_of(results.instances[bound.instance])
        excess = known.sign * (bound.value - known.value)
        if bound.fleet == known.fleet and excess > bound.tolerance + known.tolerance:
            notes.append(
                f"On {bound.instance}, the best-known value {known.value:.10g} beats"
                f" {_bound_text(results, bound)}. One is wrong, or is for another convention."
            )
    return notes


def _wrong_costs(view: View) -> list[str]:
    """Name each program that gave its solutions other costs than the checker did."""
    messages: dict[int, str] = {}
    for rows, texts in view.results.stream("message", view.runs.index[view.runs["ok"]]):
        pairs = zip(rows, texts.to_pylist(), strict=True)
        messages |= {row: text for row, text in pairs if text and text.startswith(WRONG_COST)}
    return [
        f"{name_of(view.results, str(contender))} stated a wrong cost in"
        f" {counted(len(runs), 'run')}. On {runs['instance'].iloc[0]}, {messages[runs.index[0]]}."
        " The tables have the checked costs."
        for contender, runs in view.runs.loc[list(messages)].groupby("contender", sort=False)
    ]


def overrun_table(view: View) -> Table | None:
    """List the algorithms and limits for which a run went over the limit by 1% or more."""
    rows = []
    for key in LIMITED:
        excess = overruns(view.results)[key][view.runs.index]
        for side, some in view.runs[excess >= 1].groupby(["contender", "budget"], sort=False):
            worst = excess[some.index].idxmax()
            tone = "bad" if excess[worst] > ALLOWED_OVERRUN else ""
            rows.append((*side, key, len(some), excess[worst], some.at[worst, "instance"], tone))
    columns = [
        Column("contender", "Algorithm", "name"),
        *(Column("budget", "Budget"), Column("limit", "Limit"), Column("runs", "Runs", "count")),
        Column("excess", "Worst overrun (%)", "percent", decimals=1, tone="tone"),
        Column("instance", "On"),
    ]
    frame = pd.DataFrame(rows, columns=[*(column.key for column in columns), "tone"])
    title = "Runs that overran their budget by 1% or more"
    return Table(title, frame, columns[:1], columns[1:]) if rows else None


@cached_per_results
def unknown_names(results: Results) -> dict[str, str]:
    """A message for each name in a `show` that is neither a measure nor any run's counter."""
    found: dict[str, str] = {}
    for name, where in _shown_names(results).items():
        bare = name.removeprefix(COUNTER)
        if name not in TERMS and bare not in (counters := list(counter_means(results))):
            near = nearest(bare, [*counters, *TERMS])
            hint = f"did you mean {near!r}?" if near else f"the counters are {listed(counters, 24)}"
            found[name] = (
                f"{where} shows {bare!r}, which is neither a measure nor a counter of any run;"
                f" {hint if near or counters else 'no run has any counter'}"
            )
    return found


def _shown_names(results: Results) -> dict[str, str]:
    """Each name in the `show` of a table or a figure, with an entry that has it."""
    entries = [*(results.choices.tables or []), *(results.choices.figures or [])]
    return {
        name: f"the {entry.WORD} {entry.name}"
        for entry in entries
        for formula in (entry.show or {}).values()
        for name in names_in(formula)
    }


def _has_all_counters(results: Results) -> bool:
    """Whether no run is faulty or missing, which might have had a further counter."""
    outline = results.outline
    is_part = outline.quick or outline.chosen or outline.partial or outline.stale
    lacks_cores = any(notice.startswith(LEFT_OUT) for notice in outline.notices)
    return not (is_part or lacks_cores or View.of(results).runs["faulty"].any())


def without_unknown_names(results: Results, choice: TableChoice) -> TableChoice:
    """A table leaves out a column whose name is an error."""
    if not (choice.show and unknown_names(results) and _has_all_counters(results)):
        return choice
    wrong = unknown_names(results).keys()
    show = {heading: one for heading, one in choice.show.items() if wrong.isdisjoint(names_in(one))}
    return choice.model_copy(update={"show": show or None})


def _doubtful_names(view: View) -> list[str]:
    """Warn of counters and quoted instances that the study names but its runs do not have."""
    results, choices = view.results, view.results.choices
    notes = [
        f"{line[0].upper()}{line[1:]}{'' if line.endswith('?') else '.'} A run that is faulty, or"
        " not among these, may have that counter."
        for line in ([] if _has_all_counters(results) else unknown_names(results).values())
    ]
    notes += [
        f"In {where}, {name} is heurbench's measure. For the runs' counter, write {counter(name)}."
        for name, where in _shown_names(results).items()
        if name in (*OF_BOUNDS, "igd_plus", "epsilon") and name in counter_means(results)
        if not is_a_counter(results, name)
    ]
    whole = not (view.results.outline.quick or view.results.outline.narrowed)
    quoted = {one.instance for one in choices.quoted}
    if whole and quoted and not quoted & set(view.instances):
        notes.append("None of the quoted results is for an instance of this study.")
    return notes


def faults(results: Results) -> list[str]:
    """A line for each error, and for each kind of faulty run.

    That a log has a run without a result counts against its algorithm, but nobody can mend it.
    """
    every, logs = results.runs, [n for n, one in results.algorithms.items() if one.imported]
    is_past = every["algorithm"].isin(logs) & every["status"].eq("no_solution")
    faulty = every[every["faulty"] & ~every["aside"] & ~is_past]
    alike = [runs for _, runs in faulty.groupby(["algorithm", "instance", "status"], sort=False)]
    messages = results.fetch("message", (runs.index[0] for runs in alike))
    lines = [
        ": ".join(filter(None, [_which(runs), runs["status"].iloc[0], messages[runs.index[0]]]))
        for runs in alike
    ]
    return first_lines(errors(results)) + first_lines(lines)


def errors(results: Results) -> list[str]:
    """A line for each fault that is not a faulty run."""
    names = unknown_names(results).values() if _has_all_counters(results) else []
    return [*impossible_costs(results), *_refuted_bounds(results), *names]


def _refuted_bounds(results: Results) -> list[str]:
    """A line for each instance on which a solution beats a run's bound, or the table's."""
    lines, found = [], stated_bounds(results)
    found = found[found["is_refuted"] & (found["source"] != "optimum")]
    for (name, _), some in found.groupby(["instance", "source"]):
        bound, instance = next(some.itertuples()), results.instances[name]
        more = f" (and {counted(len(some) - 1, 'other')})" if len(some) > 1 else ""
        lines.append(
            f"{_which(results.runs.loc[[int(bound.best_row)]])}: the checked cost"
            f" {result_text(instance, bound.best, bound.fleet)} is"
            f" {'above' if instance.maximise else 'below'} {_bound_text(results, bound)}{more}, so"
            " that bound is wrong, or is for another convention. No table uses it"
        )
    return lines


def _bound_text(results: Results, bound: Any) -> str:
    """Name a row of `stated_bounds` with its source."""
    if bound.source == "run":
        run = results.runs.loc[bound.row]
        source = "of {algorithm}, budget {budget}, seed {seed}".format(**run)
    else:
        known = results.instances[bound.instance].bound
        source = f"in {known.source if known else 'the table'}"
    return f"the bound {bound.value:.12g} {source}"


def impossible_costs(results: Results) -> list[str]:
    """A line for each instance on which a run beat the proven optimum. Tunings' defaults count."""
    lines = []
    for name, runs in best_first(results.runs).groupby("instance"):
        instance = results.instances[name]
        if (known := instance.best_known) and known.proven_optimal:
            sides = map(reference_of(instance).side_of, runs["cost"], runs["vehicles"])
            if len(below := runs[[side == -1 for side in sides]]):
                ours = result_text(instance, *below[["cost", "vehicles"]].iloc[0])
                lines.append(
                    f"{_which(below)}: the cost {ours} is"
                    f" {'above' if instance.maximise else 'below'} the proven optimum"
                    f" {result_text(instance, known.value, known.vehicles)}, so the instance, its"
                    " convention or that value is wrong"
                )
    return lines


def _which(runs: pd.DataFrame) -> str:
    """Name the first of some runs, and say how many more there are."""
    more = f" (and {len(runs) - 1} more)" if len(runs) > 1 else ""
    return "{algorithm} on {instance}, budget {budget}, seed {seed}".format(**runs.iloc[0]) + more
