"""The paragraph on the experimental set-up, written to be pasted into a paper."""

import json
import re
from collections import defaultdict
from collections.abc import Mapping
from itertools import compress, repeat
from typing import Any

import pandas as pd

from heurbench.analysis.caveats import counts_in
from heurbench.analysis.comparison import standings
from heurbench.analysis.provenance import (
    AUTO,
    facts,
    is_always_recorded,
    time_overruns,
)
from heurbench.analysis.view import View
from heurbench.fingerprints.units import SOLVERS
from heurbench.problems.load import kind_named
from heurbench.report.notes import METHODS, indicator_notes, name_of, provisional_notes, seeds_of
from heurbench.report.software import in_full, named, software_sentences
from heurbench.report.table import Column, Table
from heurbench.report.tables.tuning import tunings_in
from heurbench.report.wording import MISSING, Typeset, counted, joined, listed, phrase
from heurbench.study.outline import InstanceOutline, TuningOutline
from heurbench.study.presentation.vocabulary import INDICATORS

LIMITS = {
    "iterations": "{} iterations",
    "evaluations": "{} evaluations",
    "cpu_seconds": "{} CPU seconds",
    "wall_seconds": "{} seconds of wall time",
    "stall": "{} iterations without a new best",
    "target": "reaching the target {}",
}
DISTANCES = {
    "exact": "Euclidean and unrounded",
    "round": "Euclidean, each rounded to the nearest integer",
    "trunc1": "Euclidean, each truncated to one decimal",
    "EXPLICIT": "as the file lists them",
}
REMARKS = {
    "unasked": " never consulted that budget, and ran to their own end.",
    "late": " reported solutions after the budget had ended.",
    "unequal": " were served faster by the machine than a rival's.",
    "copies": " did not depend on the seed, so tests count them once on each instance.",
}
_MOST_VALUES = 14
_FOLDERS = re.compile(r"(?<![^\s\"=])~?/(?:[^/\"]+/)+")
"""The folders of an absolute path, which mean nothing to a paper's reader."""


def setup_paragraph(view: View) -> str:
    if not view:
        return ""
    instances = [view.results.instances[name] for name in view.instances]
    here = _run_here(view)
    imported = view.where("algorithm", set(_labels(view)) - set(_labels(here)))
    late = time_overruns(view.results).drop(imported.runs.index).max()
    overrun = f"; the largest overrun of a time budget was {late:.1f}%" if late == late else ""
    whose = "Times measured here" if imported else "Times"
    sentences = [
        *provisional_notes(view.results.outline),
        *([_scope(here)] if here else []),
        *(sentence for name, one in here.each("budget") for sentence in _budget(name, one)),
        *_conventions(instances, view.results.with_fronts),
        *(_tuning(one, name_of(view.results, one.label)) for one in tunings_in(view)),
        *_sources(view, instances),
        *([*_machine(here), *_dates(here)] if here else []),
        *([_imported(imported)] if imported else []),
        *_quoted(view),
        *_tests(view),
        *_checking(view, imported.runs),
        *([f"{whose} exclude reading, compiling and checking{overrun}."] if here else []),
    ]
    return joined(" ", sentences)


def parameters_table(view: View) -> Table:
    """Each algorithm's parameters, a grid's values together. Only a built-in solver is named."""
    first, algorithms = _run_here(view).runs.drop_duplicates("cell"), view.results.algorithms
    texts = view.results.fetch("params", first.index)
    values: dict[tuple[str, str], dict[str, dict[str, Any]]] = {}
    for row, label in first.sort_values("cell")["algorithm"].items():
        variant = algorithms[label]
        solver = variant.solver if variant.solver in SOLVERS else MISSING
        of_algorithm = values.setdefault((label if variant.ablated else variant.name, solver), {})
        for key, value in json.loads(texts[row] or "{}").items():
            of_algorithm.setdefault(key, {})[_parameter(value)] = value
    rows = [
        (*key, "; ".join(f"{name}={_values(some)}" for name, some in params.items()) or MISSING)
        for key, params in values.items()
    ]
    columns = [Column("parameters", "Parameters", "prose")]
    if any(solver not in (name, MISSING) for name, solver in values):
        columns.insert(0, Column("solver", "Built-in solver", "prose"))
    return Table(
        "Algorithms and their parameters",
        pd.DataFrame(rows or [("", "", "")], columns=["algorithm", "solver", "parameters"]),
        [Column("algorithm", "Algorithm", "name")],
        columns,
        notes=provisional_notes(view.results.outline),
    )


