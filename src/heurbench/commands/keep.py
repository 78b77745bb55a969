"""`heurbench keep`: accept the runs that a harmless edit made stale."""

import json
import time
from collections import Counter

from heurbench.commands.options import Algorithms, Instances, Quick, Results, Study, planned


def keep(
    study: Study = None,
    results: Results = None,
    quick: Quick = None,
    algorithms: Algorithms = None,
    instances: Instances = None,
) -> None:
    """Accept the runs that a harmless edit, or a library's upgrade, made stale.

    Use it when you know that the change affects no result, as with a renamed variable. The report
    then says that runs were kept. Runs whose parameters, budget or instance differ are never
    kept, and neither are faulty ones.

    \b
    heurbench plan      # see what is stale, and why
    heurbench keep --algorithm mine
    """
    import pyarrow as pa

    from heurbench.common.errors import InputError
    from heurbench.store.parts import key_of
    from heurbench.store.selection import runs
    from heurbench.study.cells import canonical

    plans, selection = planned(
        study=study, results=results, quick=quick, algorithms=algorithms, instances=instances
    )
    kept = {
        (task.fingerprint, task.cell.code.entry): (task, old)
        for plan in plans
        for task, old in plan.stale.items()
        if old.only_code and old.attempt.status == "ok"
    }
    if not kept:
        print("No run is stale through an edit of code alone, so there is nothing to keep.")
        return
    rows = selection.store.fetch([key_of(old.fingerprint, old.attempt) for _, old in kept.values()])
    if rows["status"].null_count:
        raise InputError("some of these runs can no longer be read", selection.store.folder)
    changes = []
    for (task, old), provenance in zip(kept.values(), rows["provenance"].to_pylist(), strict=True):
        entry, inputs = task.cell.code.entry, old.attempt.inputs
        mended = {"mended": json.loads(old.attempt.code).get("mended", 0)}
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
    selection.store.add(pa.table({n: changed.get(n, rows[n]) for n in rows.column_names}))
    for reason, count in Counter(old.reason for _, old in kept.values()).most_common():
        print(f"Kept {runs(count)}, although {reason}.")
