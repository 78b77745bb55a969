"""A paper's claims once read: every name resolved, and each table spelled out cell by cell."""

from typing import Literal

from pydantic import BaseModel, NonNegativeFloat, PositiveInt

from heurbench.study.presentation.vocabulary import Better

Over = Literal["mean", "sum", "min", "max", "median"]
Compare = Literal["ratio", "mean_ratio", "difference", "wins", "ties", "losses", "sign"]
Test = Literal["mann-whitney", "t"]


class Side(BaseModel):
    """One side of a comparison: a measure on some instances, averaged over its algorithms."""

    algorithms: list[str]
    measure: str
    instances: list[str]
    over: Over = "mean"
    quoted: bool = False
    budget: str | None = None
    processes: int | None = None
    pool: str | None = None
    positions: list[float] = []
    """The value of the claim's `centre` for each algorithm. The measure is then their weight."""


class Tolerance(BaseModel):
    """How far a measured value may lie from the printed one: an amount, or a percentage."""

    amount: float
    percent: bool = False

    def around(self, printed: float) -> float:
        return self.amount * abs(printed) / 100 if self.percent else self.amount

    def __str__(self) -> str:
        return f"{self.amount:g}{'%' if self.percent else ''}"


class Printed(BaseModel):
    """A value as a paper prints it.

    It is a number, perhaps with a number of vehicles; or a bound or range; or a test's sign,
    perhaps with the mean and deviation of both samples.
    """

    text: str
    value: float | None = None
    vehicles: float | None = None
    low: float | None = None
    high: float | None = None
    strict: bool = False
    sign: str | None = None
    samples: tuple[float, float, float, float] | None = None


class Point(BaseModel):
    """One value of a claim."""

    side: Side
    row: str = ""
    column: str = ""
    against: Side | None = None
    printed: Printed | None = None
    tolerance: Tolerance | None = None
    better: Better | None = None
    position: float | None = None
    """The value of the claim's `ridge` at this point of the grid."""
    baseline: bool = False
    """Whether the value is only that of an algorithm which the paper measures its own against."""


class Claim(BaseModel):
    """One statement or table of a paper, with the values on which it is judged."""

    text: str
    form: Literal["values", "order", "ridge", "correlation"] = "values"
    points: list[Point] = []
    compare: Compare = "ratio"
    test: Test = "t"
    margin: NonNegativeFloat = 0
    overall: Tolerance | None = None
    whole: Printed | None = None
    """What is claimed of all points together: the ridge, or the least correlation."""
    top: PositiveInt = 10
    runs: PositiveInt | None = None
    reference: str | None = None
    """A key of `Paper.references`."""
    note: str = ""
    not_comparable: str | None = None
    conclusion: str | None = None
    """A key of `Paper.conclusions`."""


class Paper(BaseModel):
    """A paper's claims, and the tables of reference values that they use."""

    title: str = ""
    conclusions: dict[str, str] = {}
    references: dict[str, dict[str, float]] = {}
    claims: list[Claim] = []
