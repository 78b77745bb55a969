"""`heurbench redo`: mark stored runs to be done again."""

from typing import TYPE_CHECKING, Annotated

import typer

from heurbench.commands.options import (
    AlgorithmsOption,
    InstancesOption,
    QuickOption,
    ResultsOption,
    StudyArgument,
    planned,
)

if TYPE_CHECKING:
    from heurbench.planning.plan import Plan
    from heurbench.store.selection import Selection

STATUSES = ("ok", "bound_only", "no_solution", "invalid", "failed", "timeout")


def redo(
    study: StudyArgument = None,
    results: ResultsOption = None,
    quick: QuickOption = None,
    algorithms: AlgorithmsOption = None,
    instances: InstancesOption = None,
    budgets: Annotated[
        list[str] | None, typer.Option("--budget", help="Only these. May be repeated.")
    ] = None,
    seeds: Annotated[
        list[int] | None, typer.Option("--seed", help="Only these. May be repeated.")
    ] = None,
    statuses: Annotated[
        list[str] | None, typer.Option("--status", help=f"Only these: {', '.join(STATUSES)}.")
    ] = None,
    predating: Annotated[
        bool, typer.Option("--predating", help="Only runs from before a fault of ours was mended.")
    ] = False,
    unobserved: Annotated[
        bool, typer.Option("--unobserved", help="Only runs without a list of the files read.")
    ] = False,
    unequal: Annotated[
        bool, typer.Option("--unequal", help="Only runs that the machine served at unequal speed.")
    ] = False,
    everything: Annotated[bool, typer.Option("--all", help="Every run of the study.")] = False,
) -> None:
    """Mark runs to be done again by the next `snakemake`.

    Use it for runs that are not stale, but that you distrust: timed on a busy machine, say.
    The old attempts stay in the store until `heurbench prune`. The runs of a tuning are marked only
    by `--budget tuning` or `--all`, since it then starts again from the first of them.

    \b
    heurbench redo --algorithm mine --instance 'CMT1*'
    heurbench redo --status timeout
    heurbench redo --unequal
    """
    from heurbench.common.errors import InputError
    from heurbench.common.mistakes import unknown
    from heurbench.common.terminal import runs
    from heurbench.store.mended import faults_mended_since
    from heurbench.store.parts import REDO, as_table
    from heurbench.store.selection import is_unobserved
    from heurbench.study.cells import fingerprint
    from heurbench.study.request import selected

    flags = predating, unobserved, unequal, everything
    if not any((algorithms, instances, budgets, seeds, statuses, *flags)):
        raise InputError(
            "choose runs with --algorithm, --instance, --budget, --seed or --status; or --all"
        )
    for status in set(statuses or ()) - set(STATUSES):
        raise InputError(unknown("status", status, STATUSES))
    plans, selection = planned(
        study=study, results=results, quick=quick, algorithms=algorithms, instances=instances
    )
    studies = [
        one.study
        for plan in plans
        for one in (plan.with_tunings if everything or budgets else plan.with_comparisons)
    ]
    cells = [one for study in studies for one in study.cells.items()]
    chosen = selected(budgets or [], sorted({cell.budget for cell, _ in cells}), "budget")
    marks, unfair = {}, _unequal(plans, selection) if unequal else set()
    for cell, its_seeds in cells:
        for seed in (seeds or its_seeds) if cell.budget in chosen else ():
            name, entry = fingerprint(cell.key, seed), cell.code.entry
            attempt = selection.choose(name, entry).attempt
            if not attempt or attempt.status not in (statuses or STATUSES):
                continue
            mends = faults_mended_since(attempt, cell.code.unit_names) if predating else []
            if predating and all(one.is_always_seen for one in mends):
                continue
            if unobserved and not is_unobserved(attempt, entry):
                continue
            if unequal and (name, attempt.wall_seconds) not in unfair:
                continue
            marks[name, entry] = {
                "fingerprint": name,
                "seed": seed,
                "status": REDO,
                **cell.recipe,
                "stored": selection.attempts[name][0].stored + 1,
                "inputs": entry and entry.without_inputs(),
            }
    if unequal and not unfair:
        print("No algorithm was served faster than a rival, so nothing is marked.")
        return
    if not marks:
        raise InputError("no stored run matches")
    selection.store.add(as_table(list(marks.values())))
    print(f"Marked {runs(len(marks))}. Give your `snakemake` command to do them again.")


def _unequal(plans: "list[Plan]", selection: "Selection") -> set[tuple[str, float | None]]:
    """The fingerprint and wall time of each run that must be repeated to mend unequal speeds.

    They come from the runs that the report shows. The time tells an attempt from a later one.
    """
    from heurbench.analysis.fair_time import unequal_runs
    from heurbench.analysis.results import Results
    from heurbench.planning.placement import place
    from heurbench.store.layout import Layout
    from heurbench.store.runs_file import RUNS_FILE

    layout, found = Layout(selection.store.folder.parent), set[tuple[str, float | None]]()
    folders = [layout.study(place(layout, plan.study)) for plan in plans]
    collected = [folder for folder in folders if (folder / RUNS_FILE).is_file()]
    for results in map(Results, collected or folders):  # without any, the error names the file
        rows = unequal_runs(results)
        names, times = (results.fetch(key, rows) for key in ("fingerprint", "wall_seconds"))
        found.update((names[row], times[row]) for row in rows)
    return found
