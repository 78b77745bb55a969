"""The keys of a study file, and the shape of their values."""

from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    model_validator,
)

from heurbench.common.formulas import check_amount, is_number
from heurbench.common.mistakes import Mistake, unknown
from heurbench.problems.instance import DISTANCES
from heurbench.problems.registry import OBJECTIVES
from heurbench.study.keys import Keys, MistakeInside, validated
from heurbench.study.presentation.keys import Presentation
from heurbench.study.resource_keys import checked_resources

MAX_RUNS, MAX_TUNING_RUNS = 10_000_000, 100_000
SENSES = ("minimise", "minimize", "min", "maximise", "maximize", "max")


def _amount(value: Any) -> Any:
    if isinstance(value, str):
        try:
            check_amount(value)
        except Mistake as mistake:
            raise ValueError(mistake.cause) from None
        return value
    if not is_number(value):
        raise ValueError(f"must be a number, or arithmetic such as 2*n, not {value!r}")
    return value


def _whole(value: Any, least: int, what: str = "a whole number") -> int:
    quoted = isinstance(value, str) and len(value) < 20 and value.isdecimal()
    if quoted or (isinstance(value, float) and value.is_integer()):
        value = int(value)
    if type(value) is not int or value < least:
        raise ValueError(f"must be {what} of at least {least}, not {value!r}")
    if value >= 2**63:
        raise ValueError(f"{value} is too large")
    return value


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _axis(value: Any) -> Any:
    """The values of one parameter of a grid. A mapping is refused, as it looks like several."""
    if not isinstance(value, dict):
        return _listed(value)
    if value and all(inner is None for inner in value.values()):
        raise ValueError(f"a list needs square brackets: write [{', '.join(value)}]")
    raise ValueError(
        "must be a list that spells out each value, as in [1, 2, 3], and not a mapping. If the"
        " parameter takes a mapping, list each one whole, as in [{a: 1}, {a: 2}] or [{a: 1}]"
    )


def _distinct(values: list[Any]) -> list[Any]:
    seen = set()
    for value in values:
        name = float(value) if type(value) is int and abs(value) < 2**53 else value
        if repr(name) in seen:
            raise ValueError(f"{value!r} stands twice")
        seen.add(repr(name))
    if not values:
        raise ValueError("the list is empty")
    return values


def seeds_from(value: Any) -> list[int] | range:
    """Read a list of seeds, or a count, which stands for the seeds 1 to that count."""
    if isinstance(value, list):
        return _distinct([_whole(seed, 0) for seed in value])
    return range(1, _whole(value, 1, "a list of seeds, or a count") + 1)


def _fleet(value: Any) -> int | str:
    return "free" if str(value).lower() == "free" else _whole(value, 1, "`free`, or a number")


def _revision(value: Any) -> str:
    """YAML reads a hash of digits as a number, and a tag such as 1.10 as another number."""
    if isinstance(value, float):
        raise ValueError("put it in quotes, as YAML takes it for a number")
    if isinstance(value, bool | list | dict) or not str(value).strip() or "\0" in str(value):
        raise ValueError(f"must be a commit, a branch or a tag, such as HEAD, not {value!r}")
    return str(value)


def _variables(written: dict[str, Any]) -> dict[str, str]:
    """Check an algorithm's environment variables, and turn their values into text."""
    for name, value in written.items():
        if not name or "=" in name or "\0" in f"{name}{value}":
            raise MistakeInside("a variable cannot have this name or value", name)
        if not isinstance(value, str | int | float):
            raise MistakeInside(f"must be text or a number, not {value!r}", name)
    return {n: str(v).lower() if isinstance(v, bool) else str(v) for n, v in written.items()}


def _one_of(what: str, names: tuple[str, ...]) -> PlainValidator:
    def choose(value: Any) -> str:
        if str(value).lower() not in names:
            raise ValueError(unknown(what, value, names))
        return str(value).lower()

    return PlainValidator(choose)


