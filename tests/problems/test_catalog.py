import csv
import re

import numpy as np
import pytest
import vrplib

from heurbench.common.errors import InputError
from heurbench.problems import best_known, catalog
from heurbench.problems.fetch import fetch
from heurbench.problems.instance import Options
from heurbench.problems.load import load_instance
from heurbench.problems.solutions import read_solution


def named(name, **options):
    [entry] = catalog.find(name)
    return entry, load_instance(fetch(entry), entry.resolve(Options(**options)), entry.name)


def test_a_glob_matches_in_natural_order_and_any_case():
    assert [entry.name for entry in catalog.find("cmt/*")] == [f"CMT{k}" for k in range(1, 15)]
    assert [entry.name for entry in catalog.find("homberger/c1_2_1")] == ["C1_2_1"]
    assert [entry.name for entry in catalog.find("flowshop/tai20_5_0.fsp")] == ["ta001"]
    assert fetch(catalog.find("bundled/demo-cvrp-30")[0]).name == "demo-cvrp-30.vrp"


def test_derived_instances_are_found_by_name_only():
    assert catalog.find("tsplib/Eilon50")[0].derived
    assert not any(entry.derived for entry in catalog.find("tsplib/*"))


@pytest.mark.parametrize(
    ("pattern", "near"),
    [("tsplib/berlin25", "tsplib/berlin52"), ("CMT3", "cmt/CMT3"), ("salomon/*", "solomon/*")],
)
def test_a_slip_gets_the_nearest_name(pattern, near):
    with pytest.raises(InputError, match=re.escape(f"did you mean {near}?")):
        catalog.find(pattern)


def test_a_sets_custom_gives_way_to_the_study():
    [cmt], [solomon] = catalog.find("cmt/CMT1"), catalog.find("solomon/R101")
    assert cmt.resolve(Options()).distance == "exact"
    assert cmt.resolve(Options(distance="round")).distance == "round"
    assert solomon.resolve(Options()).distance == "trunc1"
    assert solomon.resolve(Options(objective="vehicles-then-distance")).distance == "exact"


def test_a_copy_is_identified_however_it_is_saved_but_not_once_edited(mirror, tmp_path):
    text, copy = (mirror / "cmt/CMT1.vrp").read_text(), tmp_path / "mine.vrp"
    assert catalog.identify(mirror / "eilon/E-n51-k5.vrp").set == "eilon"
    copy.write_text(text.lower(), encoding="utf-16")
    assert catalog.identify(copy).name == "CMT1"
    copy.write_text(text.replace("160", "170"))
    assert catalog.identify(copy) is None


# Feasible tours that are longer than the best known, and one whose stated cost is a slip.
WORSE = {"J4": 296945.282, "K1": 394389.629, "M4": 348417.943, "E-n30-k3": 537}


@pytest.mark.parametrize("group", [name for name in catalog.sets() if name != "bundled"])
def test_every_instance_is_read_and_every_solution_gives_its_known_cost(mirror, group):
    with (catalog.FOLDER / "catalog.csv").open() as file:
        rows = [
            row for row in csv.DictReader(file) if (row["set"], row["role"]) == (group, "solution")
        ]
    checked = beaten = 0
    for entry in catalog.find(group):
        plain = load_instance(fetch(entry))
        assert (plain.kind, plain.digest[:12]) == (entry.problem, entry.data)
        for path in (mirror / row["path"] for row in rows if row["name"] == entry.name):
            objective = "vehicles-then-distance" if "sintef" in path.parts else None
            _, instance = named(f"{group}/{entry.name}", objective=objective)
            found = instance.check(read_solution(path, instance))
            known = best_known.lookup(entry, instance)
            checked += 1
            if entry.name in WORSE:
                assert known.value < found.cost == pytest.approx(WORSE[entry.name], abs=0.02)
            elif group == "homberger" and not objective and found.cost > known.value:
                assert f"Cost {found.cost:g}" in path.read_text()
                beaten += 1
            else:
                dropped = 1e-6 if instance.distance != "exact" else 0.01 if known.quoted else 1e-4
                assert found.cost == pytest.approx(known.value, abs=dropped, rel=0), path
                assert known.vehicles in (None, found.vehicles)
    assert (checked, beaten) == (len(rows), 15 if group == "homberger" else 0)


@pytest.mark.parametrize(
    ("name", "length"), [("pcb442", 221440), ("gr666", 423710), ("att532", 309636)]
)
def test_the_tour_in_file_order_is_as_long_as_tsplib_says(mirror, name, length):
    _, instance = named(f"tsplib/{name}")
    assert instance.check(range(1, instance.n)).cost == length


@pytest.mark.parametrize(
    ("name", "cost", "vehicles"),
    [("eilon/E-n13-k4", 247, 4), ("x/X-n101-k25", 27591, 26), ("cmt/CMT1", 524.61, 5)],
)
def test_values_that_other_tools_have_got_wrong(mirror, name, cost, vehicles):
    _, instance = named(name)
    found = instance.check(read_solution(mirror / f"{name}.sol", instance))
    assert (round(found.cost, 2), found.vehicles) == (cost, vehicles)


@pytest.mark.parametrize(
    "pattern", ["cmt/*", "eilon/*", "taillard-vrp/*", "x/*-n1*", "solomon/R*1"]
)
def test_vrplib_reads_the_same(mirror, pattern):
    for entry in catalog.find(pattern):
        ours = load_instance(fetch(entry), Options(distance="exact")).problem
        theirs = vrplib.read_instance(fetch(entry), "solomon" if ours.kind == "vrptw" else "vrplib")
        assert (ours.capacity, ours.demands.tolist()) == (
            theirs["capacity"],
            list(theirs["demand"]),
        )
        if entry.name not in ("E-n13-k4", "E-n31-k7"):
            assert np.allclose(ours.distances, theirs["edge_weight"])
        assert np.array_equal(ours.time_windows, theirs.get("time_window"))


def test_eilon50_is_eil51_without_its_last_city(mirror, tmp_path, monkeypatch):
    monkeypatch.setattr("heurbench.problems.fetch.downloads_folder", lambda: tmp_path)
    (entry, cut), (_, whole) = named("tsplib/eilon50"), named("tsplib/eil51")
    assert np.array_equal(cut.problem.distances, whole.problem.distances[:50, :50])
    assert best_known.lookup(entry, cut).value == 425
