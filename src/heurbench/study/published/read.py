"""Reads a file of printed values, and checks it against its study."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from heurbench.common.document import Document
from heurbench.common.mistakes import Mistake, require_known
from heurbench.study.published.claims import (
    CLAIM_KEYS,
    StudyNames,
    build_claim,
    instance_names,
    require_keys,
)
from heurbench.study.published.model import Paper
from heurbench.study.published.values import is_number

FILE_KEYS = ("paper", "conclusions", "baselines", "sets", "reference", "defaults", "claims")


def read_printed(path: Path, names: StudyNames) -> Paper:
    """Raises InputError with the line of the faulty claim."""
    document, known = Document(path), [*CLAIM_KEYS, *names.labels.grid_keys]
    with _at(document):
        top = require_keys(document.data, FILE_KEYS, "the file")
    with _at(document, "sets"):
        names = replace(names, sets=_sets(top.get("sets") or {}))
    with _at(document, "baselines"):
        names = replace(names, baselines=_baselines(top.get("baselines") or [], names))
    with _at(document, "conclusions"):
        conclusions = _conclusions(top.get("conclusions") or {})
    with _at(document, "defaults"):
        defaults = require_keys(top.get("defaults") or {}, known, "it")
    with _at(document, "reference"):
        defaults.setdefault("reference", _reference(top.get("reference")))
    with _at(document, "claims"):
        if not isinstance(top.get("claims"), list) or not top["claims"]:
            raise ValueError("it must be a list of claims")
    paper = Paper(title=str(top.get("paper", "")), conclusions=conclusions)
    for index, written in enumerate(top["claims"]):
        with _at(document, "claims", index):
            keys = defaults | require_keys(written, known, "a claim")
            paper.claims.append(claim := build_claim(keys, names))
            if claim.conclusion is not None:
                require_known("conclusion", claim.conclusion, conclusions)
            if reference := _reference(keys["reference"]):
                same = (key for key, values in paper.references.items() if values == reference)
                claim.reference = next(same, str(index))
                paper.references[claim.reference] = reference
    for name in conclusions:
        if all(claim.conclusion != name for claim in paper.claims):
            cause = f"no claim has `conclusion: {name}`"
            raise document.error(Mistake(cause, "conclusions", name))
    return paper


@contextmanager
def _at(document: Document, *key: str | int) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        fault = error.errors()[0]
        cause = f"{fault['msg']}, not {fault['input']!r}"
        raise document.error(Mistake(cause, *key, fault["loc"][0])) from None
    except ValueError as error:
        raise document.error(Mistake(str(error), *key)) from None


def _baselines(written: Any, names: StudyNames) -> list[str]:
    grids = written if isinstance(written, list) else [written]
    return [label for one in grids for label in names.labels.select(str(one))]


def _conclusions(written: Any) -> dict[str, str]:
    if not isinstance(written, Mapping) or not all(isinstance(t, str) for t in written.values()):
        raise ValueError("it must map a short name to each conclusion's sentence")
    return {str(name): text for name, text in written.items()}


def _sets(written: Any) -> dict[str, list[str]]:
    if not isinstance(written, Mapping):
        raise ValueError("it must map names to lists of instances")
    sets: dict[str, list[str]] = {}
    for name, members in written.items():
        sets[str(name)] = instance_names(members, sets)
    return sets


def _reference(written: Any) -> dict[str, float]:
    if not written:
        return {}
    if not isinstance(written, Mapping) or not all(map(is_number, written.values())):
        raise ValueError("`reference` must map instances to numbers")
    return {str(name): float(value) for name, value in written.items()}
