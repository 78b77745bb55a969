"""Finds the faults that make a study fail once its report is written.

They are runs whose status is not "ok", and costs better than a proven optimum. This module needs
neither pandas nor SciPy, which are slow to import.
"""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from heurbench.analysis.load import RUNS, open_runs, outline_of
from heurbench.analysis.measures.records import against_best_known, result_text
from heurbench.common.errors import InputError

_COLUMNS = ["algorithm", "instance", "budget", "seed", "status", "cost", "vehicles", "message"]
MOST_LINES = 30


def faults(folder: Path) -> list[str]:
    """A line for each kind of faulty run, and for each instance whose proven optimum was beaten."""
    with open_runs(folder / RUNS) as file:
        return _shortened(impossible_costs(file)) + _shortened(_faulty_runs(file))


def require_faultless(folder: Path) -> None:
    """Raise InputError with a study's faults, if it has any."""
    if lines := faults(folder):
        raise InputError("\n  ".join([f"{folder / 'report.html'} shows faults:", *lines]))


def impossible_costs(file: pq.ParquetFile) -> list[str]:
    """A line for each instance on which a run beat the proven optimum."""
    proven = {
        instance.name: (instance, instance.best_known)
        for instance in outline_of(file).instances
        if instance.best_known and instance.best_known.proven_optimal
    }
    below = defaultdict(list)
    for run in _rows(file) if proven else ():
        if run["status"] != "ok" or run["cost"] is None or run["instance"] not in proven:
            continue
        if against_best_known(proven[run["instance"]][0], run["cost"], run["vehicles"]) == -1:
            below[run["instance"]].append(run)
    lines = []
    for name, runs in below.items():
        (instance, known), first = proven[name], runs[0]
        lines.append(
            f"{_which(runs)}: the cost {result_text(instance, first['cost'], first['vehicles'])}"
            f" is {'above' if instance.maximise else 'below'} the proven optimum"
            f" {result_text(instance, known.value, known.vehicles)}, so the instance, its"
            " convention or that value is wrong"
        )
    return lines


def _faulty_runs(file: pq.ParquetFile) -> list[str]:
    alike = defaultdict(list)
    for run in _rows(file):
        if run["status"] != "ok":
            alike[run["algorithm"], run["instance"], run["status"]].append(run)
    return [
        f"{_which(runs)}: {status}" + (f": {runs[0]['message']}" if runs[0]["message"] else "")
        for (_, _, status), runs in alike.items()
    ]


def _rows(file: pq.ParquetFile) -> Iterator[dict[str, Any]]:
    for batch in file.iter_batches(8192, columns=_COLUMNS, use_threads=False):
        yield from batch.to_pylist()


def _which(runs: list[dict[str, Any]]) -> str:
    """Name the first of these runs, and say how many more there are."""
    more = f" (and {len(runs) - 1} more)" if len(runs) > 1 else ""
    return "{algorithm} on {instance}, budget {budget}, seed {seed}".format(**runs[0]) + more


def _shortened(lines: list[str]) -> list[str]:
    rest = len(lines) - MOST_LINES
    return lines if rest <= 0 else [*lines[:MOST_LINES], f"and {rest} more such lines"]