Amount = Annotated[float | str, PlainValidator(_amount)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Text = Annotated[str, BeforeValidator(lambda v: str(v) if type(v) in (int, float) else v)]
Axis = Annotated[list[Any], BeforeValidator(_axis), AfterValidator(_distinct)]


class TargetKeys(Keys):
    """The quality at which a run stops: a cost, a number of vehicles, or both."""

    cost: Amount | None = None
    vehicles: Amount | None = None


class Limits(Keys):
    """When a run stops. Each limit is a number, or a formula such as `2*n`."""

    iterations: Amount | None = None
    evaluations: Amount | None = None
    cpu_seconds: Amount | None = None
    wall_seconds: Amount | None = None
    stall: Amount | None = None
    target: Annotated[
        TargetKeys | None, BeforeValidator(lambda v: v if isinstance(v, dict) else {"cost": v})
    ] = None
    timeout: Amount | None = None


class Budget(Limits):
    """An entry of `budgets`: limits, some of which `per_instance` may replace on some instances."""

    per_instance: dict[str, Limits] = {}


class RunGuards(Keys):
    """The limits past which a run is faulty or late. A study or one algorithm may set them."""

    timeout: Amount | None = None
    memory_mb: Positive | None = None
    grace: Amount | None = None


class Convention(Keys):
    """How instances are read. A study or one entry of its `instances` may set these keys."""

    distance: Annotated[str, _one_of("distance", DISTANCES)] | None = None
    objective: Annotated[str, _one_of("objective", OBJECTIVES + SENSES)] | None = None
    vehicles: Annotated[int | str, PlainValidator(_fleet)] | None = None
    capacity: Positive | None = None


class InstanceEntry(Convention):
    """An entry of `instances`: a path, a glob or a name in the catalog."""

    path: Text
    name: Text | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_a_path(cls, data: Any) -> Any:
        return data if isinstance(data, dict) else {"path": data}


Instances = Annotated[list[InstanceEntry], BeforeValidator(_listed), Field(min_length=1)]


def _tuning_runs(value: Any) -> int:
    if (runs := _whole(value, 4)) > MAX_TUNING_RUNS:
        raise ValueError(f"the limit is {MAX_TUNING_RUNS:,}")
    return runs


def _budget_or_name(value: Any) -> Budget | str:
    try:
        return value if isinstance(value, str) else validated(Budget, value)
    except Mistake as mistake:
        raise MistakeInside(mistake.cause, *mistake.key) from None


class Tune(Keys):
    """An algorithm's `tune`. The entries of `space` are checked against its solver."""

    instances: Instances
    runs: Annotated[int, PlainValidator(_tuning_runs)]
    budget: Annotated[Budget | str | None, PlainValidator(_budget_or_name)] = None
    seed: Annotated[int, PlainValidator(lambda value: _whole(value, 0))] = 1
    space: Annotated[dict[str, Any], Field(min_length=1)]


class ProgramKeys(Keys):
    """What a program is given beside its arguments, and what it gives back."""

    files: dict[str, str] = {}
    output: str | None = None
    counters: dict[str, str] = {}
    series: dict[str, str] = {}


class Algorithm(RunGuards, ProgramKeys):
    """An entry of `algorithms`: a solver or a command, with its parameters."""

    like: Text | None = None
    solver: str | None = None
    command: str | None = None
    runs: str | None = None
    python: str | None = None
    build: str | None = None
    params: dict[str, Any] = {}
    grid: dict[str, Axis] = {}
    tune: Tune | None = None
    ablate: dict[str, Any] = {}
    seeds: Annotated[Any, PlainValidator(seeds_from)] = None
    processes: Annotated[
        list[Annotated[int, PlainValidator(lambda value: _whole(value, 1))]],
        BeforeValidator(_listed),
        AfterValidator(_distinct),
    ] = [1]
    budgets: dict[str, Budget | None] = {}
    depends: Annotated[list[str], BeforeValidator(_listed)] = []
    ignore: Annotated[list[Text], BeforeValidator(_listed)] = []
    env: Annotated[dict[str, Any], AfterValidator(_variables)] = {}
    observe: bool = True
    revision: Annotated[str, PlainValidator(_revision)] | None = None
    expected_seconds: Amount | None = None
    resources: Annotated[dict[str, Any], AfterValidator(checked_resources)] = {}

    _tuned_as: str | None = None
    _on_top: dict[str, Any] = {}

    @model_validator(mode="before")
    @classmethod
    def _from_a_name(cls, data: Any) -> Any:
        return {"solver": data} if isinstance(data, str) else data

    @model_validator(mode="after")
    def _one_program(self) -> Self:
        given = (self.solver is not None) + (self.command is not None)
        if given == 2 or not (given or self.like or self.runs is not None):
            raise ValueError("give either `solver` or `command`, or a log of `runs`")
        return self

    @property
    def tuned_as(self) -> str | None:
        """The name of the algorithm whose tuned values it takes, if it is `like` a tuned one."""
        return self._tuned_as

    @property
    def on_top(self) -> dict[str, Any]:
        """Those of its `params` that then replace tuned values."""
        return self._on_top

    def based_on(self, name: str, base: "Algorithm") -> "Algorithm":
        """The entry with the keys of `base`, but for `ablate`. Mappings are merged key by key."""
        if base.runs is not None or self.runs is not None:
            raise MistakeInside("a log of runs has no keys to share", "like")
        if self.tune and base.tune:
            raise MistakeInside(f"it takes the tuned values of {name}, and cannot be tuned", "tune")
        own = {key: getattr(self, key) for key in self.model_fields_set}
        for key, value in own.items():
            if isinstance(value, dict):
                own[key] = getattr(base, key) | value
        own["ablate"] = self.ablate
        own["grid"] = {k: v for k, v in base.grid.items() if k not in self.params} | self.grid
        if self.solver or self.command:
            own |= {"solver": self.solver, "command": self.command}
        merged = base.model_copy(update=own)
        if base.tune:
            merged._tuned_as, merged._on_top = base.tuned_as or name, base.on_top | self.params
        return merged


class StudyFile(Convention, RunGuards, Presentation):
    """The keys at the top level of a study file."""

    title: Text | None = None
    instances: Instances
    problem: str | None = None
    best_known: str | None = None
    seeds: Annotated[Any, PlainValidator(seeds_from)] = range(1, 11)
    budgets: Annotated[dict[str, Budget], Field(min_length=1)]
    algorithms: Annotated[dict[str, Algorithm], Field(min_length=1)]
    depends: Annotated[list[str], BeforeValidator(_listed)] = []
    reference_rating: Positive | None = None
    quick: dict[str, Any] = {}

    @model_validator(mode="after")
    def _with_likes_filled_in(self) -> Self:
        def whole(name: str, path: tuple[str, ...]) -> Algorithm:
            if (base := (entry := self.algorithms[name]).like) is None:
                return entry
            if base not in self.algorithms or base in path:
                cause = unknown("algorithm", base, self.algorithms)
                cause = "this leads in a circle" if base in path else cause
                raise MistakeInside(cause, "algorithms", name, "like")
            filled_in = whole(base, (*path, base))
            try:
                return entry.based_on(base, filled_in)
            except MistakeInside as mistake:
                raise MistakeInside(mistake.cause, "algorithms", name, *mistake.key) from None

        self.algorithms = {name: whole(name, (name,)) for name in self.algorithms}
        return self
