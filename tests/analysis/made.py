"""A `runs.parquet` made from given results, so that analysis is tested without any solver."""

import csv
import json
import re

import pyarrow as pa
import pyarrow.parquet as pq

from heurbench.analysis.results import Results
from heurbench.analysis.view import View
from heurbench.store.runs_file import RunsMetadata
from heurbench.store.schema import RUNS
from heurbench.study.outline import Outline
from heurbench.study.presentation.fronts import reference_fronts
from heurbench.study.presentation.keys import Presentation

MACHINE = {
    "heurbench": "0.1.0",
    "commit": "abc123",
    "python": "3.11.7",
    "libraries": {"numpy": "2.0.0"},
    "cpu": "Some CPU",
    "cores": 2,
    "system": "Linux x86_64",
}
VEHICLES_FIRST = {"kind": "vrptw", "objective": "vehicles-then-distance"}
TWO_OBJECTIVES = {"kind": "pfsp-due-dates", "objectives": ("makespan", "tardiness")}


def point(cost, seconds, vehicles=1):
    times = {"cpu_seconds": seconds, "wall_seconds": seconds}
    return {"cost": cost, "vehicles": vehicles, "evaluations": 1, "iterations": 1, **times}


def runs(algorithm, instance, results, **columns):
    """A run a result: a cost, (vehicles, cost), a front, a status, or a dict of columns."""
    return [
        _run(result, algorithm=algorithm, instance=instance, seed=seed, **columns)
        for seed, result in enumerate(results, 1)
    ]


def _run(result, **columns):
    if isinstance(result, str):
        result = {"status": result, "message": f"it was {result}", "solution": None}
    elif isinstance(result, list):
        result = {"front": result, "solution": [[0, 1]] * len(result)}
    elif isinstance(result, tuple):
        result = {"vehicles": result[0], "cost": result[1]}
    elif not isinstance(result, dict):
        result = {"cost": result, "vehicles": 1}
    row = {"solver": "some", "params": {}, "budget": "short", "processes": 1, "status": "ok"}
    row |= {"limits": {"iterations": 10}, "provenance": MACHINE, "solution": [[1, 2]]}
    row |= {"cpu_seconds": 1.0, "wall_seconds": 1.0, "iterations": 10, "evaluations": 100}
    row |= columns | result
    if "cost" in row:
        found = point(row["cost"], row["cpu_seconds"] / 2, row.get("vehicles"))
        row.setdefault("trace", [found | {"evaluations": row["seed"]}])  # each by its own path
    return row | {key: json.dumps(row[key]) for key in ("params", "limits", "provenance")}


def known(value, **facts):
    return {"best_known": {"value": value, **facts}}


def made(folder, rows, instances=None, printed=None, outline=None, also=(), own_seeds=None, **keys):
    """Returns `folder`. `keys` are a study's; `also` are labels that a narrowed study left out."""
    folder.mkdir(parents=True, exist_ok=True)
    if printed:
        (folder / "printed.yaml").write_text(printed)
        keys["published"] = "printed.yaml"
    labels, names, budgets, seeds = (
        list(dict.fromkeys(row[key] for row in rows))
        for key in ("algorithm", "instance", "budget", "seed")
    )
    whole = [(label, label.partition("[")[0]) for label in [*labels, *also]]
    described = {
        "name": "study",
        "title": "A study",
        "algorithms": [_algorithm(one) | {"seeds": (own_seeds or {}).get(one)} for one in labels],
        "instances": [
            {"name": name, "kind": "cvrp", "n": 10 + place} | (instances or {}).get(name, {})
            for place, name in enumerate(names)
        ],
        "budgets": {budget: {} for budget in budgets},
        "seeds": seeds,
        "presentation": Presentation(**keys).resolve(folder, whole, budgets),
    }
    study = Outline(**described | (outline or {}))
    study.presentation |= reference_fronts(Presentation(**keys).fronts, folder, study.instances)
    metadata = RunsMetadata(study).encoded()
    table = pa.Table.from_pylist(rows, RUNS.with_metadata(metadata))
    pq.write_table(table, folder / "runs.parquet", row_group_size=700)
    return folder


def _algorithm(label):
    name, _, rest = label.partition("[")
    pairs = (pair.split("=") for pair in rest.rstrip("]").split(",") if pair)
    grid = {key: json.loads(value) for key, value in pairs}
    return {"label": label, "name": name, "solver": "some", "grid": grid}


def view_of(folder, rows, instances=None, **keys):
    return View.of(Results(made(folder, rows, instances, **keys)))


def table(folder, name):
    with (folder / "tables" / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def shown(folder, name):
    """The Markdown table's rows, by their first cell."""
    lines = (folder / "tables" / f"{name}.md").read_text("utf-8").splitlines()
    rows = [[cell.strip() for cell in line[1:-1].split(" | ")] for line in lines if line[:1] == "|"]
    return {row[0]: row[1:] for row in rows}


def macros(folder):
    text = text_of(folder, "tables/numbers.tex")
    return dict(re.findall(r"\\newcommand\{\\(\w+)\}\{(.*)\}%", text))


def text_of(folder, name):
    return (folder / name).read_text("utf-8")
