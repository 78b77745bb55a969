"""A study without its runs and its solvers: what is kept of it once it has been read.

The `Outline` is all that the analysis knows of a study beside its runs. The store's record of the
study holds it, and so does the metadata of `runs.parquet`.
"""

from collections.abc import Collection, Mapping
from enum import IntEnum
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict

from heurbench.common.errors import InputError
from heurbench.problems.best_known import BestKnown, KnownBound
from heurbench.study.tuning.space import Configuration, Space

WITH_INFINITY = ConfigDict(ser_json_inf_nan="constants")
"""A parameter may be infinite, which would otherwise be written as null."""
LEFT_OUT = "Left out:"
"""How the notice begins that some runs need more cores than there are."""


class InstanceOutline(BaseModel):
    """What the analysis knows of an instance without reading its file."""

    name: str
    set: str | None = None
    """The catalog's set, or None for a user's file."""
    group: str | None = None
    """The part of that set over which papers take a mean."""
    kind: str
    n: int | None = None
    m: int | None = None
    distance: str | None = None
    objective: str = "distance"
    objectives: tuple[str, ...] = ("distance",)
    maximise: bool = False
    directions: tuple[bool, ...] = ()
    """If only some of its objectives are maximised: for each, whether it is."""
    vehicles: int | None = None
    best_known: BestKnown | None = None
    bound: KnownBound | None = None
    """From the study's table of best-known values."""
    path: str = ""
    """With `options` and `problem`, it lets the report read the instance again."""
    options: dict[str, Any] = {}
    problem: str | None = None
    """The file of a user's own problem, if that draws or writes its solutions."""
    checker: str | None = None
    """The file of a user's own problem in any case. It checks other studies' solutions."""
    features: dict[str, float] = {}
    """Those beside `n` and `m`."""

    @property
    def all_features(self) -> dict[str, float]:
        sizes = {"n": self.n, "m": self.m}
        return {name: size for name, size in sizes.items() if size is not None} | self.features

    @property
    def vehicles_first(self) -> bool:
        """Whether a solution with fewer vehicles is better, whatever its distance."""
        return self.objective == "vehicles-then-distance"

    @property
    def signs(self) -> tuple[int, ...]:
        """What a front is multiplied by to minimise all of it: one factor, or one an objective."""
        return tuple(-1 if one else 1 for one in self.directions or [self.maximise])

    def tolerance_of(self, target: Any) -> float:
        """By how much a cost may miss a target. One that is the best known has its tolerance."""
        cost = target.get("cost") if isinstance(target, Mapping) else target
        known = self.best_known
        return known.tolerance if known and cost == known.value else 0.0


class AlgorithmOutline(BaseModel):
    """An algorithm at one point of its parameter grid."""

    label: str
    """As in the `algorithm` column: `ga[k=2,n_ls=4]`."""
    name: str
    """Its key in the study: `ga`."""
    solver: str
    grid: dict[str, Any] = {}
    """Its point of the grid, in the study's order of keys."""
    threads: bool = False
    """Whether its `processes` are threads."""
    ablated: dict[str, Any] = {}
    """The entry of `ablate` that it stands for, if any."""
    ablation_of: str | None = None
    """The label of the algorithm that differs from it only in that entry."""
    seeds: list[int] | None = None
    """Its own, which it has in place of the study's. An instance may lack some of a log's."""
    imported: str = ""
    """The log that its runs come from, as `runs` names it. Empty if they were made here."""
    tuned_as: str | None = None
    """The label of the algorithm whose tuned values it takes, if it is `like` a tuned one."""

    @property
    def tuning_label(self) -> str:
        """The label of the tuning that gives it its values, if there is any."""
        return self.tuned_as or self.ablation_of or self.label


class Effect(BaseModel):
    """What a tuning's model predicts for some values of one parameter."""

    name: str
    values: list[Any]
    loss: list[float]
    """By how much each value's score exceeds that of the best value."""
    deviation: list[float]
    """The standard deviation of that loss."""
    risk: list[float]
    """The chance that a run is faulty."""


class TuningOutline(BaseModel):
    """A tuning that has ended."""

    model_config = WITH_INFINITY

    label: str
    file: str
    """Where its runs are, from the study's folder of results."""
    test_file: str | None = None
    """Where the runs of the winner and of the defaults on the study's instances are."""
    space: Space
    starting_values: dict[str, Any]
    winner: Configuration
    defaults_won: bool
    instances: list[str]
    budget: dict[str, Any]
    seed: int
    runs: int
    faulty: int
    configurations: int
    effects: list[Effect]

    @property
    def winner_file(self) -> str:
        """Where the winner's parameters are, as YAML."""
        return f"{self.file.removesuffix('.parquet')}.yaml"


