"""The tables, figures and comparisons that a study asks for, and the manuscript they go into."""

import re
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    Discriminator,
    Field,
    FiniteFloat,
    Tag,
    model_validator,
)

from heurbench.common.mistakes import require_known
from heurbench.common.patterns import expand
from heurbench.study.keys import Keys
from heurbench.study.presentation.claims import Paper, RunTestName
from heurbench.study.presentation.fronts import FrontKeys, Points
from heurbench.study.presentation.quoted import Quoted
from heurbench.study.presentation.vocabulary import INDICATORS, checked_measure, term

# Each kind, in the default order, with the keys that only some kinds take.
TABLES = {
    "summary": ("show", "pool", "decimals", "rows", "bold", "count_best", "mark_records"),
    "vehicles": (),
    "fronts": ("show", "pool", "decimals"),
    "bounds": ("show", "decimals", "rows"),
    "grid": ("show", "pool", "decimals"),
    "speedup": (),
    "ranks": (),
    "tests": ("test",),
    "features": (),
    "anytime": ("decimals", "rows"),
    "counters": ("show", "decimals"),
    "checkpoints": ("at",),
    "tuning": (),
    "defaults": (),
    "ablation": (),
    "published": (),
    "records": (),
}
ON_REQUEST = ("checkpoints", "records")
"""The tables that are made only if the study lists them."""
ALWAYS = ("tuning", "defaults", "ablation")
"""The tables that are made wherever they apply, even if the study lists only others."""
FIGURES = {
    "boxplot": (),
    "critical_difference": (),
    "size": ("show", "pool", "x"),
    "scatter": ("show", "pool"),
    "convergence": ("x",),
    "time_to_target": ("within",),
    "profile": ("show", "pool"),
    "series": ("series", "seed"),
    "fronts": ("seed", "pool"),
    "attainment": ("pool",),
    "attainment_difference": (),
    "curve": ("show", "pool"),
    "heatmap": ("show", "pool"),
    "speedup": (),
    "tuning": (),
    "effects": (),
    "solutions": (),
}
OWN = "own"
"""The kind of a table or a figure that is a function of the user's."""
AXES = ("cpu_seconds", "wall_seconds", "evaluations", "iterations")
POINTS = {"pt": 1.0, "bp": 72.27 / 72, "pc": 12.0, "in": 72.27, "cm": 72.27 / 2.54}
POINTS["mm"] = POINTS["cm"] / 10
"""Each unit of length in TeX's points."""
NARROWEST, WIDEST = 100, 2000


def _listed(value: Any) -> Any:
    return [value] if isinstance(value, str | int) else value


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | int | float) else value


def _expandable(pattern: str) -> str:
    expand(pattern)
    return pattern


def _share(value: float) -> float:
    if not 0 < value <= 1:
        raise ValueError(f"{value:g} is no share of the budget: give more than 0, and at most 1")
    return value


def _with_headings(value: Any) -> Any:
    """Turn a list of measures into a mapping from each one's heading to its formula."""
    if isinstance(value := _listed(value), list):
        headings = {}
        for formula in map(str, value):
            heading = term(formula).heading
            headings[formula if heading in headings else heading] = formula
        return headings
    return value


Words = Annotated[list[str], BeforeValidator(_listed), Field(min_length=1)]
Patterns = Annotated[
    list[Annotated[str, AfterValidator(_expandable)]], BeforeValidator(_listed), Field(min_length=1)
]
Shares = Annotated[
    list[Annotated[float, AfterValidator(_share)]],
    BeforeValidator(_as_list),
    AfterValidator(lambda shares: sorted(set(shares))),
    Field(min_length=1),
]
Show = Annotated[
    dict[str, Annotated[str, AfterValidator(checked_measure)]],
    BeforeValidator(_with_headings),
    Field(min_length=1),
]
Decimals = Annotated[
    dict[str, Annotated[int, Field(ge=0, le=12)]],
    BeforeValidator(lambda written: written if isinstance(written, dict) else {"*": written}),
]


class ByFeature(Keys, coerce_numbers_to_str=True):
    """An entry of `groups` that goes by a feature. With `by` alone, each value is a group."""

    by: str
    cuts: Annotated[list[FiniteFloat], BeforeValidator(_as_list), Field(min_length=1)] | None = None
    """The values at which one range ends and the next begins."""
    min: FiniteFloat | None = None
    max: FiniteFloat | None = None
    """With either, it is one group, which includes both ends."""

    @property
    def is_one_group(self) -> bool:
        return self.min is not None or self.max is not None

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.cuts and self.is_one_group:
            raise ValueError("give either `cuts`, or `min` and `max`")
        if self.cuts and self.cuts != sorted(set(self.cuts)):
            raise ValueError("the `cuts` must ascend")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("`min` is above `max`")
        return self