def _parameter(value: Any) -> str:
    """A parameter without a value is one that the solver chooses itself."""
    if value is None:
        return "default"
    return _FOLDERS.sub("", json.dumps(value, ensure_ascii=False)).strip('"')


def _values(values: dict[str, Any]) -> str:
    """Many numbers, as a formula gives them on many instances, are shown by their range."""
    if len(values) > _MOST_VALUES and all(isinstance(v, int | float) for v in values.values()):
        ordered = sorted(values, key=values.__getitem__)
        return f"{len(values)} values from {ordered[0]} to {ordered[-1]}"
    return in_full(list(values))


def _run_here(view: View) -> View:
    algorithms = view.results.algorithms.values()
    return view.where("algorithm", [one.label for one in algorithms if not one.imported])


def _imported(view: View) -> str:
    return phrase(
        "The results of ",
        named(view, _labels(view)),
        f" ({counted(len(view.runs), 'run')}) were imported from logs, and were not obtained on"
        " this machine.",
    )


def _labels(view: View) -> list[str]:
    return list(view.cells["algorithm"].unique())


def _quoted(view: View) -> list[str]:
    """A sentence for each publication, and each factor by which its times are scaled."""
    sources: dict[tuple[str | None, float | None], dict[str, None]] = defaultdict(dict)
    instances = set(view.instances)
    for one in view.results.choices.quoted:
        if one.instance in instances:
            sources[one.cite, one.cpu_factor][one.algorithm] = None
    return [
        phrase(
            "The results of ",
            in_full([name_of(view.results, name) for name in names]),
            " are quoted from ",
            Typeset(f"[{cite}]", rf"\cite{{{cite}}}") if cite else "the literature",
            f", with times multiplied by a CPU factor of {factor:g}." if factor else ".",
        )
        for (cite, factor), names in sources.items()
    ]


def _checking(view: View, runs: pd.DataFrame) -> list[str]:
    """`runs` are the imported ones, which may have come without their solutions."""
    bare = set(runs.index[runs["ok"]])
    for column in ("solution", "solution_json"):
        for rows, values in view.results.stream(column, bare):
            bare = bare.difference(compress(rows, values.is_valid().to_pylist()))
    if not bare:
        return ["Every solution was checked, and its cost computed, by an independent checker."]
    labels = list(runs["algorithm"][runs.index.isin(bare)].unique())
    unchecked = phrase(
        f"The costs of {counted(len(bare), 'run')} of ",
        named(view, labels),
        " are unchecked, as the logs have no solutions.",
    )
    others = "Every other cost was computed from its solution by an independent checker."
    return [unchecked, others] if len(bare) < view.runs["ok"].sum() else [unchecked]


def _scope(view: View) -> str:
    """The sentence that names the algorithms, and counts the instances, seeds and runs."""
    instances = [view.results.instances[name] for name in view.instances]
    usual, *others = by_seeds = seeds_of(view)
    own = (phrase(named(view, by_seeds[one]), f" with {_seeds(one)}") for one in others)
    sizes = sorted({one.n for one in instances if one.n is not None})
    size = " to ".join(map(str, dict.fromkeys([sizes[0], sizes[-1]]))) if sizes else ""
    sets = list(dict.fromkeys(one.set or "our own" for one in instances))
    sets = [] if sets == ["our own"] else sets
    details = [f"n = {size}"] if size else []
    if sets:
        details.append(f"sets: {in_full(sets)}")
    about = f" ({'; '.join(details)})" if details else ""
    return phrase(
        f"We ran {counted(len(view.contenders), 'algorithm')} (",
        named(view, view.contenders, most=4),
        f") on {counted(len(instances), 'instance')}{about} with {_seeds(usual)}",
        phrase(", but ", in_full(list(own))) if others else "",
        f": {counted(len(view.runs), 'run')} in all.",
    )


def _seeds(seeds: tuple[int, ...]) -> str:
    run = len(seeds) > 2 and seeds == tuple(range(seeds[0], seeds[0] + len(seeds)))
    which = f"{seeds[0]} to {seeds[-1]}" if run else in_full([str(seed) for seed in seeds])
    return f"{counted(len(seeds), 'seed')} ({which})"