class Whole(BaseModel):
    """What a study's file asks for, before the command line has chosen among it."""

    algorithms: int
    instances: int
    seeds: list[int]
    own_seeds: dict[str, int] = {}
    """How many seeds each algorithm has that names its own."""


class DecidingKeys(NamedTuple):
    """The JSON of each key of a study's file that decides its runs, by the key's name."""

    algorithms: dict[str, str]
    others: dict[str, str]


class Extent(IntEnum):
    """How much of a study some results show. They never replace those of a greater extent."""

    PART = 0
    """The quick form, or only some algorithms or instances."""
    SOME_SEEDS = 1
    WHOLE = 2


class Outline(BaseModel):
    """A study's algorithms, instances, budgets and seeds, and how its runs are to be shown."""

    model_config = WITH_INFINITY

    name: str
    title: str
    quick: bool = False
    narrowed: bool = False
    """Whether the command line chose other seeds, or only some instances or algorithms."""
    whole: Whole | None = None
    """None if it is not known. A `narrowed` study then cannot say what it lacks."""
    algorithms: list[AlgorithmOutline]
    instances: list[InstanceOutline]
    budgets: dict[str, dict[str, Any]]
    """Each budget as the study wrote it."""
    seeds: list[int]
    notices: list[str] = []
    """What a reader should be told, such as runs left out for want of cores."""
    presentation: dict[str, Any] = {}
    tunings: list[TuningOutline] = []
    partial: str = ""
    """How far the study is, if `heurbench report` found it unfinished."""
    compared: str = ""
    """Sentences that say which of an unfinished study's runs are shown."""
    stale: str = ""
    """What `heurbench report` found to have changed since the runs."""

    @property
    def tuning_files(self) -> list[str]:
        """The names of the Parquet files of its tunings."""
        return [name for one in self.tunings for name in (one.file, one.test_file) if name]

    @property
    def all_seeds(self) -> set[int]:
        """The study's seeds, and those that its algorithms have of their own, but no log's."""
        own = (one.seeds or () for one in self.algorithms if not one.imported)
        return set(self.seeds).union(*own)

    def require_own_runs(self, labels: Collection[str], done: str) -> None:
        """Raise InputError if one of these algorithms is imported, and so cannot be `done`."""
        for one in self.algorithms:
            if one.imported and one.label in labels:
                cause = f"its runs are imported from {one.imported}, and it has no solver"
                raise InputError(f"{one.label} cannot be {done}: {cause}")

    @property
    def extent(self) -> Extent:
        lacking = self._lacking()
        if self.quick or lacking.keys() - {"seeds"}:
            return Extent.PART
        return Extent.SOME_SEEDS if lacking else Extent.WHOLE

    @property
    def subset(self) -> str:
        """Which part of the study this is, such as `1 of 3 algorithms`. Empty if it is whole."""
        form = "quick form" if self.quick else ""
        return ", ".join(filter(None, [form, self.chosen, *self.marks]))

    @property
    def marks(self) -> list[str]:
        """Why these results are not final, such as `partial (12 of 60 runs done)`."""
        causes = {"partial": self.partial, "stale": self.stale}
        return [f"{word} ({cause})" for word, cause in causes.items() if cause]

    @property
    def chosen(self) -> str:
        """What the command line chose of the study, or of its quick form. Empty if it chose all."""
        return ", ".join(self._lacking().values())

    def _lacking(self) -> dict[str, str]:
        """Of algorithms, instances and seeds, those of which the command line left some out."""
        if not self.narrowed:
            return {}
        if not self.whole:
            return {"unknown": "chosen on the command line"}
        counts = {
            "algorithms": (len(self.algorithms), self.whole.algorithms),
            "instances": (len(self.instances), self.whole.instances),
            "seeds": (len(set(self.seeds) & set(self.whole.seeds)), len(self.whole.seeds)),
        }
        lacking = {what: f"{n} of {of} {what}" for what, (n, of) in counts.items() if n < of}
        if "seeds" in lacking and counts["seeds"][0] < len(self.seeds):
            lacking["seeds"] = "other seeds than the study's"
        if self.algorithms and all(one.seeds for one in self.algorithms):
            lacking.pop("seeds", None)
        for one in self.algorithms:
            if one.seeds and len(one.seeds) < (of := self.whole.own_seeds.get(one.name, 0)):
                lacking.setdefault("seeds", f"{len(one.seeds)} of the {of} seeds of {one.name}")
        return lacking