Group = Annotated[
    Annotated[Patterns, Tag("of names")] | Annotated[ByFeature, Tag("of a feature")],
    Discriminator(lambda one: "of a feature" if isinstance(one, dict | ByFeature) else "of names"),
]


class FunctionAddress(NamedTuple):
    file: str
    """From the study's folder."""
    name: str


class OutputChoice(Keys, coerce_numbers_to_str=True):
    """What an entry of `tables` and one of `figures` have in common."""

    WORD: ClassVar[str]
    KINDS: ClassVar[dict[str, tuple[str, ...]]]

    name: str = ""
    title: str | None = None
    algorithms: Words | None = None
    instances: Patterns | None = None
    budgets: Words | None = None
    show: Show | None = None
    pool: str | None = None

    @property
    def function(self) -> FunctionAddress | None:
        """The user's function, if the entry is written as `file.py:function`."""
        found = re.fullmatch(r"([^\0]+\.py): ?(\w+)", getattr(self, self.WORD))
        return FunctionAddress(found[1], found[2]) if found else None

    @property
    def kind(self) -> str:
        return OWN if self.function else str(getattr(self, self.WORD))

    @model_validator(mode="before")
    @classmethod
    def _spelled_out(cls, written: Any) -> Any:
        return {cls.WORD: written} if isinstance(written, str) else written

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        if ".py" in self.kind:
            raise ValueError(f"write a {self.WORD} of your own as file.py:function")
        if not self.function:
            require_known(self.WORD, self.kind, self.KINDS)
        taken = self.KINDS.get(self.kind, ("decimals",))
        for key in {key for keys in self.KINDS.values() for key in keys}:
            if getattr(self, key) is not None and key not in taken:
                raise ValueError(f"the {self.WORD} {getattr(self, self.WORD)!r} takes no `{key}`")
        self.name = self.name or (self.function.name if self.function else self.kind)
        plain = self.name.replace("_", "").replace("-", "")
        if not (plain.isascii() and plain.isalnum() and len(self.name) <= 80):
            raise ValueError(f"the name {self.name!r} may hold up to 80 letters, digits, _ and -")
        return self


class TableChoice(OutputChoice):
    WORD = "table"
    KINDS = TABLES

    table: str
    test: RunTestName | None = None
    at: Shares | None = None
    decimals: Decimals | None = None
    """By measure or heading. The key `*` stands for all others."""
    rows: Literal["instances", "groups"] | None = None
    bold: Literal["ours", "all"] | None = None
    """Which columns compete for bold: with `all`, the quoted ones too."""
    count_best: bool | None = None
    mark_records: bool | None = None

    def decimals_of(self, formula: str, heading: str = "") -> int | None:
        """The decimals that the study asks for in a column, if it does. `*` spares counts."""
        asked = self.decimals or {}
        others = None if term(formula).unit == "count" else asked.get("*")
        return asked.get(heading, asked.get(formula, others))

    @model_validator(mode="after")
    def _decimals_of_what_is_shown(self) -> Self:
        shown = [*self.show, *self.show.values(), "best_known"] if self.show else None
        for key in (self.decimals or {}).keys() - {"*"}:
            if shown:
                require_known("measure under `decimals`", key, shown)
            elif not self.function:
                checked_measure(key)
        return self


class FigureChoice(OutputChoice):
    WORD = "figure"
    KINDS = FIGURES

    figure: str
    x: str | None = None
    within: Annotated[float, Field(ge=0, allow_inf_nan=False)] | None = None
    series: Words | None = None
    seed: int | Literal["all"] | None = None

    @model_validator(mode="after")
    def _known_axis(self) -> Self:
        if self.x is not None and self.kind != "size":  # whose `x` is a feature
            require_known("`x`", self.x, AXES)
        return self


def _indicator(name: str) -> str:
    require_known("indicator", name.lower(), INDICATORS)
    return name.lower()


