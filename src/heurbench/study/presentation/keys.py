"""The keys of a study that decide how its runs are shown. None of them reruns a solver."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict

from heurbench.common.errors import InputError
from heurbench.common.mistakes import require_known, unknown
from heurbench.common.patterns import select_names
from heurbench.study.presentation.choices import (
    Choice,
    Choices,
    Comparisons,
    FigureChoice,
    Patterns,
    TableChoice,
    Words,
)
from heurbench.study.presentation.labels import Labels
from heurbench.study.presentation.quoted import read_quoted
from heurbench.study.published.claims import StudyNames
from heurbench.study.published.read import read_printed

C = TypeVar("C", bound=Choice)


class Presentation(BaseModel):
    """These keys stand at the top level of a study file."""

    model_config = ConfigDict(extra="forbid")

    tables: list[TableChoice] | None = None
    figures: list[FigureChoice] | None = None
    groups: dict[str, Patterns] | None = None
    pools: dict[str, Words] = {}
    baselines: dict[str, str] = {}
    tests: Comparisons = Comparisons()
    quoted: str | None = None
    published: str | None = None

    def resolve(
        self, folder: Path, algorithms: Sequence[tuple[str, str]], budgets: Sequence[str]
    ) -> dict[str, Any]:
        """Check these keys against the study, and read the files that they name.

        `algorithms` holds (label, name in the study) for the whole study, before any narrowing.
        The result is JSON data, and becomes `Outline.presentation`. An InputError without a
        file is about the study itself.
        """
        labels = Labels(algorithms)
        choices = Choices(algorithms=labels.all, groups=self.groups)
        for name, members in self.pools.items():
            with _errors_at(f"pools.{name}"):
                choices.pools[name] = labels.select_all(members)
        for name, baseline in self.baselines.items():
            with _errors_at(f"baselines.{name}"):
                choices.baselines |= dict.fromkeys(labels.select(name), labels.one(baseline))
        with _errors_at("tests"):
            choices.tests = _comparisons(self.tests, labels)
        if self.quoted:
            choices.quoted = read_quoted(folder / self.quoted)
        names = StudyNames(
            labels, budgets, choices.pools, [q.algorithm for q in choices.quoted], {}
        )
        choices.tables = _resolved(self.tables, names)
        choices.figures = _resolved(self.figures, names)
        if self.published:
            choices.published = read_printed(folder / self.published, names)
        return choices.model_dump(mode="json", exclude_defaults=True)


@contextmanager
def _errors_at(key: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"{key}: {error}") from None


def _comparisons(tests: Comparisons, labels: Labels) -> Comparisons:
    if tests.reference and tests.pairs:
        raise ValueError("give either `reference` or `pairs`")
    pairs = [(labels.one(one), labels.one(other)) for one, other in tests.pairs or []]
    if len({frozenset(pair) for pair in pairs if pair[0] != pair[1]}) < len(pairs):
        raise ValueError("each pair must be two different algorithms, and stand once")
    reference = labels.one(tests.reference) if tests.reference else None
    return tests.model_copy(update={"reference": reference, "pairs": pairs or None})


def _resolved(entries: list[C] | None, names: StudyNames) -> list[C] | None:
    if entries is None:
        return None
    resolved: dict[str, C] = {}
    for entry in entries:
        with _errors_at(f"{entry.WORD}s.{entry.name}"):
            if entry.name.lower() in resolved:
                raise ValueError(f"two {entry.WORD}s have this name: give one a `name` of its own")
            if entry.WORD == "table" and entry.name.lower() == "summary" != entry.kind:
                raise ValueError("this name is kept for the table `summary`")
            if entry.pool is not None:
                require_known("pool", entry.pool, names.pools)
            for budget in entry.budgets or []:
                if not select_names([budget], names.budgets):
                    raise ValueError(unknown("budget", budget, names.budgets))
            labels = entry.algorithms and names.labels.select_all(entry.algorithms)
            resolved[entry.name.lower()] = entry.model_copy(update={"algorithms": labels})
    return list(resolved.values())
