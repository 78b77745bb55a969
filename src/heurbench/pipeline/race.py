"""Follows a race through its rounds, each of which is planned as a study of its own.

A race rests on its stored runs alone. Its seeds follow from its sides, and each round from the
results before it. So the same command resumes it after a kill, or gives the same verdict at once.
It decides on whole rounds only, as taking runs when they finish would favour quick ones.
"""

import json
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from heurbench.analysis import sequential
from heurbench.analysis.comparison import standings
from heurbench.analysis.results import Results
from heurbench.analysis.scores import in_points
from heurbench.analysis.sequential import PairedRuns
from heurbench.analysis.view import View
from heurbench.common.errors import InputError
from heurbench.common.files import write
from heurbench.common.mistakes import unknown
from heurbench.fingerprints.sources import AFTER_A_CHANGE
from heurbench.fingerprints.syntax import digest_of
from heurbench.planning.plan import Plan, make_plans
from heurbench.planning.staleness import History
from heurbench.planning.study_record import record_of
from heurbench.report.notes import caveat_notes
from heurbench.report.race import Duel, closing_lines, progress_line, unequal_note
from heurbench.store.collect import write_runs
from heurbench.store.runs_file import RUNS_FILE, RunsMetadata
from heurbench.study.cells import BY_TIME, Cell, PlannedRun, fingerprint
from heurbench.study.presentation.choices import Choices, scoring_keys
from heurbench.study.read import Study
from heurbench.study.request import RaceRequest, selected

FIRST_SEED, SEED_SPAN = 2**30, 2**29
"""A race's seeds lie above those of studies and tunings, and fit a C program's `int`."""


@dataclass
class Heat:
    """The duels under one budget. They share their seeds, and so the runs of a common side."""

    duels: list[Duel]
    cells: dict[str, list[Cell]]
    """Each side's cell on each instance."""
    first_seed: int
    efforts: tuple[float, ...]
    counts: dict[str, sequential.Counts]
    """For each side, how many seeds it has on each instance."""
    look: int = 0

    @property
    def open_duels(self) -> list[Duel]:
        return [duel for duel in self.duels if not duel.verdict]

    def runs_of(self, label: str, counts: sequential.Counts) -> list[PlannedRun]:
        """No two instances share a seed, as a solver's luck with it could carry over."""
        return [
            PlannedRun(cell, self.first_seed + place + number * len(counts))
            for place, cell in enumerate(self.cells[label])
            for number in range(counts[place])
        ]