class ComparisonKeys(Keys, coerce_numbers_to_str=True):
    """The key `tests`: which algorithms are compared, and at which significance level."""

    reference: str | None = None
    pairs: list[tuple[str, str]] | None = None
    level: Annotated[float, Field(gt=0, lt=1)] = 0.05
    family: Literal["instance", "budget"] = "instance"
    """The comparisons that Holm's correction takes together: those of one instance, or all."""
    across: Literal["wilcoxon", "nemenyi"] = "wilcoxon"
    """The test across instances: Wilcoxon's with Holm's correction, or Friedman's and Nemenyi's."""
    indicator: Annotated[str, AfterValidator(_indicator)] = "hypervolume"
    """What runs with several objectives are compared by."""


def _points(written: Any) -> float:
    """Read a length such as `252pt` or `8.4cm`. A bare number is in points."""
    found = re.fullmatch(rf"(\d+\.?\d*) *({'|'.join(POINTS)})?", str(written).strip())
    if not found:
        raise ValueError(f"write a length such as 252pt, in one of the units {', '.join(POINTS)}")
    points = float(found[1]) * POINTS[found[2] or "pt"]
    if not NARROWEST <= points <= WIDEST:
        raise ValueError(f"{written} is not between {NARROWEST}pt and {WIDEST}pt")
    return points


def _fits_a_label(prefix: str) -> str:
    if not re.fullmatch(r"[\w-]{0,80}", prefix, re.ASCII):
        raise ValueError(f"the prefix {prefix!r} may hold up to 80 letters, digits, _ and -")
    return prefix


def _balanced(tex: str) -> str:
    """Refuse LaTeX that would derail the table around it, far from its cause."""
    bare, depth = re.sub(r"\\.", "", tex), 0
    for sign in bare:
        depth += (sign == "{") - (sign == "}")
        if depth < 0:
            break
    if depth or bare.count("$") % 2:
        raise ValueError(f"the braces or dollar signs of '{tex}' do not pair up")
    if sign := next((sign for sign in "%&#" if sign in bare), ""):
        raise ValueError(f"write \\{sign} for the {sign} in '{tex}'")
    if not tex.isprintable() or re.sub(r"\\.", "", tex).endswith("\\"):
        raise ValueError(f"{tex!r} has a stray backslash: put LaTeX in single quotes")
    return tex


class Latex(Keys, coerce_numbers_to_str=True):
    """The key `latex`: the manuscript into which tables and figures go."""

    columns: Literal[1, 2] = 1
    width: Annotated[float, BeforeValidator(_points)] | None = None
    """The width of a column of text, in TeX's points."""
    prefix: Annotated[str, AfterValidator(_fits_a_label)] = ""
    """Sets this study's labels and macros apart from those of another."""


class Name(Keys, coerce_numbers_to_str=True):
    """What an algorithm is called in print."""

    text: Annotated[str, Field(min_length=1)] | None = None
    """Plain text, which every format escapes."""
    tex: Annotated[str, Field(min_length=1), AfterValidator(_balanced)] | None = None
    """LaTeX, which is written as it stands."""

    @model_validator(mode="before")
    @classmethod
    def _spelled_out(cls, written: Any) -> Any:
        return {"text": written} if isinstance(written, str | int | float) else written

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.text is None and self.tex is None:
            raise ValueError("give `text`, `tex` or both")
        return self


class Choices(BaseModel):
    """The checked content of `Outline.presentation`.

    Patterns of algorithms have been replaced by labels, and the files that the study names have
    been read.
    """

    algorithms: list[str] = []
    """The whole study's labels, of which a narrowed one has run only some."""
    tables: list[TableChoice] | None = None
    figures: list[FigureChoice] | None = None
    folder: str = ""
    """The study's, if a table or a figure is a function in a file of the user's."""
    groups: dict[str, Group] | None = None
    pools: dict[str, list[str]] = {}
    baselines: dict[str, str] = {}
    tests: ComparisonKeys = ComparisonKeys()
    fronts: FrontKeys = FrontKeys()
    reference_fronts: dict[str, Points] = {}
    """The points in each file that `fronts` names."""
    quoted: list[Quoted] = []
    published: Paper | None = None
    latex: Latex = Latex()
    names: dict[str, Name] = {}
    """By the label of an algorithm, the name of a grid, or a name in the file of quoted results."""


def scoring_keys(presentation: dict[str, Any]) -> dict[str, Any]:
    """The part of an outline's `presentation` that any comparison of the study's runs needs."""
    tests = {k: v for k, v in presentation.get("tests", {}).items() if k in ("level", "indicator")}
    fronts = {k: v for k, v in presentation.items() if k in ("fronts", "reference_fronts")}
    return {"tests": tests, **fronts}
