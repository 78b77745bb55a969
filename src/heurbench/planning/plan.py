"""Sets a study's runs against the store: which are done, which are to do, and why.

A run is done if an attempt at its fingerprint counts, and there is no reason to repeat it.
`make_plans` decides this for each run, and `describe` puts the outcome into words. Planning runs no
solver and builds nothing.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from heurbench.common.statuses import SOUND
from heurbench.common.terminal import rough_time, runs
from heurbench.execution.batch import Task
from heurbench.execution.building.by_hand import newer_sources
from heurbench.execution.building.due import due_builds
from heurbench.execution.observing.method import BLIND_SPOTS, PYTHON, best_observer
from heurbench.planning.staleness import History, Predecessor
from heurbench.store.mended import FaultsMet
from heurbench.store.parts import REDO, Attempt, key_of
from heurbench.store.selection import ChosenAttempt, caveats, is_unobserved
from heurbench.study.cells import TUNING, Cell, SolverCode, fingerprint
from heurbench.study.outline import LEFT_OUT, InstanceOutline
from heurbench.study.read import Study
from heurbench.study.variants import spelled
from heurbench.tuning.progress import Progress

NEW = "not run yet"
FAILED = "failed last time"
AFTER_THE_TUNING = "waiting for the tuning"
AFTER_THE_BUILD = "stale if the build changes the program"


@dataclass
class Plan:
    """Which runs of one study are done, and which remain to be done."""

    study: Study
    done: dict[Task, ChosenAttempt] = field(default_factory=dict)
    """The stored runs, in the study's order. A faulty one is done if a retry would end alike."""
    to_do: list[Task] = field(default_factory=list)
    tasks: list[Task] = field(default_factory=list)
    """`to_do`, with a run that two labels or studies share listed only once."""
    reasons: Counter[str] = field(default_factory=Counter)
    stale: dict[Task, Predecessor] = field(default_factory=dict)
    estimates: dict[Cell, float | None] = field(default_factory=dict)
    """The wall seconds of one run, where there is anything to go by."""
    left_out: set[Task] = field(default_factory=set)
    """The runs that need more cores than there are."""
    borrows: bool = False
    """Whether it shares a missing run with an earlier plan, whose batches will do it."""
    builds: dict[SolverCode, str] = field(default_factory=dict)
    """The solvers whose build is due, and why. Until it has run, none of their runs is done."""
    outdated: list[str] = field(default_factory=list)
    """A line for each program without an observed build that is older than a source beside it."""
    tunings: list["PlannedTuning"] = field(default_factory=list)

    @property
    def with_comparisons(self) -> list["Plan"]:
        """The plans whose runs are done together, once all tunings have ended."""
        return [self, *(one.comparison for one in self.tunings if one.comparison)]

    @property
    def with_tunings(self) -> list["Plan"]:
        """The plans of all runs that the study rests on."""
        return [*self.with_comparisons, *(one.rounds for one in self.tunings)]


@dataclass
class PlannedTuning:
    """A tuning, with the plans of its runs."""

    progress: Progress
    rounds: Plan
    """Of the rounds that have been proposed. Only the last may have runs to do."""
    comparison: Plan | None
    """Of the winner and the defaults on the study's instances."""
    seconds: float | None
    """The mean wall time of one of its runs, where there is anything to go by."""

    @property
    def runs_left(self) -> int:
        is_over = self.progress.decision or self.progress.failure
        return 0 if is_over else self.progress.tuning.keys.runs - len(self.rounds.done)


def make_plans(studies: list[Study], history: History, cores: int | None) -> list[Plan]:
    """Plan each study's runs, but not its tunings, which `tunings.plan_studies` adds.

    `cores` is the most that one run can have, or None on a cluster.
    """
    planner = _Planner(studies, history, cores)
    return [planner.plan(study) for study in studies]


