"""Made-up studies that strain the report."""

import numpy as np
import pyarrow.parquet as pq

from heurbench.problems import generate
from heurbench.study.tuning.space import Dimension, Range, Space, ValueList
from tests.analysis.made import TWO_OBJECTIVES, VEHICLES_FIRST, known, made, point, runs

HOSTILE = "=1+<script>_50%&"
WORSE = '../$\\frac{|}`#~^"*α中'
PRINTED = f"""
paper: "{HOSTILE}"
defaults: {{budget: short}}
claims:
  - {{claim: "{HOSTILE}", algorithm: plain, instances: routes, measure: mean, printed: 1000,
     tolerance: 5%, note: "{HOSTILE} and a remark that is long enough to need several lines"}}
  - {{claim: Table 9, not_comparable: "{HOSTILE}"}}
"""


def awkward_study(folder):
    """Hostile labels in every place, faults, a grid, a target, and each kind of objective."""
    folder.mkdir(parents=True, exist_ok=True)
    rng, rows = np.random.default_rng(1), []
    grid = [f"ga[k={k},n_ls={n}]" for k in (1, 2) for n in (0, 10)]
    routes = generate.write(generate.cvrp(6), folder / "routes.vrp")
    shop = generate.write(generate.flowshop(2, 3, due_dates=True), folder / "shop.txt")
    instances = {
        "routes": {"path": str(routes), "distance": "exact"} | known(1000),
        WORSE: known(1200),
        HOSTILE: {},
        "fleet": VEHICLES_FIRST | known(900, vehicles=3),
        "shop": TWO_OBJECTIVES | {"path": str(shop)},
    }
    timed = {"limits": {"cpu_seconds": 1.0}, "counters": {HOSTILE: 2}, "series": {WORSE: [3, 2, 1]}}
    for place, label in enumerate([HOSTILE, WORSE, "plain", *grid]):
        for name in ("routes", WORSE, HOSTILE):
            costs = (1000 + 20 * place + rng.uniform(0, 30, 5)).tolist()
            rows += runs(label, name, costs, solution=[[1, 2, 3], [4, 5, 6]], **timed)
        fleets = [(int(v), 900 + 9.5 * place) for v in rng.integers(3, 5, 5)]
        rows += runs(label, "fleet", fleets, **timed)
        fronts = [[[a, 90 + place], [a + 20, 40 + a / 9]] for a in rng.uniform(90, 99, 5).tolist()]
        rows += runs(label, "shop", fronts, **timed)
    rows[0] |= {"status": "failed", "cost": None, "message": HOSTILE, "log": HOSTILE}
    rows[0]["command"] = f"./solver {HOSTILE}"
    rows[1] |= {"cpu_seconds": 1.5}
    for processes in (1, 2):
        times = (rng.uniform(1, 4, 5) / processes).tolist()
        results = [{"cost": 1001, "trace": [point(1001, t)], "wall_seconds": t} for t in times]
        aimed = {"budget": HOSTILE, "processes": processes, "limits": {"target": 1005}}
        rows += runs("ranks", "routes", [*results[1:], 1010], **aimed)
    (folder / "quoted.csv").write_text(f"algorithm,instance,mean\n{HOSTILE},routes,1002\n")
    figures = [
        {
            "figure": kind,
            "instances": ["routes", HOSTILE, WORSE],
            "title": HOSTILE,
            "budgets": "short",
        }
        for kind in ("boxplot", "critical_difference", "size", "convergence", "profile", "series")
    ]
    figures += [{"figure": "heatmap", "instances": "shop"}, "fronts", "attainment"]
    figures += [{"figure": "time_to_target", "instances": "routes"}, "speedup", "solutions"]
    figures += ["tuning", "effects", "attainment_difference"]
    figures += [{"figure": "curve", "algorithms": "ga[k=1]", "instances": "shop"}]
    figures += [{"figure": "scatter", "algorithms": [HOSTILE, WORSE], "instances": "fleet"}]
    return made(
        folder,
        rows,
        instances,
        PRINTED,
        {"title": HOSTILE, "notices": [HOSTILE], "tunings": [awkward_tuning(folder)]},
        groups={HOSTILE: ["routes", HOSTILE]},
        quoted="quoted.csv",
        figures=figures,
    )


def awkward_tuning(folder):
    """The outline of a tuning of the algorithm `HOSTILE`, whose runs it writes."""
    path = made(folder / "tuning", runs(HOSTILE, WORSE, [9, "failed", 7, 8])) / "runs.parquet"
    extras = {"round": [1, 1, 2, 2], "race": [False, False, True, True], "score": [0.0] * 4}
    table = pq.read_table(path)
    for name, values in extras.items():
        table = table.append_column(name, [values])
    pq.write_table(table, path)
    values = {HOSTILE: [HOSTILE, WORSE], WORSE: [0.1, 10]}
    choice = Dimension(HOSTILE, ValueList((HOSTILE, WORSE)))
    number = Dimension(WORSE, Range(0.1, 10, log=True), {HOSTILE: [WORSE]})
    predicted = {"loss": [1, 0], "deviation": [0.2, 0], "risk": [0.9, 0]}
    return {
        **{"label": HOSTILE, "file": "tuning/runs.parquet", "space": Space((choice, number))},
        **{"starting_values": {HOSTILE: HOSTILE}, "winner": {HOSTILE: WORSE, WORSE: 10}},
        **{"defaults_won": False, "instances": [WORSE], "budget": {"cpu_seconds": "n/10"}},
        **{"seed": 1, "runs": 4, "faulty": 1, "configurations": 4},
        "effects": [{"name": name, "values": some, **predicted} for name, some in values.items()],
    }


def large_study(folder, algorithms=12, instances=300, **keys):
    rng, rows = np.random.default_rng(2), []
    groups = [f"{kind}{horizon}" for kind in ("C", "R", "RC") for horizon in (1, 2)]
    names = [f"{g}_{size}_{k}" for size in (2, 4, 6, 8, 10) for g in groups for k in range(1, 11)]
    names = names[:instances]
    for place in range(algorithms):
        for name in names:
            costs = (40000 * (1 + 0.002 * place + rng.uniform(0, 0.01, 2))).tolist()
            rows += runs(f"memetic_algorithm_{place}", name, costs)
    facts = {name: known(40000) | {"n": 100 * int(name.split("_")[1])} for name in names}
    return made(folder, rows, facts, **keys)