def _budget(name: str, view: View) -> list[str]:
    """Describe a budget as the study wrote it, and say whose runs were not as it asked."""
    written = view.results.outline.budgets.get(name, {})
    is_one_of_several = view.results.cells["budget"].nunique() > 1
    lead = f"Under the budget {name}, a run" if is_one_of_several else "A run"
    found = counts_in(view)
    has = found.groupby(view.cells["contender"], sort=False).any()
    verb = "was to stop" if has[["unasked", "late"]].any(axis=None) else "stopped"
    remarks = [
        phrase("Runs of ", named(view, list(has.index[has[kind]])), words)
        for kind, words in REMARKS.items()
        if has[kind].any()
    ]
    limits = view.cells["limits"].map(lambda one: json.dumps(one, sort_keys=True))
    if limits.groupby(view.cells["instance"]).nunique().max() == 1:
        some = len(view.contenders) < len(_run_here(View.of(view.results)).contenders)
        whose = phrase(" of ", named(view, view.contenders)) if some else ""
        return [phrase(lead, whose, f" {verb} after {_limits(view, written)}."), *remarks]
    alike = defaultdict(list)
    for label, one in view.each("algorithm"):
        alike[_limits(one, {})].append(label)
    each = (phrase(f"{words} for ", named(view, labels)) for words, labels in alike.items())
    return [phrase(f"{lead} {verb} after ", joined("; ", each), "."), *remarks]


def _tests(view: View) -> list[str]:
    """What a paper's set-up says of the tests. Nothing, if there is nothing to compare."""
    duels = [one for _, budget in view.each("budget") for one in standings(budget).leads]
    if not (tests := [test for one in duels for test in (one.test, one.on_these) if test]):
        return []
    clauses = [f"on each instance by the {METHODS['mann-whitney']}"]
    if any(choice.test == "t" for choice in view.results.choices.tables or []):
        clauses[0] += " and by Student's t test"
    across = sorted({test.method for test in tests} & {"wilcoxon", "friedman"})
    clauses += [f"across instances by {METHODS[method]}" for method in across]
    last = "runs without a solution" if view.runs["bound_only"].any() else "faulty runs"
    indicator, of_fronts = view.results.choices.tests.indicator, []
    if fronts := view.where("instance", view.results.with_fronts):
        of_fronts = [f"Fronts were compared by their {INDICATORS[indicator]}."]
        keys = view.results.choices.fronts
        if indicator != "hypervolume" or all(map(keys.point_of, fronts.instances)):
            of_fronts += indicator_notes(fronts, [indicator])
    return [
        f"Algorithms were compared {', and '.join(clauses)}, with {last} ranked last.",
        *of_fronts,
        f"All tests are two-sided, at the level {view.results.choices.tests.level:g}, and corrected"
        " for the number of pairs.",
    ]


def _limits(view: View, written: Mapping[str, Any]) -> str:
    phrases = []
    for key, words in LIMITS.items():
        values = [limits[key] for limits in view.cells["limits"] if key in limits]
        texts = list(dict.fromkeys(map(_amount, values)))
        if len(texts) == 1:
            phrases.append(words.format(texts[0]))
        elif texts and key == "target":
            phrases.append("reaching the instance's target")
        elif texts:
            span = f"{_amount(min(values))} to {_amount(max(values))}"
            formula = written.get(key) if not written.get("per_instance") else None
            words += f" ({span})" if isinstance(formula, str) else ", by instance"
            phrases.append(words.format(formula if isinstance(formula, str) else span))
    if len(phrases) > 1:
        return " or ".join(phrases) + ", whichever came first"
    return phrases[0] if phrases else "its solver's end"


def _tuning(one: TuningOutline, name: str) -> str:
    amounts = {key: one.budget[key] for key in LIMITS if key in one.budget}
    limits = [LIMITS[key].format(_amount(value)) for key, value in amounts.items()]
    if "per_instance" in one.budget:
        limits.append("limits set by instance")
    return phrase(
        "For ",
        name,
        f", we tuned {counted(len(one.space.dimensions), 'parameter')} in"
        f" {counted(one.runs, 'run')} on {counted(len(one.instances), 'training instance')}, each"
        f" stopped after {' or '.join(limits)}, with other seeds than those above: a Gaussian"
        " process proposed configurations by Thompson sampling, and a race on shared instances and"
        f" seeds chose {'the defaults' if one.defaults_won else 'among the best of them'}.",
    )


def _amount(value: Any) -> str:
    if isinstance(value, Mapping):
        return "of " + " and ".join(f"{key} {_amount(one)}" for key, one in value.items())
    return value if isinstance(value, str) else f"{round(value, 4):,.10g}"