class Race:
    """One race in a study whose tunings have ended. `say` is given a line after each round."""

    def __init__(
        self, study: Study, asked: RaceRequest, history: History, say: Callable[[str], None]
    ) -> None:
        self._study, self._asked, self._say = study, asked, say
        self._store = history.selection.store.folder
        budgets = list(study.outline.budgets)
        if asked.budget and asked.budget not in budgets:
            raise InputError(unknown("budget", asked.budget, budgets))
        pairs = _pairs(study, asked)
        study.outline.require_own_runs({label for pair in pairs for label in pair}, "raced")
        heats = (
            self._heat(name, pairs, history)
            for name in ([asked.budget] if asked.budget else budgets)
        )
        self._heats = [heat for heat in heats if heat]
        self._duels = [duel for heat in self._heats for duel in heat.duels]
        if missing := [p for p in pairs if p not in {(d.name, d.against) for d in self._duels}]:
            raise InputError("{} and {} have no such budget in common".format(*missing[0]))
        level = Choices.model_validate(study.outline.presentation).tests.level
        self._level = level / len(self._duels)
        self._waited_for: set[PlannedRun] = set()

    def next_round(self, history: History, cores: int | None) -> list[Plan]:
        """Judge the finished rounds, and plan the next. After the last, write the answer."""
        while True:
            sides = ((heat, *side) for heat in self._heats for side in heat.counts.items())
            runs = [run for heat, label, counts in sides for run in heat.runs_of(label, counts)]
            (plan,) = make_plans([self._study_of(runs)], history, cores)
            if plan.left_out:
                raise InputError("a run of this race needs more cores than there are")
            if to_do := {PlannedRun(task.cell, task.seed) for task in plan.to_do}:
                if to_do & self._waited_for:
                    cause = next(iter(plan.reasons))
                    raise InputError(f"the race cannot go on, as {cause}. {AFTER_A_CHANGE}")
                self._waited_for |= to_do
                return [plan]
            with tempfile.TemporaryDirectory() as folder:
                results = _results_of(plan, history, Path(folder))
                for heat in self._heats:
                    self._judge(heat, results)
            if all(duel.verdict for duel in self._duels):
                lines = closing_lines(self._duels, self._study.outline, self._asked.margin is None)
                verdicts = [duel.as_json() for duel in self._duels]
                write(self._asked.answer, json.dumps({"lines": lines, "verdicts": verdicts}))
                return [plan]

    def _heat(self, budget: str, pairs: list[tuple[str, str]], history: History) -> Heat | None:
        """Each side runs with the first of its numbers of processes."""
        by_instance: dict[str, dict[str, Cell]] = {}
        for cell in (cell for cell in self._study.cells if cell.budget == budget):
            by_instance.setdefault(cell.algorithm, {}).setdefault(cell.instance.name, cell)
        if not (pairs := [pair for pair in pairs if by_instance.keys() >= set(pair)]):
            return None
        cells = {label: [*by_instance[label].values()] for pair in pairs for label in pair}
        size, most = len(self._study.outline.instances), self._asked.max_seeds
        efforts = sequential.looks(size, most)
        first = _first_seed(list(cells.values()), size * most, self._study, history)
        counts = dict.fromkeys(cells, np.full(size, int(efforts[0])))
        return Heat([Duel(*pair, budget) for pair in pairs], cells, first, efforts, counts)

    def _study_of(self, runs: list[PlannedRun]) -> Study:
        labels, whole = {run.cell.algorithm for run in runs}, self._study.outline
        changes = {
            "algorithms": [one for one in whole.algorithms if one.label in labels],
            "seeds": sorted({run.seed for run in runs}),
            "presentation": scoring_keys(whole.presentation),
        }
        return self._study.beside(runs, changes)

    def _judge(self, heat: Heat, results: Results) -> None:
        """Look at a heat's open duels, and give those that stay open their next seeds."""
        if not (duels := heat.open_duels):
            return
        size, runs = len(results.instances), results.runs
        rows = dict(
            zip(
                runs[["algorithm", "instance", "budget", "seed"]].itertuples(
                    index=False, name=None
                ),
                runs.index,
                strict=True,
            )
        )
        have, points = heat.counts[duels[0].name], in_points(results)
        seconds = runs["cpu_seconds"].fillna(0).to_numpy(float)
        instance = np.repeat(np.arange(size), have)
        is_last = bool((have == self._asked.max_seeds).all())
        variances, costs = np.zeros(size), np.full(size, 0.01)
        for duel in duels:
            own, others = (
                [
                    rows[label, cell.instance.name, cell.budget, seed]
                    for cell, seed in heat.runs_of(label, have)
                ]
                for label in (duel.name, duel.against)
            )
            duel.has_bound_only = bool(runs["bound_only"][own + others].any())
            if not runs["ok"][own + others].any():
                what = "lack a solution" if duel.has_bound_only else "were faulty"
                raise InputError(
                    f"all runs of {duel.name} and {duel.against} {what}: try `heurbench solve`"
                )
            pairs = PairedRuns(instance, points[own], points[others])
            duel.reading = sequential.read(
                pairs, heat.efforts, self._level, self._asked.margin, is_last
            )
            duel.runs, duel.cpu_seconds = 2 * len(own), float(seconds[own + others].sum())
            if _settle(duel, results):
                write(_spoilt(self._store, heat.first_seed), "")
            self._say(progress_line(duel, heat.look + 1, with_budget=len(self._heats) > 1))
            if not duel.verdict:
                variances += pairs.variances(size)
                costs += np.bincount(instance, seconds[own] + seconds[others]) / have
        if duels := heat.open_duels:
            heat.look += 1
            effort = heat.efforts[min(heat.look, len(heat.efforts) - 1)]
            counts = sequential.seeds_for(effort, have, variances, costs, self._asked.max_seeds)
            heat.counts |= {label: counts for duel in duels for label in (duel.name, duel.against)}


