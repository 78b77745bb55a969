"""The machines and software that made a set of runs, and how far runs overran their budgets."""

import json
from typing import Any

import numpy as np
import pandas as pd

from heurbench.analysis.results import Floats, Results, cached_per_results
from heurbench.analysis.view import View

LIMITED = ("cpu_seconds", "wall_seconds", "evaluations", "iterations")
AUTO = "auto"
"""Stands for the ratings that the probe gave, of which each job has its own."""
_NO_FACTS = {"libraries", "environment", "kept", "project_commit", "rated_by_probe"}
_NO_FACTS |= {"packages", "compilers"}


@cached_per_results
def _records(results: Results) -> tuple[np.ndarray, list[dict[str, Any]]]:
    """Each run's index into a list of the distinct provenance records, and that list."""
    column = results.column("provenance")
    return column.cat.codes.to_numpy(), [json.loads(text) for text in column.cat.categories]


def facts(view: View) -> dict[str, list[str]]:
    """Each item of the runs' provenance, such as the CPU or a library, and its distinct values.

    The software of an algorithm with a `python` of its own is left to `own_pythons`.
    """
    codes, records = _records(view.results)
    found: dict[str, dict[str, None]] = {}
    for record in (records[code] for code in pd.unique(codes[view.runs.index]) if code >= 0):
        items = record | record.get("libraries", {})
        if "interpreter" in record:
            items = record | {"interpreter": None, "python": None}
        rating = {"cpu_rating": AUTO} if record.get("rated_by_probe") else {}
        for key, value in (items | rating).items():
            if value is not None and key not in _NO_FACTS:
                found.setdefault(key, {})[str(value)] = None
    return {key: list(values) for key, values in found.items()}


def own_pythons(view: View) -> dict[str, dict[str, list[str]]]:
    """For each label with a `python` of its own, the versions of that and of the packages read."""
    codes, records = _records(view.results)
    found: dict[str, dict[str, list[str]]] = {}
    if any("interpreter" in record for record in records):
        pairs = zip(view.runs["algorithm"], codes[view.runs.index], strict=True)
        for label, code in dict.fromkeys(pairs):
            if code >= 0 and "interpreter" in (record := records[code]):
                for name, version in ({"python": record["python"]} | record["libraries"]).items():
                    versions = found.setdefault(label, {}).setdefault(name, [])
                    if version and version not in versions:
                        versions.append(version)
    return found


def cpu_ratings(results: Results) -> Floats:
    """The `cpu_rating` by which each run's times were scaled, or 1."""
    codes, records = _records(results)
    return np.array([*(record.get("cpu_rating") or 1 for record in records), 1], float)[codes]


def is_always_recorded(view: View, key: str) -> bool:
    """Whether every run's provenance has this item. That of an earlier release may lack it."""
    codes, records = _records(view.results)
    return all(code >= 0 and key in records[code] for code in pd.unique(codes[view.runs.index]))


def mixed_versions(view: View) -> dict[str, list[str]]:
    """The runtimes and system libraries of which one algorithm's runs loaded several versions."""
    codes, records = _records(view.results)
    found: dict[tuple[str, str], dict[str, None]] = {}
    if any("environment" in record for record in records):
        pairs = zip(view.runs["algorithm"], codes[view.runs.index], strict=True)
        for algorithm, code in dict.fromkeys(pairs):
            for name, version in records[code].get("environment", {}).items() if code >= 0 else ():
                found.setdefault((algorithm, name), {})[version] = None
    for label, software in own_pythons(view).items():
        found |= {(label, name): dict.fromkeys(versions) for name, versions in software.items()}
    return {name: list(versions) for (_, name), versions in found.items() if len(versions) > 1}


def kept_runs(view: View) -> int:
    """How many of the runs `heurbench keep` accepted after an edit."""
    codes, records = _records(view.results)
    kept = [code for code, record in enumerate(records) if record.get("kept")]
    return int(np.isin(codes[view.runs.index], kept).sum())


@cached_per_results
def overruns(results: Results) -> pd.DataFrame:
    """By how many percent each run exceeded each limit: 0 if it did not, NaN if it had none."""
    runs, found = results.runs, {}
    for key in LIMITED:
        limits = np.array([one.get(key, np.nan) for one in results.cells["limits"]], float)
        found[key] = (100 * (runs[key] / limits[runs["cell"].to_numpy(int)] - 1)).clip(lower=0)
    return pd.DataFrame(found)


def time_overruns(results: Results) -> pd.Series:
    """By how many percent each run exceeded its time limits, at worst. NaN if it had none."""
    return overruns(results)[["cpu_seconds", "wall_seconds"]].max(axis="columns")
