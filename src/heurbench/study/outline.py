"""All that analysis knows of a study beside its runs. It is kept in `runs.parquet`'s metadata."""

from typing import Any

from pydantic import BaseModel

from heurbench.problems.best_known import BestKnown

METADATA_KEY = b"heurbench.outline"


class InstanceOutline(BaseModel):
    """What the analysis knows of an instance without reading its file."""

    name: str
    set: str | None = None
    """The catalog's set, or None for a user's file."""
    kind: str
    n: int | None = None
    m: int | None = None
    distance: str | None = None
    objective: str = "distance"
    objectives: tuple[str, ...] = ("distance",)
    maximise: bool = False
    vehicles: int | None = None
    best_known: BestKnown | None = None
    path: str = ""
    """With `options` and `problem`, it lets the report read the instance again."""
    options: dict[str, Any] = {}
    problem: str | None = None
    """The file of a user's own problem, if that draws or writes its solutions."""


class AlgorithmOutline(BaseModel):
    """An algorithm at one point of its parameter grid."""

    label: str
    """As in the `algorithm` column: `ga[k=2,n_ls=4]`."""
    name: str
    """Its key in the study: `ga`."""
    solver: str
    grid: dict[str, Any] = {}
    """Its point of the grid, in the study's order of keys."""


class Outline(BaseModel):
    """A study's algorithms, instances, budgets and seeds, and how its runs are to be shown."""

    name: str
    title: str
    quick: bool = False
    narrowed: bool = False
    """Whether the command line chose other seeds, or only some instances or algorithms."""
    algorithms: list[AlgorithmOutline]
    instances: list[InstanceOutline]
    budgets: dict[str, dict[str, Any]]
    """Each budget as the study wrote it."""
    seeds: list[int]
    notices: list[str] = []
    """What a reader should be told, such as runs left out for want of cores."""
    presentation: dict[str, Any] = {}
