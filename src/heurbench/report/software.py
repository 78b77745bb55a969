"""The sentences of the set-up on what each algorithm ran with: its packages and its compilers.

They rest on each run's provenance alone. A run of an earlier release recorded only what was
installed, so of its packages they name just those that it is certain to have used.
"""

import json
import re
from collections import defaultdict
from typing import Any

from heurbench.analysis.view import View
from heurbench.common.latex_text import escape
from heurbench.report.notes import name_of
from heurbench.report.wording import Typeset, counted, joined, listed, phrase

PLUMBING = (
    *("annotated-types", "beautifulsoup4", "charset-normalizer", "packaging", "platformdirs"),
    *("psutil", "setuptools", "soupsieve", "typing-extensions"),
)
"""Packages that a run loads for heurbench's sake, and that a paper need not name."""
_PEERS = {"pyvrp": "pyvrp", "hgs": "hygese", "cp_sat": "ortools"}
_SPELLED = {"numpy": "NumPy", "numba": "Numba", "scipy": "SciPy", "java": "Java"}
_SPELLED |= {"pyvrp": "PyVRP", "ortools": "OR-Tools"}
_FUNCTION = re.compile(r"\w+|\S+\.py(:\w+)?")

Provenance = dict[str, Any]


def in_full(words: list[str]) -> str:
    return listed(words, len(words))


def named(view: View, labels: list[str], most: int = 1) -> str:
    """All these algorithms. A whole grid of more than `most` goes by its name and its size."""
    results, variants = view.results, defaultdict(list)
    for one in results.outline.algorithms:
        variants[one.name].append(one.label)
    words = {label: name_of(results, label) for label in labels}
    for name, some in variants.items():
        if len(some) > most and all(words.get(label) == label for label in some):
            words |= dict.fromkeys(some, f"{counted(len(some), 'variant')} of {name}")
    return in_full(list(dict.fromkeys(words.values())))


def software_sentences(view: View) -> list[str]:
    """Algorithms that ran with the same software share a sentence."""
    column = view.results.column("provenance")
    packages, builds = defaultdict(list), defaultdict(list)
    for label, one in view.each("algorithm"):
        records = [json.loads(text) for text in column[one.runs.index].dropna().unique()]
        if words := _packages(one, label, records):
            packages[words].append(label)
        if words := _compilers(records):
            builds[words].append(label)
    return [
        *(phrase("Runs of ", named(view, some), f" {words}.") for words, some in packages.items()),
        *(
            phrase("The build of ", named(view, some), _unbroken(f" {w}."))
            for w, some in builds.items()
        ),
    ]


def _unbroken(text: str) -> str:
    """LaTeX must not end a line with the dash of a flag."""
    parts = re.split(r"(?<= )(-+)", text)
    return phrase(*(Typeset(p, rf"\mbox{{{escape(p)}}}") if p[:1] == "-" else p for p in parts))


def _packages(view: View, label: str, records: list[Provenance]) -> str:
    versions: dict[str, dict[str, None]] = defaultdict(dict)
    for record in records:
        for name, version in _used(view, label, record).items():
            if version and name not in PLUMBING:
                versions[_SPELLED.get(name, name)][version] = None
    words = in_full(
        [
            f"{name} {' or '.join(some)}"
            for name, some in sorted(
                versions.items(), key=lambda pair: (pair[0] != "Python", pair[0].lower())
            )
        ]
    )
    if any("interpreter" in record for record in records):
        return f"had an environment of their own, with {words}"
    return f"used {words}" if words else ""


def _used(view: View, label: str, record: Provenance) -> dict[str, str]:
    installed: dict[str, str] = record.get("libraries", {})
    if "interpreter" in record:
        return {"Python": record["python"], **installed}
    if "packages" in record:
        return dict(record["packages"])
    solver = view.results.algorithms[label].solver
    names = ["numpy", _PEERS.get(solver)] if _FUNCTION.fullmatch(solver) else []
    return {name: version for name, version in installed.items() if name in names}


def _compilers(records: list[Provenance]) -> str:
    """Nothing, unless it is known of every run."""
    if not all("compilers" in record for record in records):
        return ""
    flags: dict[str, dict[str, None]] = defaultdict(dict)
    for record in records:
        for compiler, some in record["compilers"].items():
            flags[compiler] |= dict.fromkeys(some)
    clauses = []
    for compiler, sets in flags.items():
        ways = [f"with {one}" if one else "otherwise" for one in sorted(sets, key=len)[::-1]]
        clauses.append(f"{compiler} {', and '.join(ways)}" if any(sets) else compiler)
    return f"ran {joined('; and ', clauses)}" if clauses else ""
