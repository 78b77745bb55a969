"""One invocation of Snakemake: its plan, and the files through which its jobs learn of it.

Each batch is written to the invocation's own folder under `results/_work/`, which goes on exit.

heurbench decides what is stale, and tells Snakemake through `markers.py`. So nothing rests on the
folder `.snakemake/`, and a dry run writes nothing.
"""

import atexit
import shutil
import time
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from heurbench.common.errors import InputError
from heurbench.common.files import lock
from heurbench.common.terminal import say
from heurbench.execution.batch import Batch, Site, kind_of_job
from heurbench.execution.building.record import compilers_by_solver
from heurbench.execution.provenance import ProjectCommits, commit
from heurbench.fingerprints.sources import AFTER_A_CHANGE
from heurbench.pipeline.builds import built
from heurbench.pipeline.executor import ExecutorFacts
from heurbench.pipeline.markers import RULE_STEPS, RuleStep, remove_markers
from heurbench.planning.packing import ROUND_MINUTES, pack
from heurbench.planning.placement import diversion, index_place, place
from heurbench.planning.plan import Plan, blind_spots, describe
from heurbench.planning.staleness import History
from heurbench.planning.study_record import is_collected, record_of
from heurbench.planning.tunings import plan_studies
from heurbench.report.freshness import Step, stale_steps, withdraw_page
from heurbench.store.layout import Layout
from heurbench.store.owners import note_owner, require_own_folder
from heurbench.store.record import StudyRecord
from heurbench.store.versions import Versions
from heurbench.study.cells import Cell
from heurbench.study.read import read_studies
from heurbench.study.request import Request

if TYPE_CHECKING:
    from heurbench.pipeline.progress.planned import MainEventWriter
    from heurbench.pipeline.race import Race