class _Planner:
    """Plans several studies, one after the other. A run that two of them share is done once."""

    def __init__(self, studies: list[Study], history: History, cores: int | None) -> None:
        self._studies, self._history, self._cores = studies, history, cores
        self._selection = history.selection
        self._faults = FaultsMet(self._selection.store, self._selection.attempts)
        self._doers: dict[Hashable, Plan] = {}
        """For each run to do, the first plan that wants it, and whose batches will do it."""

    def plan(self, study: Study) -> Plan:
        codes, store = [cell.code for cell in study.cells], self._selection.store.folder
        plan = Plan(study, builds=due_builds(codes, store), outdated=newer_sources(codes, store))
        instances = {one.name: one for one in study.outline.instances}
        for cell, seeds in study.cells.items():
            if cell.algorithm in study.waiting:
                self._add_waiting(plan, cell, seeds)
            else:
                self._add_cell(plan, cell, seeds, instances[cell.instance.name])
        return plan

    @cached_property
    def _wanted(self) -> set[str]:
        """The fingerprints of all the studies' runs. They are needed only if one is missing."""
        return {run.fingerprint for study in self._studies for run in study.runs}

    def _add_waiting(self, plan: Plan, cell: Cell, seeds: list[int]) -> None:
        """Add the stand-ins for runs whose parameters a tuning has yet to decide."""
        tasks = [Task(cell, seed) for seed in seeds]
        plan.estimates[cell] = estimate(cell, self._history, self._history.in_place_of(cell))
        plan.to_do += tasks
        plan.tasks += tasks
        plan.reasons[AFTER_THE_TUNING] += len(seeds)

    def _add_cell(
        self, plan: Plan, cell: Cell, seeds: list[int], instance: InstanceOutline
    ) -> None:
        history, selection = self._history, self._selection
        is_too_wide = self._cores is not None and cell.processes > self._cores
        names = [fingerprint(cell.key, seed) for seed in seeds]
        earlier: dict[int, Predecessor] | None = None  # looked for once a run is not done
        for seed, name in zip(seeds, names, strict=True):
            choice = selection.choose(name, cell.code.entry)
            attempt, fault = choice.attempt, None
            reason = _retry_reason(attempt, cell, plan.study) if attempt else NEW
            if attempt and not reason and cell.budget != TUNING:  # a finished tuning stands
                fault = self._faults.reason(name, attempt, cell, instance)
                reason = fault or history.shared_file(attempt, cell)
            if not reason and cell.code in plan.builds:
                reason = AFTER_THE_BUILD
            if not reason or (is_too_wide and choice.result):  # it could not be repeated here
                plan.done[Task(cell, seed)] = choice
                continue
            if earlier is None:
                earlier = history.predecessors(cell, seeds, self._wanted)
                alike = [one.fingerprint for one in earlier.values() if one.only_code]
                plan.estimates[cell] = estimate(cell, history, [*names, *alike])
            stored = selection.attempts.get(name)
            task = Task(cell, seed, stored[0].stored if stored else 0)
            if attempt and fault:
                plan.stale[task] = Predecessor(name, attempt, fault, only_code=False)
            elif not attempt and seed in earlier:
                if cell.code.unbuilt:  # not listed as stale, so `heurbench keep` leaves it alone
                    reason = AFTER_THE_BUILD
                else:
                    plan.stale[task], reason = earlier[seed], earlier[seed].reason
            if is_too_wide:
                plan.left_out.add(task)
            else:
                self._add_to_do(plan, task, name, reason)

    def _add_to_do(self, plan: Plan, task: Task, name: str, reason: str) -> None:
        plan.to_do.append(task)
        plan.reasons[reason] += 1
        run = name, task.cell.code.entry
        if run not in self._doers:
            self._doers[run] = plan
            plan.tasks.append(task)
        elif self._doers[run] is not plan:
            plan.borrows = True


def describe(plan: Plan) -> list[str]:
    """What `heurbench plan` prints, and Snakemake before it starts."""
    missing, stale = plan.reasons[NEW], len(plan.stale.keys() - plan.left_out)
    attempts = [(one.attempt, task.cell) for task, one in plan.done.items() if one.attempt]
    faulty = sum(attempt.status not in SOUND for attempt, _ in attempts)
    counts = [f"{len(plan.done)} done" + (f" ({faulty} of them faulty)" if faulty else "")]
    counts += [f"{missing} missing", f"{stale} stale"]
    unbuilt, untuned = plan.reasons[AFTER_THE_BUILD], plan.reasons[AFTER_THE_TUNING]
    if unbuilt:
        counts.append(f"{unbuilt} waiting for a build")
    if untuned:
        counts.append(f"{untuned} {AFTER_THE_TUNING}")
    if again := len(plan.to_do) - missing - stale - unbuilt - untuned:
        counts.append(f"{again} to try again")
    reasons = (pair for pair in plan.reasons.most_common() if pair[0] != AFTER_THE_TUNING)
    lines = [f"{reason}: {runs(count)}" for reason, count in reasons]
    lines += [line for one in plan.tunings for line in _tuning_lines(one)]
    lines += [*dict.fromkeys(plan.builds.values()), *plan.outdated, *_shared(plan), *notices(plan)]
    lines += caveats((choice, task.cell.code.unit_names) for task, choice in plan.done.items())
    if count := sum(is_unobserved(attempt, cell.code.entry) for attempt, cell in attempts):
        lines.append(
            f"Done without a list of the files read: {runs(count)}. Only the files that the study"
            " names can make them stale; `heurbench redo --unobserved` repeats them."
        )
    if costs := costs_to_go(plan):
        lines.append(f"to go: {_cost(costs)}")
    total = runs(len(plan.study.runs))
    return [f"{plan.study.name}: {total}: {', '.join(counts)}", *(f"  {line}" for line in lines)]


