"""`heurbench keep`: accept the runs that a harmless edit made stale."""

import json
import time
from collections import Counter
from typing import TYPE_CHECKING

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


def keep(
    study: StudyArgument = None,
    results: ResultsOption = None,
    quick: QuickOption = None,
    algorithms: AlgorithmsOption = None,
    instances: InstancesOption = None,
) -> None:
    """Accept the runs that a harmless edit, or a library's upgrade, made stale.

    Use it when you know that the change affects no result, as with a renamed variable. The report
    then says that runs were kept. Runs whose parameters, budget or instance differ are never
    kept, and neither are faulty ones, except in a tuning. A build that is due runs first, and the
    solutions are checked again.

    \b
    heurbench plan      # see what is stale, and why
    heurbench keep --algorithm mine
    """
    from heurbench.common.terminal import runs
    from heurbench.pipeline.builds import built
    from heurbench.study.read import read_studies
    from heurbench.study.request import configured

    settings = {"quick": quick, "algorithms": algorithms, "instances": instances}
    request, read_at = configured(study=study, results=results, **settings), time.time()
    built(read_studies(request), read_at, request, print)
    reasons: Counter[str] = Counter()
    while True:  # each round of a tuning is found only once the one before it is kept
        plans, selection = planned(study=study, results=results, **settings)
        reasons += (kept := _keep(plans, selection))
        if not kept or all(one.progress.decision for plan in plans for one in plan.tunings):
            break
    if not reasons:
        print("No run is stale through an edit of code alone, so there is nothing to keep.")
    for reason, count in reasons.most_common():
        print(f"Kept {runs(count)}, although {reason}.")


def _keep(plans: "list[Plan]", selection: "Selection") -> Counter[str]:
    """Store the plans' stale runs again as fresh ones, and count them by what had changed."""
    import pyarrow as pa

    from heurbench.common.errors import InputError
    from heurbench.common.statuses import SOUND
    from heurbench.publishing.checking import refuted, with_lines
    from heurbench.store.parts import SCHEMA, RowsMissing, key_of
    from heurbench.store.recipe import parse_code
    from heurbench.store.streaming import PLACE
    from heurbench.study.cells import canonical

    kept = {
        (task.fingerprint, task.cell.code.entry): (task, old)
        for plan in (one for plan in plans for one in plan.with_tunings)
        for task, old in plan.stale.items()
        if old.only_code and (old.attempt.status in SOUND or plan.study.faults_are_final)
    }
    pairs, store = list(kept.values()), selection.store
    keys = [key_of(old.fingerprint, old.attempt) for _, old in pairs]
    if faults := refuted(zip(keys, (task.cell for task, _ in pairs), strict=True), store):
        cause = "the checker now refutes these runs, so the edit was not harmless."
        raise InputError(with_lines(f"{cause} Undo it, or run the study again.", faults))

    def renewed(rows: pa.Table) -> pa.Table:
        changes = []
        for place, provenance in zip(
            rows[PLACE].to_pylist(), rows["provenance"].to_pylist(), strict=True
        ):
            task, old = pairs[place]
            entry, inputs = task.cell.code.entry, old.attempt.inputs
            mended = {"mended": parse_code(old.attempt.code).mended}  # it still predates those
            changes.append(
                {
                    "fingerprint": task.fingerprint,
                    "stored": max(time.time_ns(), task.after + 1),
                    "provenance": canonical(json.loads(provenance) | {"kept": True}),
                    "recipe": task.cell.recipe["recipe"],
                    "code": canonical(json.loads(task.cell.recipe["code"]) | mended),
                    "inputs": entry and selection.present.refreshed(inputs, entry),
                }
            )
        changed = {column: [one[column] for one in changes] for column in changes[0]}
        return pa.table({name: changed.get(name, rows[name]) for name in SCHEMA.names})

    try:
        store.add(map(renewed, store.find(keys)))
    except RowsMissing:
        raise InputError("some of these runs can no longer be read", store.folder) from None
    return Counter(old.reason for _, old in pairs)
