"""Builds the `StudyRecord` of a planned study, and tells whether its runs are collected."""

import io
from pathlib import Path
from urllib.parse import quote

from ruamel.yaml import YAML

from heurbench.common.statuses import SOUND
from heurbench.execution.batch import Task
from heurbench.planning.plan import Plan, PlannedTuning, notices
from heurbench.store.collect import TUNING_FOLDER, is_made_from
from heurbench.store.recipe import parse_code
from heurbench.store.record import RecordedCell, RecordedFile, RecordedSolver, StudyRecord
from heurbench.store.runs_file import RUNS_FILE
from heurbench.store.selection import Selection
from heurbench.study.cells import TUNING, Cell, canonical
from heurbench.study.outline import TuningOutline
from heurbench.study.tuning.space import name_of


def record_of(plan: Plan, selection: Selection | None) -> StudyRecord:
    """The study as it is planned. Its tunings join the record once all of them have ended.

    Without a `selection` it lacks the runs' attempts, which a record needs only to be stored.
    """
    record = StudyRecord({RUNS_FILE: _file(plan, selection)}, keys=plan.study.keys)
    if not plan.tunings or not all(one.progress.decision for one in plan.tunings):
        return record
    record.outline.tunings = list(map(_outline, plan.tunings))
    for planned, outline in zip(plan.tunings, record.outline.tunings, strict=True):
        record.winners[outline.winner_file] = _winner_text(planned)
        record.files[outline.file] = _file_of_rounds(planned, selection)
        if planned.comparison and outline.test_file:
            record.files[outline.test_file] = _file(planned.comparison, selection)
    return record


def is_collected(plan: Plan, record: StudyRecord, folder: Path) -> bool:
    """Whether a folder's Parquet files show just this plan, which has nothing left to do."""
    beside = (its for one in plan.tunings for its in (one.rounds, one.comparison) if its)
    choices = (choice for one in (plan, *beside) for choice in one.done.values())
    return is_made_from(folder, record, choices)


def _file(plan: Plan, selection: Selection | None) -> RecordedFile:
    outline = plan.study.outline.model_copy(update={"notices": notices(plan)})
    codes = dict.fromkeys(cell.code for cell in plan.study.cells)
    solvers = [
        RecordedSolver(
            c.entry,
            c.unit_names,
            parse_code(c.summary_of((*c.sources, *c.logs))),
            c.build,
            c.python.name if c.python else "",
        )
        for c in codes
    ]
    numbers = {code: number for number, code in enumerate(codes)}
    left_out = {(task.cell, task.seed) for task in plan.left_out}
    cells = []
    for cell, seeds in plan.study.cells.items():
        recorded = RecordedCell(
            algorithm=cell.algorithm,
            solver=cell.code.name,
            params=canonical(cell.code.without_added(cell.params)),
            instance=cell.instance.name,
            budget=cell.budget,
            processes=cell.processes,
            limits=canonical(cell.limits),
            deadlines=cell.deadlines,
            code=numbers[cell.code],
            seeds=[seed for seed in seeds if (cell, seed) not in left_out],
            key=None if cell.algorithm in plan.study.waiting else cell.key,
        )
        if selection:
            _add_attempts(recorded, cell, plan, selection)
        cells.append(recorded)
    return RecordedFile(outline, solvers, cells)


def _add_attempts(recorded: RecordedCell, cell: Cell, plan: Plan, selection: Selection) -> None:
    """A run that is to be tried again shows its failed attempt until then."""
    shown, after = list[int | None](), list[int]()
    for seed, name in zip(recorded.seeds, recorded.run_names(), strict=True):
        choice = plan.done.get(Task(cell, seed)) or selection.choose(name, cell.code.entry)
        shown.append(attempt.stored if (attempt := choice.result) else None)
        after.append(stored[0].stored if (stored := selection.attempts.get(name)) else 0)
    recorded.shown, recorded.after = shown, after


def _file_of_rounds(planned: PlannedTuning, selection: Selection | None) -> RecordedFile:
    progress, file = planned.progress, _file(planned.rounds, selection)
    assert progress.decision
    rounds = [(n, r.is_race) for n, r in enumerate(progress.rounds, 1) for _ in r.trials]
    extras = zip(file.cells, rounds, progress.decision.scores, strict=True)
    for cell, (number, is_race), score in extras:  # each run is a cell of its own
        cell.round, cell.race, cell.score = number, is_race, score
    return file


def _stem(planned: PlannedTuning) -> str:
    """The label as a file's name. What a file system might not take is written as in a URL."""
    label = planned.progress.tuning.label
    safe = "".join(c if c.isalnum() else quote(c, safe=" []=,+()") for c in label)
    return f"{TUNING_FOLDER}/{safe}"


def _outline(planned: PlannedTuning) -> TuningOutline:
    progress, outline = planned.progress, planned.rounds.study.outline
    tuning, decision = progress.tuning, progress.decision
    assert decision
    variants = tuning.algorithm.variants
    trials = [trial for one in progress.rounds for trial in one.trials]
    return TuningOutline(
        label=tuning.label,
        file=f"{_stem(planned)}.parquet",
        test_file=f"{_stem(planned)}.test.parquet" if planned.comparison else None,
        space=variants.space,
        starting_values=variants.starting_values,
        winner=decision.winner or variants.starting_values,
        defaults_won=decision.winner == variants.defaults,
        instances=[outline.instances[n].name for n in sorted({t.instance for t in trials})],
        budget=outline.budgets[TUNING],
        seed=tuning.keys.seed,
        runs=len(trials),
        faulty=sum(attempt.status not in SOUND for attempt in progress.attempts),
        configurations=len({name_of(trial.configuration) for trial in trials}),
        effects=decision.effects,
    )


def _winner_text(planned: PlannedTuning) -> str:
    tuning, decision = planned.progress.tuning, planned.progress.decision
    assert decision
    yaml, text = YAML(), io.StringIO()
    yaml.dump(tuning.algorithm.variants.as_params(tuning.variant, decision.winner), text)
    return text.getvalue()