def blind_spots(plans: list[Plan]) -> list[str]:
    """A warning, if this machine cannot see all that the studies' solvers read."""
    entries = (cell.code.entry for plan in plans for cell in plan.study.cells)
    is_observed = any(entry and entry.observe for entry in entries)
    return [BLIND_SPOTS] if is_observed and best_observer() == PYTHON else []


def notices(plan: Plan) -> list[str]:
    """What the study's reader should be told."""
    if not plan.left_out:
        return list(plan.study.outline.notices)
    counts = ", ".join(map(str, sorted({task.cell.processes for task in plan.left_out})))
    notice = (
        f"{LEFT_OUT} {runs(len(plan.left_out))} with {counts} processes, which need more cores"
        " than there are. Run the study on a cluster, or a larger machine, to add them."
    )
    return [*plan.study.outline.notices, notice]


def _tuning_lines(planned: PlannedTuning) -> Iterator[str]:
    tuning, done = planned.progress.tuning, len(planned.rounds.done)
    if decision := planned.progress.decision:
        values = ", ".join(f"{name}={spelled(value)}" for name, value in decision.winner.items())
        yield f"{tuning.label} was tuned in {runs(done)}: {values or 'the defaults won'}"
    elif planned.progress.failure:
        yield f"the tuning of {tuning.label} failed"
    else:
        reasons = (old.reason for old in planned.rounds.stale.values() if old.only_code)
        why = next((f", as {reason}" for reason in reasons), "")
        yield f"tuning {tuning.label}: {done} of {runs(tuning.keys.runs)} done{why}"
    tasks = planned.comparison.tasks if planned.comparison else []
    if count := sum(task.cell.algorithm != tuning.label for task in tasks):
        yield f"the defaults of {tuning.label}, to set the winner against: {runs(count)}"


def _shared(plan: Plan) -> Iterator[str]:
    """A line for each set of labels that show the same runs."""
    cells = (cell for cell in plan.study.cells if cell.algorithm not in plan.study.waiting)
    twins = Counter(key for key, _ in {(cell.key, cell.algorithm) for cell in cells})
    labels: dict[Hashable, dict[str, None]] = defaultdict(dict)
    for task in (task for task in (*plan.done, *plan.to_do) if twins[task.cell.key] > 1):
        attempt = plan.done.get(task, ChosenAttempt()).attempt
        name, entry = task.fingerprint, task.cell.code.entry
        labels[key_of(name, attempt) if attempt else (name, entry)][task.cell.algorithm] = None
    for names, count in Counter(tuple(names) for names in labels.values()).items():
        if len(names) > 1:
            yield f"{' and '.join(names)} share {runs(count)}: their code and settings are the same"


def _retry_reason(attempt: Attempt, cell: Cell, study: Study) -> str | None:
    """Why a stored attempt should be repeated, or None if it is final."""
    if attempt.status == REDO:
        return "marked by `heurbench redo`"
    if study.faults_are_final:
        return None
    if attempt.status == "failed":
        return FAILED
    if attempt.status == "timeout" and attempt.timeout:
        limit = cell.time_limit()
        return "timeout raised" if limit is None or limit > attempt.timeout else None
    return None


def estimate(cell: Cell, history: History, alike: Iterable[str]) -> float | None:
    """The wall seconds of one run: from a pure time budget, the runs `alike`, or the study."""
    if cell.logged:  # the stored times are the log's, and not those of checking it
        return 0.0
    if cell.seconds and cell.limits.keys() <= {"cpu_seconds", "wall_seconds"}:
        return cell.seconds
    measured = history.seconds(alike)
    return measured if measured is not None else cell.expected_seconds or cell.seconds


def costs_to_go(plan: Plan) -> list[tuple[float | None, int]]:
    """The wall seconds, if known, and the processes of each run to do, the tunings' included."""
    costs = [
        (one.estimates[task.cell], task.cell.processes)
        for one in plan.with_comparisons
        for task in one.tasks
        if one is plan or task.cell.algorithm not in one.study.waiting
    ]
    for one in plan.tunings:
        costs += [(one.seconds, one.progress.tuning.processes)] * one.runs_left
    return costs


def _cost(costs: list[tuple[float | None, int]]) -> str:
    """Describe the CPU time that some runs will take."""
    known = [seconds * processes for seconds, processes in costs if seconds is not None]
    unknown = f"{runs(len(costs) - len(known))} whose time is not known until one has run"
    if not known:
        return unknown
    time = rough_time(sum(known)).replace(" ", " CPU ")
    return f"about {time}" + (f", and {unknown}" if len(known) < len(costs) else "")
