"""Follows a tuning through the rounds that the store holds, and adds the next one.

A model's arithmetic differs between machines, so each round's proposals are stored, and replayed
when the tuning is resumed. A round's file is named after the tuning's settings and all results that
came before it, but not after the solver's code. So an edit makes the first round's runs stale,
their new results lead to new rounds, and undoing the edit leads back to the old ones.
"""

from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path

from pydantic import BaseModel

from heurbench.common.errors import InputError
from heurbench.common.files import write
from heurbench.common.mistakes import Mistake
from heurbench.common.statuses import SOUND
from heurbench.fingerprints.syntax import digest_of
from heurbench.store.parts import REDO, Attempt, RowsMissing, key_of
from heurbench.store.selection import Selection
from heurbench.study.cells import PlannedRun, canonical
from heurbench.study.outline import WITH_INFINITY, Effect
from heurbench.study.tuning.space import Configuration
from heurbench.study.tuning.tuning import Tuning
from heurbench.tuning.trials import Brief, FinishedRound, Round, observations_in


class Decision(BaseModel):
    """How a tuning has ended."""

    model_config = WITH_INFINITY

    winner: Configuration
    effects: list[Effect]
    scores: list[float | None]
    """One for each run. Faulty runs have none, and neither have those of a race."""


class _Step(BaseModel):
    """What follows some results, as its file holds it: a round, or else the decision."""

    model_config = WITH_INFINITY

    round: Round | None = None
    decision: Decision | None = None


@dataclass
class Progress:
    """How far a tuning has come."""

    tuning: Tuning
    rounds: list[Round] = field(default_factory=list)
    """All but the last are finished."""
    runs: list[PlannedRun] = field(default_factory=list)
    """One for each trial of the rounds."""
    attempts: list[Attempt] = field(default_factory=list)
    """One for each trial of the finished rounds."""
    decision: Decision | None = None
    failure: str = ""
    """Why it has ended without a decision, if it has."""
    files: list[Path] = field(default_factory=list)
    """The store's files with the steps so far."""


def follow(tuning: Tuning, selection: Selection, seeds: list[int], proposing: bool) -> Progress:
    """Replay a tuning up to its first unfinished round, or its decision.

    Only if it is `proposing` does it make and store what comes next. `seeds` are the study's.
    """
    folder, total = selection.store.folder / "tunings", tuning.keys.runs
    if tuning.algorithm.solver.code.counters:
        older = replace(tuning, has_all_counters=True)
        tuning = older if any(folder.glob(f"{_first_name(older)}-*.json")) else tuning
    progress, name = Progress(tuning), _first_name(tuning)
    while True:
        (step, runs), own_file = _stored(folder, name, tuning), folder / f"{name}-{total}.json"
        if proposing and not (step and own_file.exists()):
            step = step or _next_step(progress, selection, seeds)
            write(own_file, step.model_dump_json())
        progress.files += folder.glob(f"{name}-*.json")
        if not step or not step.round:
            progress.failure = _failure(progress, selection) if step else ""
            progress.decision = step.decision if step and not progress.failure else None
            return progress
        runs = runs or _runs(tuning, step.round)
        progress.rounds.append(step.round)
        progress.runs += runs
        chosen = (selection.choose(run.fingerprint, run.cell.code.entry).attempt for run in runs)
        attempts = [attempt for attempt in chosen if attempt and attempt.status != REDO]
        if len(attempts) < len(runs):
            return progress
        progress.attempts += attempts
        # Its time tells one attempt from another, and is unchanged by `heurbench keep`.
        marks = [(attempt.status, attempt.wall_seconds) for attempt in attempts]
        name = digest_of(canonical([name, step.round, marks]))


def _first_name(tuning: Tuning) -> str:
    space, settings = tuning.algorithm.variants.space, [c.setting for c in tuning.untuned_cells()]
    return digest_of(canonical([asdict(space), tuning.keys.seed, settings]))