def _pairs(study: Study, asked: RaceRequest) -> list[tuple[str, str]]:
    """The label of each candidate, and of the side that it is set against."""
    labels = [one.label for one in study.outline.algorithms]
    candidates = selected(asked.candidates, labels, "algorithm")
    if asked.revision:
        pairs = [(label, asked.at_the_revision(label)) for label in candidates]
        return [pair for pair in pairs if pair[1] in labels]
    if len(against := selected([asked.against or ""], labels, "algorithm")) > 1:
        raise InputError(f"--against must name one algorithm, such as {against[0]}")
    if candidates == against:
        raise InputError(f"{against[0]} cannot race against itself. Did you mean --revision HEAD?")
    return [(label, against[0]) for label in candidates if label != against[0]]


def _first_seed(sides: list[list[Cell]], count: int, study: Study, history: History) -> int:
    """The first of `count` seeds that are not the study's.

    Where time decides, they follow from the code of all sides. So after an edit to one side, the
    others run afresh beside it. That holds for an edit to a file that a side only reads, too.
    """
    cells = [(place, cell) for side in sides for place, cell in enumerate(side)]
    is_timed = any(cell.limits.keys() & BY_TIME for _, cell in cells)
    name = digest_of(repr(sorted(cell.key for _, cell in cells) if is_timed else []))
    while True:
        first = FIRST_SEED + int(name, 16) % SEED_SPAN
        choices = (
            history.selection.choose(fingerprint(cell.key, first + place), cell.code.entry)
            for place, cell in cells
        )
        is_taken = any(first <= seed < first + count for seed in study.outline.all_seeds)
        is_taken |= _spoilt(history.selection.store.folder, first).exists()
        if not is_taken and not (is_timed and any(one.outdated for one in choices)):
            return first
        name = digest_of(name)


def _spoilt(store: Path, first_seed: int) -> Path:
    """The file that says that the machine served a race's sides unequally. It then starts anew."""
    return store / "races" / f"{first_seed}.unequal"


def _results_of(plan: Plan, history: History, folder: Path) -> Results:
    selection = history.selection
    file = record_of(plan, selection).files[RUNS_FILE]
    write_runs(
        folder / RUNS_FILE,
        RunsMetadata(file.outline),
        file.runs(selection.attempts),
        selection.store,
    )
    return Results(folder)


def _settle(duel: Duel, results: Results) -> bool:
    """Take the reading's verdict, unless the one comparison bars its winner from winning.

    Returns whether the machine is to blame for that.
    """
    assert duel.reading
    duel.verdict = duel.reading.verdict
    if duel.verdict:
        view = View.of(results).where("budget", [duel.budget])
        sides = [view.where("algorithm", [one]).contenders[0] for one in (duel.name, duel.against)]
        comparison = standings(view).compare(*sides)
        unequal = [one for one in comparison.caveats if one.kind == "unequal"]
        # A side with one seed of its own is meant to ignore those that the race gives it.
        labels = zip(sides, (duel.name, duel.against), strict=True)
        meant = {
            ("copies", s) for s, one in labels if len(results.algorithms[one].seeds or ()) == 1
        }
        told = [one for one in comparison.caveats if one not in unequal and one[:2] not in meant]
        duel.notes = caveat_notes(results, told)
        duel.notes += map(unequal_note, unequal)
        favoured = {"better": sides[:1], "worse": sides[1:], "negligible": sides}
        if comparison.barred.intersection(favoured.get(duel.verdict, ())):
            duel.verdict = "undecided"
            return bool(unequal)
    return False