class Invocation:
    """Makes the plan, and writes the jobs' files. A dry run writes nothing and takes no lock.

    `name` is that of its folder. `most_minutes` tells how long a job with a cell's runs may take.
    """

    def __init__(
        self,
        request: Request,
        executor: ExecutorFacts,
        name: str,
        most_minutes: Callable[[Cell], float] | None = None,
    ) -> None:
        cores, cluster, dry = executor.usable_cores, executor.cluster, executor.dry
        self.layout = layout = Layout(request.folder)
        self._project_commits = ProjectCommits()
        read_at, studies = time.time(), read_studies(request)
        self.work = layout.work / name
        if not dry:
            self._wait_for_turn(studies[0].name)
            studies = built(studies, read_at, request, say)
        if request.heurbench_race and len(studies) > 1:
            raise InputError(f"a race needs one study, such as {studies[0].name}")
        shown = [] if request.heurbench_race else studies
        for study in shown:
            require_own_folder(layout, study.name, study.file)
        self.names = [place(layout, study) for study in shown]
        """Each study's folder under the results. A race writes to none."""
        self._race: Race | None = None
        self.index = index_place(layout, studies, request)
        self._studies, self._request, self._dry = studies, request, dry
        self._cores, self._most_minutes = cores, most_minutes
        store = str(layout.store.absolute())
        site = Site(store, cluster, request.cpu_rating, retries=executor.retries)
        self._site = replace(site, launcher=request.mpi_launcher or executor.launcher)
        self.batches: dict[str, Batch] = {}
        self.rounds: list[list[Path]] = []
        """For each round of the tunings so far, the markers of its batches."""
        self.markers: dict[str, list[Path]] | None = None
        """Those of the batches that each study waits for. None until all tunings have ended."""
        self._stale: dict[str, set[Step]] = {}
        """The stale steps of the report of each study whose `runs.parquet` is current."""
        self._records: dict[str, StudyRecord] = {}
        """Those of the latest plans, until their studies are scheduled."""
        self._tuning_runs_done = -1
        plans = self._plans()
        for plan in plans:
            if not self._race:
                say("\n".join(describe(plan) + diversion(layout, plan.study)))
            self._require_runnable(plan)
        for warning in blind_spots(plans):
            say(warning)
        if not dry:
            self.work.mkdir(parents=True)
            atexit.register(shutil.rmtree, self.work.absolute(), ignore_errors=True)
            for study, name in zip(shown, self.names, strict=True):
                note_owner(layout, study.name, study.file)
                self.record_file(name).touch()
        self._schedule(plans)
        for name in self.names if not dry else ():
            for step in RULE_STEPS:
                if self.is_due(name, step):
                    remove_markers(layout.study(name), step)
                    withdraw_page(layout.study(name))
        self.events: MainEventWriter | None = None
        """Tells the live display and `heurbench status` of the plan. None if nothing is to run."""
        if self.batches and not dry:
            from heurbench.pipeline.progress import planned

            names, shared_cores = [study.name for study in studies], None if cluster else cores
            self.events = planned.MainEventWriter(self.work, layout.store, names, shared_cores)
            self.events.planned(plans, self.batches)

    def after_a_round(self) -> None:
        """Plan what follows a round of the tunings or of a race: another, or the studies' runs."""
        plans = self._plans()
        self._schedule(plans)
        if self.events:
            self.events.planned(plans, self.batches)
        for plan in plans if self.markers is not None and not self._race else ():
            say("\n".join(describe(plan)))

    def is_due(self, study: str, step: RuleStep) -> bool:
        """Whether a step must be asked to run. Those after a due `collect` follow by themselves."""
        if study not in self._stale:
            return step == "collect"
        return step in self._stale[study]

    def record_file(self, study: str) -> Path:
        return self.work / f"study-{self.names.index(study)}.json"

    def _wait_for_turn(self, study: str) -> None:
        """Invocations of one study take turns, as Snakemake deletes a report before remaking it.

        Our profile turns Snakemake's own locks off, because they outlive a kill, and these do not.
        The store needs no lock, but against `heurbench prune`.
        """
        turn, top = self.layout.turn(study), study.partition("/")[0]
        self._locks = [
            lock(
                self.layout.lock, lambda: say("Waiting for `heurbench prune` to end."), shared=True
            ),
            lock(turn, lambda: say(f"Waiting for another invocation of {top}.")),
        ]

    def _plans(self) -> list[Plan]:
        history = History(self.layout)
        for part in history.selection.store.damaged:
            say(f"{part} is damaged or cut short. Its runs count as missing.")
        cores = None if self._site.cluster else self._cores
        plans = plan_studies(self._studies, history, cores, proposing=not self._dry)
        if asked := self._request.heurbench_race:
            if any(not one.progress.decision for one in plans[0].tunings):
                return plans
            from heurbench.pipeline.race import Race

            self._race = self._race or Race(plans[0].study, asked, history, say)
            return self._race.next_round(history, cores)
        records = (record_of(plan, None if self._dry else history.selection) for plan in plans)
        self._records = dict(zip(self.names, records, strict=True))
        if not self._dry:
            history.selection.store.set_damaged_aside()
            for name, record in self._records.items():
                Versions(self.layout, name).add(record, history.selection.attempts)
        return plans

    def _require_runnable(self, plan: Plan) -> None:
        """Refuse a study that lacks a setting or cores for what it has to run."""
        tasks = (task for one in plan.with_tunings for task in one.tasks)
        if not self._request.cpu_rating and any(task.cell.reference_rating for task in tasks):
            raise InputError(f"{plan.study.name} has a reference_rating: set cpu_rating too")
        for tuning in (one.progress.tuning for one in plan.tunings if one.runs_left):
            if not self._site.cluster and tuning.processes > self._cores:
                cause = f"{tuning.label} is tuned with {tuning.processes} processes"
                raise InputError(f"{cause}, which need more cores than there are")

    def _schedule(self, plans: list[Plan]) -> None:
        """Make the batches of the next round or, if all have ended, of the studies.

        The studies' other algorithms wait too, so that a slow hour falls on all of them alike.
        """
        tunings = [one for plan in plans for one in plan.tunings]
        if failures := [one.progress.failure for one in tunings if one.progress.failure]:
            raise InputError(failures[0])
        if unfinished := [one.rounds for one in tunings if not one.progress.decision]:
            done = sum(len(one.progress.attempts) for one in tunings)
            if done <= self._tuning_runs_done:
                old = (one.reason for plan in unfinished for one in plan.stale.values())
                cause = next(old, "a run of the last round was not stored")
                raise InputError(f"the tuning cannot go on, as {cause}. {AFTER_A_CHANGE}")
            self._tuning_runs_done = done
        if unfinished := unfinished or [plan for plan in plans if self._race and plan.tasks]:
            minutes = self._request.batch_minutes or (ROUND_MINUTES if self._site.cluster else None)
            self.rounds.append(self._packed(unfinished, minutes))
            return
        self.markers, earlier, pooling = {}, list[Path](), list[str]()
        for name, plan in zip(self.names, plans, strict=False):
            markers = self._packed(plan.with_comparisons, self._request.batch_minutes)
            earlier += markers
            needed = earlier if any(one.borrows for one in plan.with_comparisons) else markers
            self.markers[name], record = list(needed), self._records.pop(name)
            folder = self.layout.study(name)
            if not (needed or self.rounds) and is_collected(plan, record, folder):
                self._stale[name] = stale_steps(folder)
            if not self._dry:
                self.record_file(name).write_text(record.to_collect())
            if any(t["table"] == "records" for t in record.outline.presentation.get("tables", ())):
                pooling.append(name)
        for name in pooling if earlier else ():  # any study's run may be one of its records
            self.markers[name] = list(earlier)
            self._stale.pop(name, None)

    def _packed(self, plans: list[Plan], minutes: float | None) -> list[Path]:
        """Write the batches of some plans, and return their markers."""
        if not any(plan.tasks for plan in plans):
            return []
        codes = {task.cell.code for plan in plans for task in plan.tasks}
        commits = self._project_commits.of(codes)
        markers, site = [], replace(self._site, commit=self._commit, project_commits=commits)
        site = replace(site, compilers=compilers_by_solver(codes, self.layout.store))
        for batch in pack(plans, site, self._cores, minutes, self._most_minutes):
            name = f"{kind_of_job(batch.tasks[0].cell)}-{len(self.batches) + 1}"
            self.batches[name] = batch
            markers.append(self.work / f"{name}.done")
            if not self._dry:
                batch.write(self.work / f"{name}.batch")
        return markers

    @cached_property
    def _commit(self) -> str | None:
        """Git is asked once, and only if there is a run to do."""
        return commit()
