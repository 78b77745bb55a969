"""The columns `recipe` and `code` of a stored row, which say how its run was made.

A fingerprint is only a hash. These two hold what went into it, so that a later plan can say what
has changed. `Cell.recipe` writes them as JSON, and this module reads them.
"""

import json
from functools import cache, lru_cache
from typing import Any, NamedTuple, Self

from heurbench.store import migration


class Recipe(NamedTuple):
    """A run's settings, and the labels under which it was first made."""

    study: str
    algorithm: str
    budget: str
    solver: str
    instance: str
    params: dict[str, Any]
    data: str
    """The digest of the instance as it was read."""
    limits: dict[str, Any]
    processes: int
    rating: float | None
    """The study's `reference_rating`."""
    env: dict[str, str] = {}
    grace: float | None = None
    files: dict[str, str] = {}
    """With `output`, `counters` and `series`, a program's keys of these names."""
    output: str = ""
    counters: dict[str, str] = {}
    series: dict[str, str] = {}
    python: str = ""
    logged: dict[str, Any] = {}
    """Of an imported run, its `seed` and the `digest` of its row."""

    @property
    def algorithm_name(self) -> str:
        """The algorithm's key in the study: `ga` for the label `ga[k=2]`."""
        return self.algorithm.partition("[")[0]


class CodeSummary(NamedTuple):
    """The code that made a run."""

    identity: str
    """A function's name, a command's words, or a peer's version."""
    files: dict[str, str]
    """The digest of each of the user's files."""
    units: dict[str, str]
    """The identity of each of the ledger's units that has one."""
    unlisted: dict[str, str]
    """The digests of those of our own files that had an edit which the ledger did not list."""
    mended: int
    """How many mended faults the ledger listed."""

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> Self:
        return cls(**migration.code_summary(data))


@lru_cache(maxsize=4096)  # each cell has its own, and a tuning has a cell for each run
def parse_recipe(text: str) -> Recipe:
    data = json.loads(text)
    return Recipe(**{name: data[name] for name in Recipe._fields if name in data})


@cache
def parse_code(text: str) -> CodeSummary:
    return CodeSummary.from_json(json.loads(text))