def _failure(progress: Progress, selection: Selection) -> str:
    """What is wrong with a tuning that has ended, if no run of its last round had a result."""
    attempts = progress.attempts
    final = attempts[-len(progress.rounds[-1].trials) :] if attempts else []
    if not final or any(one.status == "ok" for one in final):
        return ""
    faulty = [
        pair for pair in zip(progress.runs, attempts, strict=True) if pair[1].status not in SOUND
    ]
    if not faulty:
        return (
            f"the tuning of {progress.tuning.label} cannot choose, as its finalists gave only"
            " bounds and no solution. Give it a larger budget, or easier instances"
        )
    run, attempt = faulty[0]
    rows = next(selection.store.find([key_of(run.fingerprint, attempt)], ["message"]))
    first = ": ".join(filter(None, [attempt.status, rows["message"][0].as_py()]))
    return (
        f"the tuning of {progress.tuning.label} failed, as {len(faulty)} of its {len(attempts)}"
        f" runs were faulty, and none of its finalists had a result. The first fault was on"
        f" {run.cell.instance.name}: {first}\nMend the solver or the space. If the cause lay"
        " elsewhere, `heurbench redo --budget tuning` lets the tuning start again"
    )


def _stored(folder: Path, name: str, tuning: Tuning) -> tuple[_Step | None, list[PlannedRun]]:
    """The step that was made for this number of runs, or else a round of a shorter tuning.

    A round comes with its runs. A file that is damaged, or holds values that the solver now
    refuses, counts as missing.
    """
    ends = ((path.stem.rpartition("-")[2], path) for path in folder.glob(f"{name}-*.json"))
    files = {int(end): path for end, path in ends if end.isdecimal()}
    for total in sorted((total for total in files if total <= tuning.keys.runs), reverse=True):
        with suppress(ValueError, Mistake):
            step = _Step.model_validate_json(files[total].read_bytes())
            runs = _runs(tuning, step.round) if step.round else []
            if runs or (not step.round and total == tuning.keys.runs):
                return step, runs
    return None, []


def _runs(tuning: Tuning, one: Round) -> list[PlannedRun]:
    return [PlannedRun(tuning.training_cell(*trial[:2]), trial.seed) for trial in one.trials]


def _next_step(progress: Progress, selection: Selection, seeds: list[int]) -> _Step:
    """Ask the tuner, which is imported only now, since scikit-learn takes a second to load."""
    from heurbench.tuning import tuner
    from heurbench.tuning.effects import effects
    from heurbench.tuning.scores import scores

    tuning, variants = progress.tuning, progress.tuning.algorithm.variants
    keys, history = tuning.keys, _history(progress, selection)
    brief = Brief(
        variants.space,
        variants.defaults,
        len(tuning.training),
        keys.runs,
        keys.seed,
        tuning.is_allowed,
        set(seeds),
    )
    if proposed := tuner.next_round(brief, history):
        return _Step(round=proposed)
    winner = tuner.winner(brief, history)
    searched = iter(scores(observations_in(history, is_race=False)).round(4).tolist())
    found = [None if one.is_race else next(searched) for one in history for _ in one.observations]
    found = [score if score == score else None for score in found]
    return _Step(
        decision=Decision(
            winner=winner, effects=effects(brief.space, history, winner), scores=found
        )
    )


def _history(progress: Progress, selection: Selection) -> list[FinishedRound]:
    from heurbench.tuning.results import results_of

    trials = [trial for one in progress.rounds for trial in one.trials]
    instances = [progress.tuning.training[trial.instance].loaded.outline for trial in trials]
    keys = list(map(key_of, (run.fingerprint for run in progress.runs), progress.attempts))
    cells = list(zip((run.cell for run in progress.runs), instances, strict=True))
    try:
        results = iter(results_of(selection.store, keys, cells))
    except RowsMissing:
        selection.store.set_damaged_aside()
        cause = "some runs of a tuning can no longer be read: give the same command again"
        raise InputError(cause, selection.store.folder) from None
    return [
        FinishedRound(one.is_race, [(trial, next(results)) for trial in one.trials])
        for one in progress.rounds
    ]
