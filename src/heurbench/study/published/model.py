"""A paper's claims once read: every name resolved, and each table spelled out cell by cell."""

from typing import Literal

from pydantic import BaseModel, NonNegativeFloat, PositiveInt

from heurbench.study.presentation.vocabulary import Better

Over = Literal["mean", "sum", "min", "max", "median"]
Compare = Literal["ratio", "mean_ratio", "difference", "wins", "ties", "losses", "sign"]
Test = Literal["mann-whitney", "t"]


class Side(BaseModel):
    """What to measure. Several algorithms are averaged."""

    algorithms: list[str]
    measure: str
    instances: list[str]
    over: Over = "mean"
    quoted: bool = False
    budget: str | None = None
    processes: int | None = None
    pool: str | None = None


class Tolerance(BaseModel):
    amount: float
    percent: bool = False

    def around(self, printed: float) -> float:
        return self.amount * abs(printed) / 100 if self.percent else self.amount

    def __str__(self) -> str:
        return f"{self.amount:g}{'%' if self.percent else ''}"


class Printed(BaseModel):
    """One of: a number, perhaps with a fleet; a bound; a sign, perhaps with its samples."""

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


class Claim(BaseModel):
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


class Paper(BaseModel):
    title: str = ""
    references: dict[str, dict[str, float]] = {}
    claims: list[Claim] = []
