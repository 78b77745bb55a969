"""Checks the keys of a study's presentation against its algorithms, budgets and instances."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from heurbench.common.errors import InputError
from heurbench.common.latex_text import escape
from heurbench.common.mistakes import require_known, unknown
from heurbench.common.patterns import matches, select_names
from heurbench.study.keys import Keys
from heurbench.study.presentation.choices import (
    Choices,
    ComparisonKeys,
    FigureChoice,
    Group,
    Latex,
    Name,
    OutputChoice,
    TableChoice,
    Words,
)
from heurbench.study.presentation.fronts import FrontKeys
from heurbench.study.presentation.labels import Labels, StudyNames
from heurbench.study.presentation.quoted import QUOTED, QuotedFiles, read_quoted
from heurbench.study.presentation.read_claims import read_printed

C = TypeVar("C", bound=OutputChoice)


class Presentation(Keys):
    """These keys stand at the top level of a study file."""

    tables: list[TableChoice] | None = None
    figures: list[FigureChoice] | None = None
    groups: dict[str, Group] | None = None
    pools: dict[str, Words] = {}
    baselines: dict[str, str] = {}
    tests: ComparisonKeys = ComparisonKeys()
    fronts: FrontKeys = FrontKeys()
    quoted: QuotedFiles = []
    published: str | None = None
    latex: Latex = Latex()
    names: dict[str, Name] = {}

    def resolve(
        self,
        folder: Path,
        algorithms: Sequence[tuple[str, str]],
        budgets: Sequence[str],
        instances: Sequence[str] = (),
        notices: list[str] | None = None,
    ) -> dict[str, Any]:
        """Check these keys against the study, and read the files that they name.

        `algorithms` holds (label, name in the study) for the whole study, before any narrowing.
        The result is JSON data, and becomes `Outline.presentation`. An InputError without a
        file is about the study itself. What the plan should say of the files is added to `notices`.
        """
        labels = Labels(algorithms)
        choices = Choices(algorithms=labels.all, groups=self.groups, latex=self.latex)
        choices.fronts = self.fronts
        for name, members in self.pools.items():
            with _errors_at(f"pools.{name}"):
                choices.pools[name] = labels.select_all(members)
        for name, baseline in self.baselines.items():
            with _errors_at(f"baselines.{name}"):
                choices.baselines |= dict.fromkeys(labels.select(name), labels.one(baseline))
        with _errors_at("tests"):
            choices.tests = _comparisons(self.tests, labels)
        choices.quoted, said = read_quoted(self.quoted, folder, instances)
        if notices is not None:
            notices += said
        names = StudyNames(
            labels, budgets, choices.pools, [q.algorithm for q in choices.quoted], {}
        )
        with _errors_at("names"):
            choices.names = _by_label(self.names, algorithms, names.quoted)
        choices.tables = _resolved(self.tables, names)
        choices.figures = _resolved(self.figures, names)
        if any(entry.function for entry in (*(self.tables or ()), *(self.figures or ()))):
            choices.folder = str(folder.absolute())
        if self.published:
            choices.published = read_printed(folder / self.published, names)
        return choices.model_dump(mode="json", exclude_defaults=True)


@contextmanager
def _errors_at(key: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"{key}: {error}") from None


def _comparisons(tests: ComparisonKeys, labels: Labels) -> ComparisonKeys:
    if tests.reference and tests.pairs:
        raise ValueError("give either `reference` or `pairs`")
    pairs = [(labels.one(one), labels.one(other)) for one, other in tests.pairs or []]
    if len({frozenset(pair) for pair in pairs if pair[0] != pair[1]}) < len(pairs):
        raise ValueError("each pair must be two different algorithms, and stand once")
    reference = labels.one(tests.reference) if tests.reference else None
    return tests.model_copy(update={"reference": reference, "pairs": pairs or None})


def _by_label(
    names: dict[str, Name], algorithms: Sequence[tuple[str, str]], quoted: Sequence[str]
) -> dict[str, Name]:
    """Give each point of a grid the grid's name, followed by its values, unless it has its own."""
    for key in names:
        require_known("algorithm", key, [*(word for one in algorithms for word in one), *quoted])
    found = dict(names)
    for label, stem in algorithms:
        if label not in names and (name := names.get(stem)):
            point = label[len(stem) :]
            found[label] = Name.model_construct(
                text=name.text and name.text + point, tex=name.tex and name.tex + escape(point)
            )
    printed = Counter(found.get(label, Name(text=label)).text or label for label, _ in algorithms)
    if twice := [text for text, count in printed.items() if count > 1]:
        raise ValueError(f"two algorithms would both be called {twice[0]!r}")
    return found


def _selected(entry: OutputChoice, names: StudyNames) -> list[str]:
    """The labels that an entry's `algorithms` selects. Some tables take quoted ones too."""
    offered = dict.fromkeys(names.quoted if entry.kind in ("summary", "ranks") else ())
    ours, quoted = [], []
    for pattern in entry.algorithms or []:
        theirs = [n + QUOTED for n in offered if pattern in (n, n + QUOTED) or matches(pattern, n)]
        quoted += theirs
        try:
            ours += names.labels.select(pattern)
        except ValueError:
            if not theirs:
                raise
    if not ours:
        raise ValueError("`algorithms` has only quoted results: add an algorithm of the study")
    return list(dict.fromkeys(ours + quoted))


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
            labels = entry.algorithms and _selected(entry, names)
            resolved[entry.name.lower()] = entry.model_copy(update={"algorithms": labels})
    return list(resolved.values())