def _conventions(instances: list[InstanceOutline], with_fronts: set[str]) -> list[str]:
    by_distance = defaultdict(list)
    for one in instances:
        if one.distance:
            by_distance[DISTANCES.get(one.distance, f"TSPLIB's {one.distance}")].append(one.name)
    kinds = [
        words if len(by_distance) == 1 else f"{words} on {listed(names, 3)}"
        for words, names in by_distance.items()
    ]
    sentences = [f"Distances were {'; '.join(kinds)}."] if kinds else []
    aims = dict.fromkeys(_aim(one, one.name in with_fronts) for one in instances)
    sentences.append(f"The aim was {', or '.join(aims)}.")
    if routed := [one for one in instances if kind_named(one.kind).has_fleet]:
        limited = sum(one.vehicles is not None for one in routed)
        some = "" if limited == len(routed) else f" on {counted(limited, 'instance')}"
        sentences.append(f"The fleet was limited{some}." if limited else "The fleet was free.")
    return sentences


def _aim(one: InstanceOutline, has_fronts: bool) -> str:
    if one.vehicles_first:
        return "to minimise vehicles first, then distance"
    names = one.objectives
    if has_fronts and len(names) == 1:  # the problem does not name them
        names = tuple(f"objective {k + 1}" for k in range(len(one.directions))) or (
            "all objectives",
        )
    by_verb = defaultdict(list)
    for name, is_maximised in zip(names, one.directions or repeat(one.maximise), strict=False):
        name = "the objective" if is_maximised and name == "cost" else name
        by_verb["maximise" if is_maximised else "minimise"].append(name)
    return " and ".join(f"to {verb} {listed(some)}" for verb, some in by_verb.items())


def _sources(view: View, instances: list[InstanceOutline]) -> list[str]:
    known, sentences = [one.best_known for one in instances if one.best_known], []
    if known:
        sources = dict.fromkeys(one.source.partition("@")[0] for one in known if one.source)
        origin = f"come from {in_full(list(sources))}" if sources else "were given with the study"
        counts = {
            "recomputed from a solution": sum(not one.quoted for one in known),
            "quoted": sum(one.quoted for one in known),
            "proven optimal": sum(one.proven_optimal for one in known),
        }
        kinds = [f"{'all' if n == len(known) else n} {kind}" for kind, n in counts.items() if n]
        sentences.append(f"Best-known values {origin} ({', '.join(kinds)}).")
    single = [one for one in instances if one.name not in view.results.with_fronts]
    if lacking := sum(one.best_known is None for one in single):
        sentences.append(
            f"On {counted(lacking, 'instance')} without a best-known value, deviations are from"
            " the best result of this study."
        )
    return sentences


def _machine(view: View) -> list[str]:
    known = {key: " or ".join(values) for key, values in facts(view).items()}
    if "cpu" not in known:
        return []
    commit = f" (commit {known['commit']})" if "commit" in known else ""
    software = [f"heurbench {known.get('heurbench')}{commit}"]
    if "python" in known:
        software.append(f"Python {known['python']}")
    most = int(view.cells["processes"].max())
    wide = view.cells.loc[view.cells["processes"] > 1, "algorithm"].unique()
    units = {"threads" if view.results.algorithms[one].threads else "processes" for one in wide}
    width = f"up to {most} {' or '.join(sorted(units))}" if units else "one process"
    memory = f"{known['memory']} of memory" if "memory" in known else ""
    if memory and not is_always_recorded(view, "memory"):
        memory += " where recorded"
    hardware = filter(None, [f"{known.get('cores')} logical cores", memory, known.get("system")])
    system = f" under {known['distribution']}" if "distribution" in known else ""
    if system and not is_always_recorded(view, "distribution"):
        system += " where recorded"
    sentences = [
        f"Each run used {width} on {known['cpu']} ({', '.join(hardware)}){system}, with"
        f" {in_full(software)}.",
        *software_sentences(view),
    ]
    if len(speeds := view.runs["speed"].dropna()):
        low, middle, high = speeds.quantile([0.05, 0.5, 0.95])
        sentences.append(
            f"Around each timed run, a fixed probe rated its cores at a median of {middle:,.0f}"
            f" passes a second over the 2-opt moves of a 100-city tour, in plain Python ({low:,.0f}"
            f" to {high:,.0f} for nine runs in ten)."
        )
    if known.get("cpu_rating") == AUTO:
        sentences.append(
            "Times are scaled from the rating that this probe gave each job's machine."
        )
    elif "cpu_rating" in known:
        sentences.append(f"Times are scaled from this machine's CPU rating, {known['cpu_rating']}.")
    return sentences


def _dates(view: View) -> list[str]:
    started = view.results.column("started")[view.runs.index].dropna()
    if started.empty:
        return []
    first, last = (
        f"{day.day} {day.month_name()} {day.year}" for day in started.agg(["min", "max"])
    )
    when = f"on {first}" if first == last else f"between {first} and {last}"
    return [f"The runs were started {when} (UTC)."]
