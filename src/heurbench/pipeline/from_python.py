"""`heurbench.solve` and `heurbench.run_study`, for scripts and notebooks.

Both do their work in a new process, because a run forks its process, and afterwards ends all of
that process's children. Neither would be safe in the caller's.
"""

import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from heurbench.common.errors import InputError
from heurbench.common.statuses import SOUND
from heurbench.problems.resources import ROOT
from heurbench.runs.run import Improvement
from heurbench.store.solutions import stored_solution

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_BUDGET = {"cpu_seconds": 5}
STUDY_KEYS = ("distance", "objective", "vehicles", "capacity", "problem")

Json = dict[str, Any]


class Solved(NamedTuple):
    """What one run found. Its fields are those of a row of `runs.parquet`."""

    cost: float | None
    """None if there are several objectives, or if the run found only a bound."""
    vehicles: int | None
    solution: Any
    """Lists of whole numbers, or else the JSON value of a problem of the user's."""
    front: list[list[float]] | None
    """With several objectives, the values of each entry of `solution`."""
    trace: list[Improvement]
    iterations: int
    evaluations: int
    cpu_seconds: float
    wall_seconds: float
    stop_reason: str
    counters: dict[str, float]
    late: bool
    """Whether an improvement came after a limit of the budget and its grace."""
    bound: float | None


def solve(
    solver: Callable[..., Any] | str | Path,
    instance: Any,
    *,
    seed: int = 1,
    params: dict[str, Any] | None = None,
    processes: int = 1,
    **keys: Any,
) -> Solved:
    """Do one run, under the same clock and checker as in a study. Nothing is stored.

    `solver` is a function, a built-in's name or `file.py:function`. `instance` is a file, a catalog
    name or a problem. `keys` are the limits of a budget, such as `cpu_seconds=2` (default: 5), and
    a study's `distance`, `objective`, `vehicles`, `capacity` and `problem`.

    Raises InputError at a wrong argument or file, and RuntimeError if the run is faulty.
    """
    row: Any
    if all(isinstance(one, str | Path) for one in (solver, instance, keys.get("problem") or "")):
        row = _row_from_files(str(solver), str(instance), seed, params or {}, processes, keys)
    elif processes == 1:
        row = _row_from_memory(solver, instance, seed, params or {}, keys)
    else:
        raise InputError("with several processes, the solver and the instance must be in files")
    if row["status"] not in SOUND:
        raise RuntimeError(f"{row['status']}: {row['message']}\n{row.get('log', '')}".strip())
    row["trace"] = [Improvement(**point) for point in row.get("trace", ())]
    row["solution"] = stored_solution(row)
    return Solved(*map(row.get, Solved._fields))


def _row_from_files(
    solver: str, instance: str, seed: int, params: Json, processes: int, keys: Json
) -> Json:
    given = {key: str(value) if isinstance(value, Path) else value for key, value in keys.items()}
    study_keys = {key: given.pop(key) for key in STUDY_KEYS if key in given}
    request = (solver, instance, seed, params, processes, given, study_keys)
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(pickle.dumps(request))
        words = [sys.executable, "-P", "-m", "heurbench.pipeline.single_run", file.name]
        subprocess.run(words, check=True)
        row: Json | InputError = pickle.loads(Path(file.name).read_bytes())
    if isinstance(row, InputError):
        raise row
    return row


def _row_from_memory(solver: Any, instance: Any, seed: int, params: Json, keys: Json) -> Json:
    from heurbench.pipeline.scoring.scorer import Scorer

    with Scorer([instance], **keys) as scorer:
        if len(scorer.instances) > 1:
            raise InputError(f"{instance} is {len(scorer.instances)} instances: name one of them")
        return scorer.rows(solver, [seed], params)[0]


def snakemake_command(flags: list[str], settings: Mapping[str, object]) -> list[str]:
    """The words that start our Snakefile under this Python, with `settings` as its `--config`."""
    start = [sys.executable, "-P", "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
    return [*start, *flags, "--config", *(f"{key}={value}" for key, value in settings.items())]


def run_study(
    study: str | Path, cores: int | str = "all", results: str | Path = "results", **settings: Any
) -> "pd.DataFrame":
    """Run a study with Snakemake, write its report, and return the runs that it shows.

    `settings` are those of `--config`, such as `quick=True` or `seeds=3`. The runs of a folder of
    studies come in one frame, with a column `study`. Faulty runs are rows too: see `status`.

    Raises InputError if the study is wrong, and RuntimeError if Snakemake fails otherwise.
    """
    import pandas as pd

    from heurbench.analysis.load import load_runs
    from heurbench.planning.placement import place
    from heurbench.store.layout import Layout
    from heurbench.store.runs_file import RUNS_FILE
    from heurbench.study.read import read_studies
    from heurbench.study.request import configured

    settings |= {"study": str(study), "results": str(results)}
    request = configured(**settings)
    studies, layout = read_studies(request), Layout(request.folder)
    flags = ["--cores", str(cores), "--omit-from", "verdict"]
    if code := subprocess.call(snakemake_command(flags, settings)):
        raise RuntimeError(f"Snakemake ended with the exit code {code}, and has printed why")
    frames = {one.name: load_runs(layout.study(place(layout, one)) / RUNS_FILE) for one in studies}
    if len(studies) == 1:
        return frames[studies[0].name]
    return pd.concat([runs.assign(study=name) for name, runs in frames.items()], ignore_index=True)
